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

/** The cases that a list should hold, and those that it may avert, as the recommendation has it. */
function outlookOf(list) {
  const { expected_cases: expected, averted } = advice.rows;
  const [reached, total] = [list.sum(expected), d3.sum(expected)];
  const along = (key) => d3.scaleLinear(advice.curve.row_sum, advice.curve[key]).clamp(true);
  const [likely, lower, upper] = ["averted", "lower", "upper"].map((key) =>
    list.isPublished ? advice[key] : along(key)(list.sum(averted)),
  );
  const range = `${whole(lower)} to ${whole(upper)}`;
  const effect =
    advice.measure === "vaccination"
      ? `Vaccinating there averts about ${whole(likely)} (${range})`
      : `Restricting there may avert ${range}`;
  return (
    `Expected there in ${advice.spans.forecast_days}: ${counted(reached, "case", "cases")}, ` +
    `${percent(reached / (total || 1))} of all. ${effect} in ${advice.spans.days}.`
  );
}
