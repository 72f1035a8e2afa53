// What the reader has chosen, and the list that follows from it.

const LATEST = study.windows.length;
const latest = await windowOf(LATEST);
const PUBLISHED = { window: LATEST, strategy: "recommended", unit: advice.unit, amount: advice.budget };
// The unit "set" is as many localities as the cascade's priority set has.
const CASCADE = { window: LATEST, strategy: "cascade", unit: "set", amount: 0 };
const AT_FIRST = { ...PUBLISHED, colouring: "priority", backbone: false, selected: null };
const state = { ...AT_FIRST, isOnPaper: false };
const PAPER = { width: 680, mapHeight: 520 }; // In pixels.
const listeners = [];
let updates = 0;
let shownList;

/** Change the state. Every listener is then called with the list that it stands for. */
async function update(changes) {
  Object.assign(state, changes);
  const turn = ++updates;
  document.body.ariaBusy = true;
  const view = { ...state };
  const list = listFor(await windowOf(view.window), view);
  const before = view.window > 1 ? listFor(await windowOf(view.window - 1), view) : null;
  if (view.selected !== null) list.series = await load("series");
  if (view.selected !== null) list.windows = await Promise.all(d3.range(1, LATEST + 1).map(windowOf));
  if (turn !== updates) return;

  const isAt = (own) => Object.keys(own).every((key) => view[key] === own[key]);
  [list.isPublished, list.isCascade] = [PUBLISHED, CASCADE].map(isAt);
  list.hasAdvice = view.window === LATEST && view.strategy === "recommended";
  // Doubt is measured for the cascade's latest ranking alone.
  list.hasDoubt = view.window === LATEST && view.strategy === "cascade" && list.order.length > 0;
  list.before = earlierList(list, before);
  list.status = (row) => statusOf(list.has(row), list.before?.has(row));
  const byWindow = list.before?.isIssued ? before : list.before;
  list.statusByWindow = (row) => statusOf(list.has(row), byWindow?.has(row));
  shownList = list;
  for (const listener of listeners) listener(list);
  document.body.ariaBusy = false;
}

async function windowOf(number) {
  return { ...study.windows[number - 1], ...(await load(`window-${number}`)) };
}

const strategyOf = (name) => study.strategies.find(({ key }) => key === name);

/** The list that was last handed out, or else that of the window before. */
function earlierList(list, before) {
  const known = list.hasAdvice ? advice.before : list.isCascade && advice.cascadeBefore;
  if (known && (known.isIssued || list.isPublished)) {
    const chosen = new Set(known.chosen);
    return { ...known, has: (row) => chosen.has(row) };
  }
  // The network's lists at two maxima of the likelihood differ with no change in the epidemic.
  const isApart = strategyOf(state.strategy).needsFit && list.window.switched.length;
  return before?.order.length && !isApart ? before : null;
}

function listFor(window, { strategy, unit, amount }) {
  const isRecommended = strategy === "recommended";
  const order = isRecommended ? recommendedOrder(window, unit) : (window.orders[strategy] ?? []);
  const rank = allRows.map(() => null);
  order.forEach((row, index) => (rank[row] = index + 1));
  const open = isRecommended && !window.hasGrounds ? [] : order;
  const { covered, unmet } =
    unit === "set"
      ? { covered: new Map(open.slice(0, window.setSize).map((row) => [row, 1])), unmet: [] }
      : allocate(open, unit, amount);
  const chosen = [...covered.keys()];
  const place = new Map(chosen.map((row, index) => [row, index + 1]));
  const given = (key, row) => COVERAGE[key](row, covered.get(row) ?? 0);
  return {
    window,
    date: window.lastDay,
    order,
    rank,
    chosen,
    covered,
    unmet,
    place,
    size: chosen.length,
    loss: window.losses[strategy] ?? [],
    inPart: chosen.filter((row) => covered.get(row) < 1),
    hasPassedOver: !limitsIn(unit).regions.length && open
      .slice(0, d3.max(chosen, (row) => (isSettled(row) ? 0 : rank[row])) ?? 0)
      .some((row) => !covered.has(row) && !isSettled(row)),
    given,
    total: (key) => d3.sum(chosen, (row) => given(key, row)),
    has: (row) => place.has(row),
    sum: (values) => d3.sum(covered, ([row, share]) => share * values[row]),
  };
}

/** It ranks by cases averted for each unit, with those forced in first and those left out last. */
function recommendedOrder(window, unit) {
  const order = window.byUnit[unit === "set" ? "localities" : unit] ?? window.orders.recommended;
  const { include, exclude } = study.budget;
  return order ? [...include, ...order.filter((row) => !isSettled(row)), ...order.filter((row) => REACHED.includes(row)), ...exclude] : [];
}

const isOnBoth = (row) => advice.chosen[row] && advice.inCascade[row];

function statusOf(isListed, wasListed) {
  if (wasListed === undefined) return isListed ? "listed" : null;
  if (isListed) return wasListed ? "stayed" : "entered";
  return wasListed ? "left" : null;
}

/** A locality's name, as a button that opens its details. */
function placeButton(row) {
  const onclick = () => openLocality(row);
  const name = make("bdi", {}, places.name[row]);
  return make("button", { type: "button", className: "place", value: row, onclick }, name);
}
