// The nation's past forecasts, each a fan from its origin, over the cases that followed.

function forecastRecordChart(reported, forecasts) {
  const [dark, middle, light] = colours.forecast;
  const unit = study.period;
  const band = (y1, y2, fill) =>
    Plot.areaY(forecasts, { x: "date", y1, y2, z: "origin", fill, clip: true });
  const scored = forecasts.filter((row) => row.horizon > 0);
  const describe = (row) =>
    [
      stepAt(row.date, unit),
      tr("Reported: {observed:whole}", row),
      tr("Forecast on {end:day}: {q50:whole}", { ...row, end: endOf(row.origin) }),
      tr("90% interval: {q05:whole} to {q95:whole}", row),
    ].join("\n");
  // One wide fan must not flatten the counts.
  const most = d3.max(reported, (row) => row.observed);
  const top = Math.min(1.6 * most, d3.max([most, ...forecasts.map((row) => row.q95)]));
  const options = () => ({
    y: { ...countAxis(tell("cases_a", { unit })), domain: [0, Math.max(top, 1)] },
    marks: [
      band("q05", "q95", light),
      band("q25", "q75", middle),
      Plot.ruleY([0]),
      Plot.line(forecasts, { x: "date", y: "q50", z: "origin", stroke: dark, clip: true }),
      Plot.line(reported, { x: "date", y: "observed", stroke: colours.ink, strokeWidth: 1.2 }),
      tip(scored, { x: "date", y: "observed" }, describe),
    ],
  });
  chart("chart-forecast-record", options, [
    { label: tr("Reported"), colour: colours.ink, shape: "line" },
    { label: tr("Median"), colour: dark, shape: "line" },
    { label: tr("50% interval"), colour: middle },
    { label: tr("90% interval"), colour: light },
  ]);
}
