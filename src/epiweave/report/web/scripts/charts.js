// What all charts share. Observable Plot draws them, again whenever their width changes.

const charts = new Map();
const chartWidths = new ResizeObserver((entries) => {
  // Drawing changes heights, which an observer must not do while it is being told of sizes.
  requestAnimationFrame(() => entries.forEach(({ target }) => drawChart(target)));
});

/** Keep a chart in the element with this id. `options` gives Plot's options for a width. */
function chart(id, options, legend = []) {
  const holder = byId(id);
  if (!holder) return;
  charts.set(holder, { options, legend });
  chartWidths.observe(holder);
  drawChart(holder);
}

function drawChart(holder) {
  const entry = charts.get(holder);
  const onPaper = holder.closest(".half") ? PAPER.width / 2 - 20 : PAPER.width;
  const width = holder.clientWidth && (state.isOnPaper ? onPaper : holder.clientWidth);
  if (!width || width === entry.width) return;
  entry.width = width;
  const { x, y, marks, ...rest } = entry.options(width);
  const svg = Plot.plot({
    width,
    height: Math.max(200, Math.min(300, width / 2)),
    marginLeft: 50,
    marginRight: 14,
    marginTop: 28,
    marginBottom: 38,
    style: { fontFamily: "inherit", fontSize: "12px", color: "var(--muted)", overflow: "visible" },
    x: { labelArrow: "none", tickSize: 4, ticks: Math.max(width < 380 ? 4 : 5, width / 110), ...x },
    y: { labelArrow: "none", tickSize: 0, ticks: 4, grid: true, nice: true, ...y },
    marks,
    ...rest,
  });
  svg.role = "img";
  d3.select(svg).selectChildren("g").attr("aria-hidden", true);
  svg.ariaLabel = holder.dataset.label;
  const keys = fillLegend(make("ul", { className: "legend" }), entry.legend);
  holder.replaceChildren(svg, ...(entry.legend.length ? [keys] : []));
}

/** The rows of a table that came as columns, with its dates parsed. */
function rowsOf(table) {
  const keys = Object.keys(table);
  return (table[keys[0]] ?? []).map((_, index) => {
    const row = Object.fromEntries(keys.map((key) => [key, table[key][index]]));
    return row.date ? { ...row, date: drawnAt(row.date) } : row;
  });
}

const countAxis = (label) => ({ label, zero: true, tickFormat: (value) => compact(value) });
const compact = (value) => d3.format(value >= 1e6 ? "~s" : ",~f")(value);

/** The study's events that fall among the dates, numbered as in the key below the charts. */
function eventMarks(dates) {
  const [first, last] = d3.extent(dates);
  const events = study.events
    .map(({ date, end, label }, index) => ({
      from: new Date(Math.max(new Date(date), first)),
      to: new Date(Math.min(new Date(end ?? date), last)),
      number: String(index + 1),
      label,
    }))
    .filter(({ from, to }) => from <= to);
  const top = { x: "from", frameAnchor: "top", dy: -8, title: "label", ariaDescription: "event" };
  return [
    Plot.rectX(events, { x1: "from", x2: "to", fill: colours.ink, fillOpacity: 0.06 }),
    Plot.ruleX(events, { x: "from", stroke: colours.ink, strokeOpacity: 0.35 }),
    Plot.dot(events, { ...top, r: 7, fill: "white", stroke: colours.muted, strokeWidth: 1 }),
    Plot.text(events, { ...top, text: "number", fontSize: 10, lineAnchor: "middle" }),
  ];
}

function tip(rows, channels, title, pointer = Plot.pointerX) {
  const look = { fontSize: 12, stroke: "#B9BFC5", textPadding: 7, pathFilter: "none" };
  return Plot.tip(rows, pointer({ ...channels, ...look, title }));
}

/** Reported cases over the fit's three components. */
function componentsChart(id, rows, unit, height) {
  const parts = Object.entries(study.components);
  const stacked = parts.flatMap(([key, { colour }]) =>
    rows.map((row) => ({ date: row.date, cases: row[key], colour })),
  );
  const isFitted = stacked.some(({ cases }) => cases != null);
  const describe = (row) =>
    [
      stepAt(row.date, unit),
      tr("Reported: {observed:whole}", row),
      ...(isFitted ? parts.map(([key, part]) => `${label(part.label)}: ${decimal(row[key])}`) : []),
    ].join("\n");
  const reported = { x: "date", y: "observed" };
  const options = (width) => ({
    ...(height && { height }),
    y: countAxis(tell("cases_a", { unit })),
    color: { type: "identity" },
    marks: [
      isFitted && Plot.areaY(stacked, { x: "date", y: "cases", z: "colour", fill: "colour" }),
      eventMarks(rows.map((row) => row.date)),
      Plot.ruleY([0]),
      Plot.dot(rows, { ...reported, r: width / rows.length > 6 ? 2 : 1.1, fill: colours.ink }),
      tip(rows, reported, describe),
    ].map((mark) => mark || null),
  });
  const legend = isFitted ? parts.map(([, part]) => part) : [];
  chart(id, options, [{ label: tr("Reported"), colour: colours.ink, shape: "dot" }, ...legend]);
}

/** The last counts, and the forecast's median within its 50% and 90% intervals. */
function forecastChart(id, past, ahead, height) {
  const band = (y1, y2, fill) => Plot.areaY(ahead, { x: "date", y1, y2, fill });
  const describe = (row) =>
    [
      stepAt(row.date),
      "observed" in row && tr("Reported: {observed:whole}", row),
      row.completed != null && tr("Completed: {completed:whole}", row),
      "q50" in row && tr("Median: {q50:whole}", row),
      "q50" in row && tr("90% interval: {q05:whole} to {q95:whole}", row),
    ]
      .filter(Boolean)
      .join("\n");
  const completed = past.filter((row) => row.completed != null);
  const both = [...past, ...ahead];
  const [dark, middle, light] = colours.forecast;
  const options = () => ({
    ...(height && { height }),
    y: countAxis(tell("cases_a", { unit: study.step })),
    marks: [
      band("q05", "q95", light),
      band("q25", "q75", middle),
      eventMarks(both.map((row) => row.date)),
      Plot.ruleY([0]),
      Plot.line(ahead, { x: "date", y: "q50", stroke: dark, strokeWidth: 2 }),
      Plot.dot(past, { x: "date", y: "observed", r: 2, fill: colours.ink }),
      Plot.dot(completed, { x: "date", y: "completed", r: 2.4, stroke: dark, strokeWidth: 1 }),
      tip(both, { x: "date", y: (row) => row.observed ?? row.q50 }, describe),
    ],
  });
  chart(id, options, [
    { label: tr("Reported"), colour: colours.ink, shape: "dot" },
    ...(completed.length ? [{ label: tr("Completed"), colour: dark, shape: "ring" }] : []),
    { label: tr("Median"), colour: dark, shape: "line" },
    { label: tr("50% interval"), colour: middle },
    { label: tr("90% interval"), colour: light },
  ]);
}

/** A dot for each window, hollow where its fit did not converge. */
function convergenceDots(windows, channels, colour) {
  const fill = ({ converged }) => (converged ? colour : "white");
  const look = { r: 2.2, stroke: colour, strokeWidth: 1, fill: { value: fill, scale: null } };
  return Plot.dot(windows, { ...channels, ...look });
}

function unconvergedKey(windows) {
  const key = { label: tr("Fit did not converge"), colour: colours.ink, shape: "ring" };
  return windows.some(({ converged }) => !converged) ? [key] : [];
}
