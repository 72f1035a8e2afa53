// Spend a budget along a ranking, by the rule of `epiweave.control.spending`.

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
  const { include, exclude, dosesPerPerson, leastLeft } = study.budget;
  const settled = new Set([...include, ...exclude]);
  const queue = order.length ? [...include, ...order.filter((row) => !settled.has(row))] : [];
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
 * The cases that a list may avert, from the sum of its rows'. They are exact for the list that was
 * handed out and for some other heads of the recommended order, and are read off between those.
 */
function avertedBy(list) {
  const { curve, rows } = advice;
  const exact = curve.row_sum.map((sum, at) => [sum, (key) => curve[key][at]]);
  const own = allocate(recommendedOrder(latest, advice.unit), advice.unit, advice.budget);
  const ownSum = d3.sum(own, ([row, share]) => share * rows.averted[row]);
  const known = d3.sort(new Map([...exact, [ownSum, (key) => advice[key]]]), ([sum]) => sum);
  const along = (key) =>
    d3.scaleLinear(known.map(([sum]) => sum), known.map(([, value]) => value(key))).clamp(true);
  const keys = ["averted", "lower", "upper"];
  return Object.fromEntries(keys.map((key) => [key, along(key)(list.sum(rows.averted))]));
}
