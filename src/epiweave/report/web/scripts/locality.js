// The details of one locality, which open in place of the three answers.

const SMALL_CHART = 170;

let cameFrom = null;

/** From one locality to another, the place to come back to stays the first. */
function openLocality(row) {
  if (state.selected === null) cameFrom = { element: document.activeElement, top: scrollY };
  update({ selected: row });
}

function setUpLocality() {
  const panel = byId("locality");
  let open = null;
  const close = () => update({ selected: null });
  byId("close").onclick = close;
  panel.onkeydown = ({ key }) => key === "Escape" && close();
  for (const button of document.querySelectorAll("button.place")) {
    button.onclick = () => openLocality(Number(button.value));
  }

  listeners.push((list) => {
    const [row, was] = [state.selected, open];
    open = row;
    panel.hidden = row === null;
    document.body.classList.toggle("with-locality", row !== null);
    if (row === null) return was !== null && goBack();
    describeLocality(row, list);
    rankChart(row, list.windows);
    if (row === was) return;
    drawLocality(row, list.series);
    panel.scrollTop = 0;
    byId("locality-name").focus({ preventScroll: true });
    panel.scrollIntoView({ block: "nearest" });
  });
}

function goBack() {
  if (!cameFrom) return;
  const { element, top } = cameFrom;
  // The table redraws its rows, so a button in it may have a successor by now.
  const successor = document.querySelector(`#list-table .place[value="${Number(element.value)}"]`);
  (element.isConnected ? element : successor)?.focus({ preventScroll: true });
  scrollTo({ top, behavior: "instant" });
  cameFrom = null;
}

function describeLocality(row, list) {
  const id = make("bdi", {}, places.id[row]);
  byId("locality-name").replaceChildren(make("bdi", {}, places.name[row]));
  byId("locality-about").replaceChildren(id, ` · ${written(places.population[row], "people")}`);
  const status = {
    entered: tr("Entered the list"),
    left: tr("Left the list"),
    stayed: tr("Stayed on the list"),
    listed: tr("On the list"),
  }[list.status(row)];
  const rank = list.rank[row];
  const told = ["share_covered", "doses", "recent_cases", "chance", "rank_low"];
  const facts = [
    ["rank", rank ? tr("Rank {rank:whole}", { rank }) : tr("No rank"), status ?? tr("Not on the list")],
    ...columnsOf(list)
      .filter(({ key }) => told.includes(key))
      .map(({ key, show, title }) => [key, show(row), title]),
  ];
  byId("locality-facts").replaceChildren(
    ...facts.map(([className, value, title]) =>
      make("div", { className }, make("dt", {}, title), make("dd", {}, value)),
    ),
  );
  byId("locality-reason").textContent = reasonOf(list, row);
  const shares = { draws: places.drawsShare[row], rules: places.backbonesShare[row] };
  byId("locality-doubt").textContent = [
    shares.draws !== null && tr("It is in the priority set in {draws:percent_down} of the parameter draws.", shares),
    shares.rules !== null && tr("It is in it under {rules:percent_down} of the backbone rules.", shares),
  ]
    .filter((sentence) => sentence && list.hasDoubt)
    .join(" ");

  const ranks = study.strategies
    .filter(({ key }) => key in list.window.orders && key !== "random")
    .map(({ key, label: name }) => pair(label(name), whole(rankIn(list.window, key, row))));
  fillPart("locality-strategies", ranks);
}

const rankIn = (window, strategy, row) => listFor(window, { ...state, strategy }).rank[row];

function drawLocality(row, series) {
  const column = (table) =>
    Object.fromEntries(Object.entries(table.values).map(([key, grid]) => [key, grid[row]]));
  const rows = (table) => rowsOf({ date: table.date, ...column(table) });
  componentsChart("locality-counts", rows(series.fit), series.unit, SMALL_CHART);
  byId("locality-forecast").closest("section").hidden = !series.forecast;
  if (series.forecast) {
    forecastChart("locality-forecast", rows(series.last), rows(series.forecast), SMALL_CHART);
  }
  for (const side of ["sources", "targets"]) {
    const links = series[side]?.[row] ?? [];
    const items = links.map(([other, weight]) => pair(placeButton(other), decimal(weight)));
    fillPart(`locality-${side}`, items);
  }
}

const pair = (name, value) => make("li", {}, name, make("span", {}, value));

function fillPart(id, items) {
  byId(id).replaceChildren(...items);
  byId(id).closest("section").hidden = !items.length;
}

/** Under the strategy and the budget that are on show. */
function rankChart(row, everyWindow) {
  const { label: strategy, needsFit } = strategyOf(state.strategy);
  const windows = everyWindow
    .map((window) => [window, listFor(window, state)])
    .map(([{ number, converged }, { date, rank, size }]) => ({
      number,
      size,
      date: drawnAt(date),
      rank: rank[row],
      converged: converged || !needsFit,
    }))
    .filter(({ rank }) => rank);
  byId("locality-ranks-title").textContent = tr("Rank by “{strategy:lower}”, window by window", { strategy });
  byId("locality-ranks").closest("section").hidden = !windows.length;
  const ranks = { x: "date", y: "rank" };
  const doubted = windows.filter(({ number }) => number === LATEST && state.strategy === "cascade" && places.rankLow[row]);
  const describe = ({ date, rank, converged }) =>
    [stepAt(date), tr("Rank {rank:whole}", { rank }), converged ? "" : tr("Fit did not converge")].join("\n").trim();
  const listed = { x: "date", y1: 1, y2: ({ size }) => Math.max(1, size) };
  const [dark, , light] = colours.shades;
  const options = () => ({
    height: SMALL_CHART,
    x: { type: "utc", inset: 5 },
    y: {
      type: "log",
      label: tr("Rank"),
      domain: [Math.max(2, allRows.length), 1],
      nice: false,
      ticks: [1, 10, 100, 1000, 10_000].filter((tick) => tick <= allRows.length),
      tickFormat: whole,
    },
    marks: [
      Plot.areaY(windows, { ...listed, fill: light, fillOpacity: 0.55, curve: "step" }),
      eventMarks(windows.map(({ date }) => date)),
      Plot.ruleX(doubted, {
        x: "date",
        y1: places.rankLow[row],
        y2: places.rankHigh[row],
        stroke: dark,
        strokeWidth: 5,
      }),
      Plot.line(windows, { ...ranks, stroke: colours.ink, strokeWidth: 1.2 }),
      convergenceDots(windows, ranks, colours.ink),
      tip(windows, ranks, describe),
    ],
  });
  chart("locality-ranks", options, [
    { label: tr("Rank"), colour: colours.ink, shape: "line" },
    { label: tr("On the list"), colour: light },
    ...doubted.map(() => ({ label: tr("Likely ranks now"), colour: dark, shape: "bar" })),
    ...unconvergedKey(windows),
  ]);
}
