// The controls beside the map, and the line that says what they have chosen.

const BUDGET_STEPS = 1000;

function setUpControls() {
  const total = (unit) => Math.ceil(d3.sum(allRows, (row) => costOf(row, unit)));
  // Small budgets get most of the slider's length.
  const slider = (unit) => d3.scalePow([0, BUDGET_STEPS], [0, total(unit)]).exponent(2);
  const spent = (unit) =>
    unit === "localities"
      ? shownList.size
      : Math.ceil(shownList.sum(allRows.map((row) => costOf(row, unit))) - 1e-6);
  const ownUnit = () => (state.strategy === "recommended" ? advice.unit : "localities");
  const amountUnit = () => (state.unit === "set" ? ownUnit() : state.unit);
  const spend = (amount) => {
    const unit = amountUnit();
    update({ unit, amount: Math.max(0, Math.min(total(unit), Math.floor(amount))) });
  };

  byId("window").oninput = ({ target }) => update({ window: target.valueAsNumber });
  byId("strategy").onchange = ({ target }) => update({ strategy: target.value });
  byId("unit").onchange = ({ target: { value: unit } }) =>
    update({ unit, amount: unit === "set" ? 0 : spent(unit) });
  byId("budget-slider").oninput = ({ target }) => spend(slider(amountUnit())(target.value));
  byId("budget").oninput = ({ target }) => target.value && spend(target.valueAsNumber);
  byId("budget").onblur = () => (byId("budget").value = state.amount || spent(amountUnit()));
  byId("colourings").onchange = ({ target }) => update({ colouring: target.value });
  byId("backbone").onchange = ({ target }) => update({ backbone: target.checked });
  byId("reset").onclick = async () => {
    await update(PUBLISHED);
    byId("strategy").focus();
  };

  byId("show-recommended").onclick = () => update(PUBLISHED);
  byId("show-cascade").onclick = () => update(CASCADE);

  listeners.push((list) => {
    const side = state.strategy === "cascade" ? "cascade" : "recommended";
    for (const name of ["recommended", "cascade"]) {
      byId(`show-${name}`).ariaPressed = name === side;
      byId(`${name}-answers`).hidden = name !== side;
      byId(`${name}-key`)?.toggleAttribute("hidden", name !== state.strategy);
    }
    const amount = state.unit === "set" ? spent(ownUnit()) : state.amount;
    const when = `Window ${state.window} of ${LATEST}, to ${spellEnd(list.window.lastDay)}`;
    Object.assign(byId("window"), { value: state.window, ariaValueText: when });
    byId("window-text").textContent = when;
    byId("strategy").value = state.strategy;
    byId("unit").value = state.unit;
    // A control that is in use keeps what the reader gave it.
    const values = { budget: amount, "budget-slider": slider(amountUnit()).invert(amount) };
    for (const [id, value] of Object.entries(values)) {
      if (byId(id) !== document.activeElement) byId(id).value = value;
    }
    byId("budget-slider").ariaValueText = `${whole(amount)} ${amountUnit()}`;
    byId("budget-unit").textContent = amountUnit();
    byId("reset").hidden = list.isPublished;

    const [offered, { name }] = [offeredColourings(list), colouringOf(list)];
    for (const radio of byId("colourings").elements) {
      Object.assign(radio, { disabled: !offered[radio.value], checked: radio.value === name });
    }
    byId("summary").textContent = summaryOf(list);
    // The two main lists have their warnings beside the map.
    const warnings = list.isPublished || list.isCascade ? [] : warningsOf(list);
    byId("window-warnings").replaceChildren(...warnings.map((text) => make("li", {}, text)));
  });
}

const shareHeld = (list, values) => list.sum(values) / d3.sum(values);
const hasTotal = (recent) => d3.min(recent) >= 0 && d3.sum(recent) > 0;

function warningsOf(list) {
  const { recent, warnings, switched } = list.window;
  const people = shareHeld(list, places.population);
  const isPoor = list.size > 0 && people < 1 && hasTotal(recent) && shareHeld(list, recent) <= people;
  const poor = "This list holds no greater share of the new cases than of the people.";
  const restsOnFit = study.strategies.find(({ key }) => key === state.strategy).needsFit;
  return [...(isPoor ? [poor] : []), ...(restsOnFit ? [...switched, ...warnings] : [])];
}

function summaryOf(list) {
  const { window, order, chosen, size, loss } = list;
  if (!order.length) {
    if (!window.fitted) return `This window was not fitted. ${window.reason}`;
    return "This strategy is worked out for the latest window only.";
  }
  if (!size) {
    if (state.strategy === "recommended" && !window.recent.some(Boolean)) {
      return "There is no new case, so no locality is recommended.";
    }
    if (state.unit !== "set" || list.hasAdvice) return "This budget covers no locality.";
    return "There is no backbone, and so no priority set. Choose a budget.";
  }
  const share = (values) => percent(Number(shareHeld(list, values).toFixed(4)));
  const cases = hasTotal(window.recent) ? ` and ${share(window.recent)} of the new cases` : "";
  // Losses are known along the ranking, and a budget may pass over some of it.
  const isPrefix = chosen.every((row, index) => row === window.orders[state.strategy][index]);
  const lost = isPrefix && !list.hasAdvice ? loss[size - 1] : null;
  const listed = counted(size, "locality", "localities");
  return [
    `${listed}, covering ${share(places.population)} of the people${cases}.`,
    lost != null && `Connectivity lost: ${percent(lost)}.`,
    state.window === LATEST && outlookOf(list),
  ]
    .filter(Boolean)
    .join(" ");
}

/** The epidemic curve above the window slider, dark up to the window's last day. */
function setUpTimeline() {
  const svg = d3.select("#timeline");
  const ends = study.windows.map((window) => new Date(window.lastDay));
  // Counts before the first window's own stretch have no room on the slider.
  const from = ends.length > 1 ? 2 * ends[0] - ends[1] : -Infinity;
  const curve = rowsOf(study.curve).filter(({ date }) => date >= from);
  const days = curve.map(({ date }) => date);
  const cases = d3.blur(d3.map(curve, (row) => row.cases ?? 0), study.step === "day" ? 3 : 0);
  const x = d3.scaleUtc([days[0], ...ends], d3.range(LATEST + 1));
  // On a square-root scale, small waves still show beside the greatest.
  const y = d3.scaleSqrt([0, d3.max(cases) || 1], [0, -1]);
  const area = d3.area((_, step) => x(days[step]), 0, y);
  svg.attr("viewBox", [0, -1, LATEST, 1]);
  svg.select(".all").attr("d", area(cases));
  listeners.push(() => {
    const steps = d3.bisectRight(days, ends[state.window - 1]);
    svg.select(".seen").attr("d", area(cases.slice(0, steps)));
  });
}
