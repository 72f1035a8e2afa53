// The charts of the track record, and of where cases go next.

function drawRecord(means, byDate, calibration) {
  const shared = {
    keys: advice.recordKeys,
    y: { label: tr("Share of the next cases held"), tickFormat: "%", zero: true },
  };
  const covered = tr("Share of the {unit:label} covered", { unit: advice.record_unit });
  strategyChart("chart-reach", means, { x: "budget", y: "reach" }, {
    ...shared,
    x: { label: covered, tickFormat: "%", domain: [0, 0.5] },
    describe: (row) => tr("{budget:percent} held {reach:percent}", row),
  });
  strategyChart("chart-reach-dates", byDate, { x: "date", y: "reach" }, {
    ...shared,
    x: { type: "utc", inset: 5 },
    under: Plot.ruleY([0.1], { stroke: colours.muted, strokeOpacity: 0.5 }),
    describe: (row) => `${stepAt(row.date)}: ${percent(row.reach)}`,
  });

  const axis = (label) => ({ label, tickFormat: "%", domain: [0, 1] });
  const channels = { x: "stated", y: "observed" };
  const describe = (row) => tr("Said {stated:percent}, saw {observed:percent}, {count:times}", row);
  chart("chart-calibration", () => ({
    x: axis(tr("Chance given")),
    y: axis(tr("Share that had a case")),
    r: { range: [2, 9] },
    marks: [
      Plot.line([[0, 0], [1, 1]], { stroke: colours.muted, strokeWidth: 1 }),
      Plot.dot(calibration, { ...channels, r: "count", fill: colours.series[0] }),
      tip(calibration, channels, describe),
    ],
  }));
  byId("map-arrivals")?.addEventListener("click", () =>
    update({ ...PUBLISHED, colouring: "arrivals" }),
  );
}
