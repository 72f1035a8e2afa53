// The charts below the first screen.

const DASHES = { line: null, dashed: "6 3", dotted: "1.5 3" };

function drawChapters(tables) {
  const table = (name) => rowsOf(tables[name]);
  drawRecord(table("reach"), table("reachByDate"), table("calibration"));
  lossChart("chart-loss", table("loss"), 1);
  lossChart("chart-loss-close", table("loss"), study.lossCloseUp);
  for (const unit of ["localities", "people"]) avertedChart(table("averted"), unit);
  nowcastChart(table("nowcast"));
  growthChart(table("growth"));
  forecastChart("chart-forecast", table("last"), table("forecast"));
  forecastRecordChart(table("reported"), table("pastForecasts"));
  componentsChart("chart-components", table("components"), study.step);
  pitChart(table("pit"));
  for (const measure of ["modularity", "clustering", "path_length", "alpha"]) {
    measureChart(measure, table("topology"), table("lastFit"));
  }
  setUpStrengths(table("topology"));
}

/** A line for each strategy that has rows. */
function strategyChart(id, rows, channels, { x, y, under, describe, keys = study.strategies }) {
  const strategies = keys.filter(({ key }) => rows.some((row) => row.strategy === key));
  const line = ({ key, colour, shape }) =>
    Plot.line(
      rows.filter((row) => row.strategy === key),
      {
        ...channels,
        stroke: colour,
        strokeDasharray: DASHES[shape],
        strokeWidth: key === "recommended" ? 2.6 : 1.6,
        clip: true,
      },
    );
  const title = (row) =>
    `${label(strategies.find(({ key }) => key === row.strategy).label)}\n${describe(row)}`;
  const options = () => ({
    height: 300,
    x,
    y,
    marks: [
      under,
      Plot.ruleY([0]),
      ...strategies.map(line).reverse(),
      tip(rows, channels, title, Plot.pointer),
    ],
  });
  chart(id, options, strategies);
}

function lossChart(id, curves, reach) {
  const rows = curves.filter((row) => row.share_removed <= reach);
  const axis = (label, most) => ({ label, tickFormat: "%", domain: [0, most] });
  const channels = { x: "share_removed", y: "connectivity_loss" };
  strategyChart(id, rows, channels, {
    x: axis(tr("Localities removed"), reach),
    y: { ...axis(tr("Connectivity lost"), 1), ticks: 5, insetTop: 2 },
    under: Plot.ruleY([study.priorityLoss]),
    describe: (row) => tr("{removed:whole} removed, {connectivity_loss:percent_down} lost", row),
  });
}

function avertedChart(rows, unit) {
  const total = unit === "people" ? d3.sum(places.population) : allRows.length;
  const share = (row) => row[unit] / total;
  const channels = { x: share, y: "share_averted" };
  strategyChart(`chart-averted-${unit}`, rows, channels, {
    x: { label: tr("Share of the {unit:label} covered", { unit }), tickFormat: "%", domain: [0, 0.5] },
    y: { label: tr("Share of the cases averted"), tickFormat: "%" },
    describe: (row) =>
      tr("{lower:whole} to {upper:cases}, with {localities:localities} and {people:people}", row),
  });
}

function pitChart(rows) {
  const bars = { x1: "lower", x2: "upper", y: "density", fill: "#B4BCC4", insetLeft: 1 };
  chart("chart-pit", () => ({
    height: 190,
    x: { label: tr("Where the count fell in its prediction"), tickFormat: "%" },
    y: { label: tr("Density") },
    marks: [Plot.rectY(rows, bars), Plot.ruleY([0]), Plot.ruleY([1], { stroke: colours.ink })],
  }));
}

