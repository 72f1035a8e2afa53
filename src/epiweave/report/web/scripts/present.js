// The completed counts over the reported ones, and the nation's growth.

function nowcastChart(rows) {
  const [dark, middle, light] = colours.forecast;
  const band = (y1, y2, fill) => Plot.areaY(rows, { x: "date", y1, y2, fill });
  const describe = (row) =>
    [
      stepAt(row.date),
      tr("Reported: {observed:whole}", { observed: row.reported }),
      tr("Completed: {completed:whole}", { completed: row.mean }),
      tr("90% interval: {q05:whole} to {q95:whole}", row),
    ].join("\n");
  const options = () => ({
    y: countAxis(tell("cases_a", { unit: study.step })),
    marks: [
      band("q05", "q95", light),
      band("q25", "q75", middle),
      Plot.ruleY([0]),
      Plot.line(rows, { x: "date", y: "mean", stroke: dark, strokeWidth: 2 }),
      Plot.dot(rows, { x: "date", y: "reported", r: 2, fill: colours.ink }),
      tip(rows, { x: "date", y: "mean" }, describe),
    ],
  });
  chart("chart-nowcast", options, [
    { label: tr("Reported so far"), colour: colours.ink, shape: "dot" },
    { label: tr("Completed"), colour: dark, shape: "line" },
    { label: tr("50% interval"), colour: middle },
    { label: tr("90% interval"), colour: light },
  ]);
}

function growthChart(table) {
  const hasRt = table.some((row) => "rt" in row);
  const [y, y1, y2] = hasRt
    ? ["rt", "rt_lower", "rt_upper"]
    : ["growth_rate", "growth_lower", "growth_upper"];
  const rows = table.filter((row) => row[y] != null);
  const [steady, format] = hasRt ? [1, d3.format(".2~f")] : [0, d3.format("+.1~%")];
  const [dark, , light] = colours.forecast;
  const describe = (row) =>
    `${stepAt(row.date)}\n${format(row[y])} (${format(row[y1])} – ${format(row[y2])})`;
  // The wide intervals of a few cases must not flatten the line.
  const ends = [d3.quantile(rows, 0.1, (row) => row[y1]), d3.quantile(rows, 0.9, (row) => row[y2])];
  const last = rows.slice(-1).flatMap((row) => [row[y1], row[y2]]);
  const domain = d3.extent([steady, ...ends, ...last, ...rows.map((row) => row[y])]);
  const options = () => ({
    y: { label: hasRt ? tr("Cases for each case") : tr("Growth a {unit:label}", { unit: study.step }), tickFormat: format, domain },
    marks: [
      Plot.areaY(rows, { x: "date", y1, y2, fill: light, clip: true }),
      Plot.ruleY([steady]),
      Plot.line(rows, { x: "date", y, stroke: dark, strokeWidth: 2 }),
      tip(rows, { x: "date", y }, describe),
    ],
  });
  chart("chart-growth", options, [
    { label: tr("Estimate"), colour: dark, shape: "line" },
    { label: tr("95% interval"), colour: light },
  ]);
}
