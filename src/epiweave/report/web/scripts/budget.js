// Spend a budget along a ranking, by the rules of `epiweave.control.budget.allocate`.

function costOf(row, unit) {
  if (unit === "doses") return places.doses[row];
  return unit === "people" ? Math.max(places.population[row], 1) : 1;
}

/** A locality with more people than are left is passed over; the last doses go to part of one. */
function allocate(order, unit, amount) {
  const { include, exclude, dosesPerPerson } = study.budget;
  const settled = new Set([...include, ...exclude]);
  const queue = order.length ? [...include, ...order.filter((row) => !settled.has(row))] : [];
  let left = amount;
  return queue.filter((row) => {
    const cost = costOf(row, unit);
    const part = unit === "doses" ? left - (left % dosesPerPerson) : 0;
    const spent = cost <= left ? cost : part;
    left -= spent;
    return spent > 0;
  });
}