function measureChart(measure, windows, lastFit) {
  const known = windows.filter((row) => row[measure] != null);
  const channels = { x: "date", y: measure };
  const rewired = `${measure}_null`;
  const hasNull = windows.some((row) => row[rewired] != null);
  const steady = windows.filter((row) => row.window === study.steadyState);
  const switches = windows.filter((row) => study.windows[row.window - 1].switched.length);
  const [own, followed] = colours.series;
  const bound = (sign) => (row) => Math.max(1, row.alpha + sign * 2 * row.alpha_se);
  const isAlpha = measure === "alpha";
  const describe = (row) => `${stepAt(row.date)}\n${decimal(row[measure])}`;
  const options = () => ({
    height: 220,
    x: { type: "utc", inset: 5, ...(windows.length === 1 && { ticks: [windows[0].date] }) },
    y: { label: null, ...(isAlpha ? alphaAxis(known, lastFit) : { zero: true }) },
    marks: [
      eventMarks(windows.map((row) => row.date)),
      Plot.ruleX(steady, { x: "date", stroke: colours.ink, strokeDasharray: DASHES.dotted }),
      Plot.ruleX(switches, { x: "date", stroke: colours.entered, strokeDasharray: DASHES.dotted }),
      Plot.line(windows, { x: "date", y: rewired, stroke: colours.muted, strokeWidth: 1 }),
      Plot.line(lastFit, { ...channels, stroke: followed, strokeDasharray: "5 3", clip: true }),
      Plot.ruleX(isAlpha ? known : [], {
        x: "date",
        y1: bound(-1),
        y2: bound(1),
        stroke: own,
        strokeOpacity: 0.5,
        clip: true,
      }),
      Plot.line(windows, { ...channels, stroke: own, clip: true }),
      convergenceDots(known, { ...channels, clip: isAlpha }, own),
      tip(known, channels, describe),
    ],
  });
  const keys = [
    { label: tr("Each window’s fit"), colour: own, shape: "line" },
    { label: tr("Latest fit"), colour: followed, shape: "dashed" },
    hasNull && { label: tr("Rewired at random"), colour: colours.muted, shape: "line" },
    steady.length && { label: tr("Steady from here"), colour: colours.ink, shape: "dotted" },
    switches.length && { label: tr("Another maximum from here"), colour: colours.entered, shape: "dotted" },
  ];
  chart(`chart-${measure}`, options, [...keys.filter(Boolean), ...unconvergedKey(known)]);
}

/** Early windows can have huge exponents and errors, which would flatten the rest. */
function alphaAxis(known, lastFit) {
  const highest = d3.max([...known, ...lastFit], (row) => row.alpha + 2 * row.alpha_se);
  const top = Math.min(highest, 2.5 * d3.max(known, (row) => row.alpha));
  const ticks = top > 30 ? [1, 3, 10, 30, 100, 300, 1000] : [1, 1.5, 2, 3, 5, 10, 20, 30];
  const domain = [1, 1.15 * top];
  return {
    type: "log",
    domain,
    nice: false,
    ticks: ticks.filter((tick) => tick < domain[1]),
    tickFormat: "~f",
  };
}

/** The strength distribution follows the window slider. */
function setUpStrengths(topology) {
  let drawn;
  const draw = ({ window }) => {
    if (!byId("chart-strengths") || drawn === window.number) return;
    drawn = window.number;
    const strengths = d3.sort(window.strength.filter((value) => value > 0));
    const count = strengths.length;
    // The weakest strengths can be many powers of ten below the rest.
    const points = strengths
      .map((strength, index) => ({ strength, share: (count - index) / count }))
      .filter(({ strength }) => strength >= strengths.at(-1) / 1e6)
      .filter((_, index, all) => all.length - index <= MOST_ELEMENTS || index % 50 === 0);
    const { alpha, xmin, tail_size: tail } = topology[window.number - 1];
    const law = (alpha ? [xmin, strengths.at(-1)] : []).map((strength) => ({
      strength,
      share: (tail / count) * (strength / xmin) ** (1 - alpha),
    }));
    const channels = { x: "strength", y: "share" };
    const [own, fitted] = colours.series;
    const options = () => ({
      height: count ? 260 : 0,
      x: { type: "log", label: tr("Strength"), tickFormat: "~g", ticks: 5 },
      y: {
        type: "log",
        label: tr("Share as strong"),
        domain: [0.5 / count, 1],
        nice: false,
        tickFormat: "~%",
        ticks: [1, 0.1, 0.01, 0.001, 0.0001].filter((tick) => tick > 0.5 / count),
      },
      marks: [
        Plot.dot(points, { ...channels, r: 1.8, fill: own }),
        Plot.line(law, { ...channels, stroke: fitted, strokeWidth: 2, clip: true }),
      ],
    });
    const what = count ? tr("Localities in window {number}", window) : tr("Window {number} was not fitted", window);
    chart("chart-strengths", options, [
      { label: what, colour: own, shape: "dot" },
      ...(alpha
        ? [{ label: tr("Power law, α = {alpha:.2f}", { alpha }), colour: fitted, shape: "line" }]
        : []),
    ]);
  };
  listeners.push(draw);
  draw(shownList);
}
