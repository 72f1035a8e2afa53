// What the reader has chosen, and the list that follows from it.

const LATEST = study.windows.length;
const PUBLISHED = { window: LATEST, strategy: "recommended", unit: "set", amount: 0 };
const CASCADE = { ...PUBLISHED, strategy: "cascade" };
const state = {
  ...PUBLISHED,
  colouring: "priority",
  backbone: false,
  selected: null,
  isOnPaper: false,
};
const PAPER = { width: 680, mapHeight: 520 }; // In pixels.
const listeners = [];
let updates = 0;
let shownList;

/** Change the state. Every listener is then called with the list that it stands for. */
async function update(changes) {
  Object.assign(state, changes);
  const turn = ++updates;
  document.body.ariaBusy = true;
  const list = await listFor(state.window);
  const before = state.window > 1 ? await listFor(state.window - 1) : null;
  if (state.selected !== null) list.series = await load("series");
  if (turn !== updates) return;

  // The network's lists at two maxima of the likelihood differ with no change in the epidemic.
  const { needsFit } = study.strategies.find(({ key }) => key === state.strategy);
  list.before = before?.order.length && !(needsFit && list.window.switched.length) ? before : null;
  list.status = (row) => statusOf(list.has(row), list.before?.has(row));
  const isAt = (view) => Object.keys(view).every((key) => state[key] === view[key]);
  [list.isPublished, list.isCascade] = [PUBLISHED, CASCADE].map(isAt);
  list.hasAdvice = state.window === LATEST && state.strategy === "recommended";
  // Doubt is measured for the cascade's latest ranking alone.
  list.hasDoubt = state.window === LATEST && state.strategy === "cascade" && list.order.length > 0;
  shownList = list;
  for (const listener of listeners) listener(list);
  document.body.ariaBusy = false;
}

async function listFor(number) {
  const window = { ...study.windows[number - 1], ...(await load(`window-${number}`)) };
  const order = orderOf(window);
  const rank = allRows.map(() => null);
  order.forEach((row, index) => (rank[row] = index + 1));
  const covered = coverOf(window, order);
  const chosen = [...covered.keys()];
  const place = new Map(chosen.map((row, index) => [row, index + 1]));
  return {
    window,
    order,
    rank,
    chosen,
    place,
    size: chosen.length,
    loss: window.losses[state.strategy] ?? [],
    has: (row) => place.has(row),
    sum: (values) => d3.sum(covered, ([row, share]) => share * values[row]),
  };
}

/** The recommendation ranks by cases averted for each unit, so its order depends on the unit. */
function orderOf(window) {
  const order = window.orders[state.strategy] ?? [];
  const isOtherUnit =
    state.unit !== "set" && (state.unit === "localities") !== (advice.unit === "localities");
  if (state.strategy !== "recommended" || !isOtherUnit) return order;
  return d3.sort(order, (row) => -window.gains[row] / costOf(row, state.unit));
}

function coverOf(window, order) {
  const isRecommended = state.strategy === "recommended";
  if (isRecommended && !window.recent.some(Boolean)) return new Map();
  if (state.unit !== "set") return allocate(order, state.unit, state.amount);
  if (isRecommended || state.strategy === "incidence") {
    return allocate(order, advice.unit, advice.budget);
  }
  return new Map(order.slice(0, window.setSize).map((row) => [row, 1]));
}

const isOnBoth = (row) => advice.chosen[row] && advice.inCascade[row];

function statusOf(isListed, wasListed) {
  if (wasListed === undefined) return isListed ? "listed" : null;
  if (isListed) return wasListed ? "stayed" : "entered";
  return wasListed ? "left" : null;
}

/** A locality's name, as a button that opens its details. */
function placeButton(row) {
  const onclick = () => update({ selected: row });
  const name = make("bdi", {}, places.name[row]);
  return make("button", { type: "button", className: "place", value: row, onclick }, name);
}
