// Spend a budget along a ranking, by the rule of `epiweave.control.spending`.

const SETTLED = new Set([...study.budget.include, ...study.budget.exclude]);
const isSettled = (row) => SETTLED.has(row);

function costOf(row, unit) {
  if (unit === "doses") return places.doses[row];
  return unit === "people" ? Math.max(places.population[row], 1) : 1;
}

/**
 * The share that is covered of each locality on the list, in the list's order. One with more
 * people than are left is passed over, and the list then ends once little is left. The last doses
 * go to part of one.
 */
function allocate(order, unit, amount) {
  const { include, dosesPerPerson, leastLeft } = study.budget;
  const queue = order.length ? [...include, ...order.filter((row) => !isSettled(row))] : [];
  const covered = new Map();
  let left = amount;
  let hasPassedOver = false;
  for (const row of queue) {
    if (hasPassedOver && left < leastLeft * amount) break;
    const cost = costOf(row, unit);
    const part = unit === "doses" ? left - (left % dosesPerPerson) : 0;
    const spent = cost <= left ? cost : part;
    left -= spent;
    if (spent > 0) covered.set(row, spent / cost);
    else hasPassedOver = true;
  }
  return covered;
}

/** What a share of a locality comes to, as `coverage` has it. */
const COVERAGE = {
  share_covered: (row, share) => share,
  people_covered: (row, share) => Math.round(share * places.population[row]),
  doses: (row, share) =>
    advice.measure === "vaccination" ? Math.round(share * places.doses[row]) : null,
};

/**
 * The cases that a list may avert. They are known for the list that was handed out, and for a curve
 * of others. Any other is read off that by the sum of its rows, and given to two digits only.
 */
function avertedBy(list) {
  const { curve, rows } = advice;
  const sum = list.sum(rows.averted);
  const isKnown = sum === listFor(latest, PUBLISHED).sum(rows.averted);
  const rough = (key) => Number(d3.scaleLinear(curve.row_sum, curve[key]).clamp(true)(sum).toPrecision(2));
  const [averted, lower, upper] = ["averted", "lower", "upper"].map((key) => (isKnown ? advice[key] : rough(key)));
  return { averted, lower, upper, isKnown };
}
