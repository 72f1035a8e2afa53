// The sortable table of the list that the map shows.

const FIRST_ROWS = 15;
const ON_BOTH = { className: "on-both", title: tr("On both lists") };
const STATUSES = {
  entered: `▲ ${tr("Entered")}`,
  left: `▼ ${tr("Left")}`,
  stayed: tr("Stayed"),
  listed: tr("Listed"),
};

/** A figure under the heading, and with the rounding, that every hand-out gives it. */
function figure(key, value) {
  const [title, form] = study.columns[key];
  return { key, title, value, show: (row) => written(value(row), form) };
}

/** `value` sorts; `show` is what the cell holds. */
function columnsOf(list) {
  const ranked = list.order.length > 0;
  const isMain = list.isPublished || list.isCascade;
  const { expected_cases: expected, lower, upper, chance } = advice.rows;
  const text = (key, title, value, show = value) => ({ key, title, value, show, isText: true });
  const rank = (key, title, value, show) => ({ key, title, value, show, ascending: true });
  const name = (row) => make("span", isMain && isOnBoth(row) ? ON_BOTH : {}, placeButton(row));
  const status = (row) => make("span", { className: list.status(row) }, STATUSES[list.status(row)]);
  return [
    ranked && rank("rank", tr("Rank"), (row) => list.rank[row]),
    text("name", tr("Locality"), (row) => places.name[row], name),
    places.region && text("region", tr("Region"), (row) => places.region[row]),
    ranked && text("status", tr("Status"), list.status, status),
    ranked && !list.isPublished && rank("previous_rank", tr("Last rank"), (row) => list.before?.rank?.[row]),
    figure("population", (row) => places.population[row]),
    ...Object.keys(list.size ? COVERAGE : {}).map((key) => figure(key, (row) => list.given(key, row))),
    {
      ...figure("recent_cases", (row) => sizeOf(list.window.recent[row])),
      show: (row) => newCases(list.window.recent[row]),
    },
    list.hasAdvice && {
      ...figure("expected_cases", (row) => expected[row]),
      title: `${study.columns.expected_cases[0]} (${study.columns.interval[0]})`,
      show: (row) => `${whole(expected[row])} (${between(lower[row], upper[row])})`,
    },
    list.hasAdvice && advice.tellsAverted && figure("averted_covered", avertedIn(list)),
    list.isPublished && share("chance", study.columns.chance[0], (row) => chance[row]),
    list.hasDoubt && rank("rank_low", tr("Likely ranks"), (row) => places.rankLow[row], rankRange),
    list.hasDoubt && share("draws_share", tr("In draws"), (row) => places.drawsShare[row]),
    list.hasDoubt && share("backbones_share", tr("In backbones"), (row) => places.backbonesShare[row]),
    !list.hasAdvice && figure("connectivity_loss", (row) => list.loss[list.rank[row] - 1]),
  ].filter(
    (column) =>
      column &&
      (column.isText ||
        column.key === "recent_cases" ||
        allRows.some((row) => column.value(row) != null)),
  );
}

function share(key, title, value) {
  const show = (row) => {
    const meter = make("i", { className: "meter" });
    meter.style.setProperty("--share", value(row) ?? 0);
    return make("span", {}, written(value(row), "percent_down"), meter);
  };
  return { key, title, value, show };
}

const avertedIn = (list) => (row) => list.given("share_covered", row) * advice.rows.averted[row];
const rankRange = (row) => between(places.rankLow[row], places.rankHigh[row]);

/** What the budget does with a locality is said anew for each budget. */
function reasonOf(list, row) {
  const inPart = list.inPart.includes(row) && tell("covered_in_part", { share: list.given("share_covered", row) });
  const verdict = list.isPublished ? advice.verdict[row] : inPart;
  return [state.window === LATEST && advice.reason[row], verdict].filter(Boolean).join(" ");
}

