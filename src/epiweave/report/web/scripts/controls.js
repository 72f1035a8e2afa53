// The controls beside the map, and the line that says what they have chosen.

const BUDGET_STEPS = 1000;

/** A whole number, with or without marks between its thousands, in Latin or Arabic digits. */
function amountIn(typed) {
  const text = typed.trim().replace(/[٠-٩۰-۹]/g, (digit) => digit.charCodeAt(0) % 16);
  // Where the comma is the decimal mark, 1,500 is one and a half.
  if (symbols["."] === "," && text.includes(",")) return undefined;
  const isWhole = /^(\d+|\d{1,3}([.,'’٬\s]\d{2,3})*[.,'’٬\s]\d{3})$/.test(text);
  return isWhole ? Number(text.replace(/\D/g, "")) : undefined;
}

function setUpControls() {
  const total = (unit) => budgetFor(allRows.map((row) => [row, 1]), unit);
  // Small budgets get most of the slider's length.
  const slider = (unit) => d3.scalePow([0, BUDGET_STEPS], [0, total(unit)]).exponent(2);
  const amountUnit = () => (state.unit === "set" ? "localities" : state.unit);
  const amount = () => (state.unit === "set" ? shownList.size : state.amount);
  const spend = (wanted) =>
    update({ unit: amountUnit(), amount: Math.min(total(amountUnit()), Math.floor(wanted)) });
  // A strategy is compared at the budget that is on show, unless that is the cascade's own.
  const compare = (strategy) => update({ ...(state.unit === "set" && PUBLISHED), strategy });

  byId("window").oninput = ({ target }) => update({ window: target.valueAsNumber });
  byId("strategy").onchange = ({ target }) => update({ strategy: target.value });
  byId("unit").onchange = ({ target: { value: unit } }) =>
    update({ unit, amount: unit === "set" ? 0 : budgetFor(shownList.covered, unit) });
  byId("budget-slider").oninput = ({ target }) => spend(slider(amountUnit())(target.value));
  byId("budget").oninput = ({ target }) => {
    target.ariaInvalid = amountIn(target.value) === undefined;
    if (amountIn(target.value) !== undefined) spend(amountIn(target.value));
  };
  byId("budget").onblur = ({ target }) => Object.assign(target, { value: whole(amount()), ariaInvalid: false });
  byId("colourings").onchange = ({ target }) => update({ colouring: target.value });
  byId("backbone").onchange = ({ target }) => update({ backbone: target.checked });
  byId("reset").onclick = () => update(PUBLISHED).then(() => byId("strategy").focus());
  byId("show-recommended").onclick = () => compare("recommended");
  byId("show-cascade").onclick = () => compare("cascade");
  byId("show-set").onclick = () => update(CASCADE);

  listeners.push((list) => {
    byId("show-set").ariaPressed = list.isCascade;
    for (const name of ["recommended", "cascade"]) {
      byId(`show-${name}`).ariaPressed = name === state.strategy && !list.isCascade;
      byId(`${name}-key`)?.toggleAttribute("hidden", name !== state.strategy);
    }
    const when = tr("Window {number} of {count}, to {end:day}", { ...list.window, count: LATEST, end: endOf(list.date) });
    Object.assign(byId("window"), { value: state.window, ariaValueText: when });
    byId("window-text").textContent = when;
    byId("strategy").value = state.strategy;
    byId("unit").value = state.unit;
    byId("backbone").checked = state.backbone;
    // A control keeps what the reader gave it, for as long as that stands for the budget.
    if (amountIn(byId("budget").value) !== amount() || byId("budget") !== document.activeElement) {
      byId("budget").value = whole(amount());
    }
    byId("budget-slider").value = slider(amountUnit()).invert(amount());
    byId("budget-slider").ariaValueText = written(amount(), amountUnit());
    byId("budget-unit").textContent = label(amountUnit());
    byId("reset").hidden = list.isPublished;

    const [offered, { name }] = [offeredColourings(list), colouringOf(list)];
    for (const radio of byId("colourings").elements) {
      Object.assign(radio, { disabled: !offered[radio.value], checked: radio.value === name });
    }
    byId("summary").textContent = list.size ? summaryOf(list) : whyEmpty(list);
  });
}

function summaryOf(list) {
  const { window, chosen, size, loss } = list;
  const amounts = [written(size, "localities"), written(list.total("people_covered"), "people")];
  if (advice.measure === "vaccination") amounts.push(written(list.total("doses"), "doses"));
  // Losses are known along the ranking, and a budget may pass over some of it.
  const isPrefix = chosen.every((row, index) => row === window.orders[state.strategy][index]);
  const lost = isPrefix && !list.hasAdvice && !list.inPart.length ? loss[size - 1] : null;
  const cut = lost == null ? "" : tr("Connectivity lost: {lost:percent_down}.", { lost });
  return `${label(strategyOf(state.strategy).label)}: ${amounts.join(", ")}. ${cut}`.trim();
}

/** The epidemic curve above the window slider, dark up to the window's last day. */
function setUpTimeline() {
  const svg = d3.select("#timeline");
  const ends = study.windows.map((window) => drawnAt(window.lastDay));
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
