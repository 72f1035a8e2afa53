// Spend a budget along a ranking, by the rule of `epiweave.control.limits`.

const openShare = (row) => study.budget.open?.[row] ?? 1;
const REACHED = allRows.filter((row) => !openShare(row) && !study.budget.exclude.includes(row));
const SETTLED = new Set([...study.budget.include, ...study.budget.exclude, ...REACHED]);
const isSettled = (row) => SETTLED.has(row);

/** What a whole locality takes, without its site's cost. */
function costOf(row, unit) {
  if (unit === "doses") return places.doses[row];
  return unit === "people" ? Math.max(places.population[row], 1) : 1;
}

/** They are counted in the study's own unit, and hold in no other. */
const limitsIn = (unit) => (unit === advice.unit ? study.budget : { siteCost: 0, leastLot: 0, regions: [] });
const sixPlaces = (value) => Number(value.toFixed(6));

/** The budget that covers these shares of localities, by their rows. */
function budgetFor(covered, unit) {
  const outlay = ([row, share]) => (unit === "localities" ? 1 : share * costOf(row, unit) + limitsIn(unit).siteCost);
  return Math.ceil(d3.sum(covered, outlay) / (1 - study.budget.reserve) - 1e-6);
}

/**
 * `covered` has the share of each locality on the list, in the list's order, and `unmet` the regions
 * that fall short of their floors. Those forced in come first, then the floors, and then the rest.
 * One that does not fit is passed over, and the list then ends once little is left.
 */
function allocate(order, unit, budget) {
  const { include, steps, leastLeft, reserve } = study.budget;
  const { siteCost, leastLot, regions } = limitsIn(unit);
  const queue = order.length ? [...include, ...order.filter((row) => !isSettled(row))] : [];
  const [step, amount] = [steps[unit], Math.floor(sixPlaces(budget * (1 - reserve)))];
  const accounts = new Map(regions.map((own) => [own.region, { ...own, received: 0 }]));
  const accountOf = (row) => accounts.get(places.region?.[row]) ?? { min: 0, received: 0 };
  const shortOf = ({ min, received }) => Math.max(min - received, 0);
  const inSteps = (lot) => Math.ceil(sixPlaces(lot / (step || 1))) * (step || 1);
  const needOf = (row) => (openShare(row) < 1 ? inSteps(openShare(row) * costOf(row, unit)) : costOf(row, unit));
  const given = new Map();
  let left = amount;

  function give(row, wanted, most) {
    const [had, account] = [given.get(row) ?? 0, accountOf(row)];
    const fee = had ? 0 : siteCost;
    const room = Math.min(most - fee, (account.max ?? Infinity) - account.received);
    let lot = needOf(row) - had;
    if (step) lot = Math.min(lot, inSteps(Math.min(wanted, lot)));
    if (lot > room) lot = step ? Math.floor(room / step) * step : 0;
    if (lot <= 0 || had + lot < Math.min(leastLot, needOf(row))) return;
    given.set(row, had + lot);
    account.received += lot;
    left -= lot + fee;
  }

  for (const row of queue.slice(0, include.length)) give(row, Infinity, left);
  for (const row of queue) {
    const own = accountOf(row);
    if (!shortOf(own)) continue;
    const others = [...accounts.values()].filter((other) => other !== own && shortOf(other));
    const kept = d3.sum(others, (other) => Math.max(shortOf(other), leastLot) + siteCost);
    give(row, Math.max(shortOf(own), leastLot), left - kept);
  }
  let hasPassedOver = false;
  for (const row of queue) {
    if (left <= 0 || (hasPassedOver && left < leastLeft * amount)) break;
    give(row, Infinity, left);
    hasPassedOver ||= !given.has(row) && needOf(row) + siteCost > left;
  }
  const shareOf = (row) => (given.get(row) / costOf(row, unit)) * (unit === "localities" ? openShare(row) : 1);
  return {
    covered: new Map(queue.filter((row) => given.has(row)).map((row) => [row, shareOf(row)])),
    unmet: [...accounts.values()].filter(shortOf).map(({ region }) => region),
  };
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
  if (advice.effect === "unknown") return { isKnown: true };
  const isKnown = sum === listFor(latest, PUBLISHED).sum(rows.averted);
  const rough = (key) => Number(d3.scaleLinear(curve.row_sum, curve[key]).clamp(true)(sum).toPrecision(2));
  const [averted, lower, upper] = ["averted", "lower", "upper"].map((key) => (isKnown ? advice[key] : rough(key)));
  return { averted, lower, upper, isKnown };
}