function setUpTable() {
  const table = byId("list-table");
  const collator = new Intl.Collator(document.documentElement.lang, { numeric: true });
  let [list, sorting, wanted, shown] = [null, null, "listed", FIRST_ROWS];
  const filters = {
    listed: (row) => list.has(row),
    entered: (row) => list.status(row) === "entered",
    left: (row) => list.status(row) === "left",
    all: () => true,
  };

  const region = () => advice.regions[byId("region")?.value];
  const isInRegion = (row) => !region() || places.region[row] === region().region;

  function arrange() {
    const columns = columnsOf(list);
    const usual = list.order.length ? ["rank", 1] : ["recent_cases", -1];
    const [key, sign] = columns.some((each) => each.key === sorting?.[0]) ? sorting : usual;
    const { value, isText } = columns.find((column) => column.key === key);
    const filter = list.size ? wanted : "all";
    const rows = (list.order.length ? list.order : allRows).filter(filters[filter]).filter(isInRegion);
    rows.sort((one, other) => {
      const [a, b] = [value(one), value(other)];
      if (a == null || b == null) return (a == null) - (b == null);
      return sign * (isText ? collator.compare(a, b) : a - b);
    });
    return { columns, key, sign, filter, rows };
  }

  function heading(column, { key, sign }) {
    const first = column.isText || column.ascending ? 1 : -1;
    const onclick = () => {
      sorting = [column.key, column.key === key ? -sign : first];
      draw();
      table.querySelector(`th.${column.key} button`).focus();
    };
    const ariaSort = column.key === key ? (sign > 0 ? "ascending" : "descending") : null;
    const button = make("button", { type: "button", onclick }, column.title);
    return make("th", { scope: "col", className: classOf(column), ariaSort }, button);
  }

  function draw() {
    const arranged = arrange();
    const { columns, rows, filter } = arranged;
    const cell = (row, column) =>
      make("td", { className: classOf(column) }, column.show?.(row) ?? whole(column.value(row)));
    const why = (row) => make("td", { className: "reason", colSpan: columns.length - 1 }, reasonOf(list, row));
    const lines = (row) => [
      make("tr", {}, ...columns.map((column) => cell(row, column))),
      ...(list.hasAdvice ? [make("tr", { className: "why" }, make("td"), why(row))] : []),
    ];
    const listed = list.chosen.filter(isInRegion);
    const totals = { name: tell("whole_list", { count: listed.length }), region: region()?.region };
    for (const key of ["people_covered", "doses"]) totals[key] = whole(d3.sum(listed, (row) => list.given(key, row)));
    byId("region-totals")?.replaceChildren(region() && state.window === LATEST ? aboutRegion(region()) : "");
    const sums = columns.map((column) => make("th", { className: classOf(column) }, totals[column.key]));
    table.tFoot.replaceChildren(...(list.size ? [make("tr", {}, ...sums)] : []));
    table.tHead.replaceChildren(make("tr", {}, ...columns.map((each) => heading(each, arranged))));
    table.tBodies[0].replaceChildren(...rows.slice(0, shown).flatMap(lines));

    for (const radio of byId("filters").elements) {
      Object.assign(radio, { checked: radio.value === filter, disabled: !list.size });
      radio.parentNode.querySelector("b").textContent = whole(
        allRows.filter(filters[radio.value]).filter(isInRegion).length,
      );
    }
    const strategy = byId("strategy").selectedOptions[0].text;
    const part = { shown: Math.min(shown, rows.length), count: rows.length };
    const size = tr("{shown:whole} of {count:whole} rows", part);
    table.caption.textContent = `${strategy}. ${countsTo(list.date)}: ${size}`;
    byId("more").hidden = rows.length <= FIRST_ROWS;
    byId("more").textContent = shown < rows.length ? tr("Show all {count:whole}", part) : tr("Show fewer");
  }

  byId("filters").onchange = ({ target }) => {
    [wanted, shown] = [target.value, FIRST_ROWS];
    draw();
  };
  byId("region")?.addEventListener("change", draw);
  byId("more").onclick = () => {
    shown = shown === FIRST_ROWS ? Infinity : FIRST_ROWS;
    draw();
  };
  byId("save").onclick = () => saveTable(arrange().rows, list);
  listeners.push((next) => {
    list = next;
    draw();
  });
}

function aboutRegion(region) {
  const spans = { recent_span: study.recentSpan, span: advice.spans.forecast_days };
  return tell("region_totals", { ...region, ...spans, level: advice.level, recent: newCases(region.recent_cases) });
}

const classOf = (column) => `${column.key} ${column.isText ? "text" : "number"}`;

/** With the columns of recommended.csv, whatever the table shows, and the view's budget. */
function saveTable(rows, list) {
  // A spreadsheet would run text that starts like a formula.
  const safe = (cell) => (/^'*[=+\-@\t\r]/.test(cell) ? `'${cell}` : cell);
  const each = (values) => (row) => values[row];
  const ofAdvice = (key) => [key, (row) => (state.window === LATEST ? advice.rows[key][row] : null)];
  const { recent, converged } = list.window;
  const cells = {
    locality: (row) => safe(places.id[row]),
    name: (row) => safe(places.name[row]),
    // Excel and LibreOffice read 05001 as 5001, even in quotes.
    ...(places.id.some((id) => /^0\d+$/.test(id)) && { locality_text: (row) => `id ${places.id[row]}` }),
    ...(places.region && { region: (row) => safe(places.region[row]) }),
    rank: each(list.rank),
    status: list.statusByWindow,
    change: list.status,
    changed_since: () => list.before?.date,
    population: each(places.population),
    ...Object.fromEntries(Object.keys(COVERAGE).map((key) => [key, (row) => list.given(key, row)])),
    recent_cases: (row) => (recent[row] < 0 ? `<${hideBelow}` : recent[row]),
    ...Object.fromEntries(["expected_cases", "lower", "upper", "averted"].map(ofAdvice)),
    averted_covered: state.window === LATEST && advice.effect !== "unknown" ? avertedIn(list) : () => null,
    chance: each(list.isPublished ? advice.rows.chance : []),
    reason: (row) => safe(reasonOf(list, row)),
    previous_rank: each(list.before?.rank ?? []),
    connectivity_loss: (row) => (list.hasAdvice ? null : list.loss[list.rank[row] - 1]),
    ...(list.hasDoubt && {
      rank_low: each(places.rankLow),
      rank_high: each(places.rankHigh),
      draws_share: each(places.drawsShare),
      backbones_share: each(places.backbonesShare),
    }),
    strategy: () => state.strategy,
    budget: () => (state.unit === "set" ? list.size : state.amount),
    budget_unit: () => (state.unit === "set" ? "localities" : state.unit),
    date: () => list.date,
    converged: () => (state.strategy === "recommended" ? advice.converged : converged),
    fingerprint: () => fingerprint,
    ...(study.simulated && { data: () => "SIMULATED" }),
  };
  const lines = [Object.keys(cells), ...rows.map((row) => Object.values(cells).map((cell) => cell(row)))];
  const file = new Blob(["\ufeff", d3.csvFormatRows(lines), "\n"], { type: "text/csv" });
  make("a", { href: URL.createObjectURL(file), download: `${state.strategy}-${list.date}.csv` }).click();
}
