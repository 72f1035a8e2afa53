// The answers beside the map. Those for the lists that are handed out are in the page already.

const FIRST_NAMED = 10;
const MOVERS = 3;

function setUpAnswers() {
  listeners.push((list) => {
    const side = list.isPublished ? "recommended" : list.isCascade ? "cascade" : "other";
    for (const name of ["recommended", "cascade", "other"]) byId(`${name}-answers`).hidden = name !== side;
    byId("other-answers").replaceChildren(...(side === "other" ? answersFor(list).filter(Boolean) : []));
  });
}

function answersFor(list) {
  const strategy = strategyOf(state.strategy).label;
  const sizes = { strategy, chosen: list.size, total: allRows.length, label: advice.label };
  const own = list.size ? advice.headline : "nobody";
  const items = warningsOf(list).map((text) => make("li", {}, text));
  return [
    make("p", { className: "note" }, tr("{when}. This is not the list that was handed out.", { when: countsTo(list.date) })),
    make("h1", {}, tell(`headline_${state.strategy === "recommended" ? own : "other"}`, sizes)),
    make("p", {}, list.size ? findingOf(list).filter(Boolean).join(" ") : whyEmpty(list)),
    make("ul", { className: "warnings" }, ...items),
    list.size && section(tr("Where first"), whereFirst(list)),
    list.before && changesIn(list),
  ];
}

const section = (title, ...parts) =>
  make("section", {}, make("h2", { className: "eyebrow" }, title), ...parts);

/** `cases` is null if there are none, or if some are hidden. */
function sharesHeld(list) {
  const { recent } = list.window;
  const held = (values) => list.sum(values) / d3.sum(values);
  const isKnown = d3.min(recent) >= 0 && d3.sum(recent) > 0;
  return { people: held(places.population), cases: isKnown ? held(recent) : null };
}

function findingOf(list) {
  const held = { ...sharesHeld(list), span: study.recentSpan };
  const [doses, { inPart }] = [list.total("doses"), list];
  return [
    tell(held.cases === null ? "covers" : "covers_cases", held),
    ...(state.window === LATEST ? outlookOf(list) : []),
    doses && tell("takes_doses", { doses }),
    inPart.length === 1 && tell("in_part", { share: list.given("share_covered", inPart[0]), name: places.name[inPart[0]] }),
    inPart.length > 1 && tell("several_in_part", { count: inPart.length }),
    ...(state.unit === "set" ? [] : advice.overrides),
    list.hasPassedOver && tr("Those with more people than the budget had left are passed over."),
  ];
}

function outlookOf(list) {
  const { effect, spans, rows } = advice;
  const share = list.sum(rows.expected_cases) / (d3.sum(rows.expected_cases) || 1);
  const sizes = { people: list.total("people_covered"), localities: list.size, span: spans.days };
  const own = avertedBy(list);
  const ours = avertedBy(listFor(latest, { ...state, strategy: "recommended" }));
  return [
    tell(advice.isCampaign ? "should_hold_then" : "should_hold", { share, span: spans.forecast_days }),
    tell(`effect_${effect}`, { ...advice, ...own, ...sizes }),
    !own.isKnown && tr("That is a rough estimate."),
    state.strategy !== "recommended" &&
      effect !== "unknown" &&
      (advice.tellsAverted
        ? tr("For the same budget, the recommended list averts {averted:whole}.", ours)
        : tr("For the same budget, the recommended list may avert {lower:whole} to {upper:whole}.", ours)),
  ];
}

function whyEmpty({ window, order }) {
  if (!order.length && !window.fitted) return tr("This window was not fitted. {reason}", window);
  if (!order.length) return tr("This strategy is worked out for the latest window only.");
  if (state.strategy === "recommended" && !window.hasGrounds) {
    return tr("There is no new case, so no locality is recommended.");
  }
  if (state.unit !== "set") return tr("This budget covers no locality.");
  return tr("There is no backbone, and so no priority set. Choose a budget.");
}

function warningsOf(list) {
  const held = sharesHeld(list);
  const isPoor = !advice.isCampaign && list.size > 0 && held.people < 1 && held.cases !== null && held.cases <= held.people;
  const { needsFit } = strategyOf(state.strategy);
  const ofFit = needsFit ? [...list.window.switched, ...list.window.warnings] : [];
  const ofLatest = [...advice.warnings, ...(needsFit ? advice.cascadeWarnings : [])];
  const unmet = list.size && list.unmet.length && tell("floors_unmet", { names: list.unmet.join(", ") });
  const due = [unmet, isPoor && tell("poor_aim", held), ...(state.window === LATEST ? ofLatest : ofFit)];
  return [...new Set(due.filter(Boolean))];
}

function amountGiven(given) {
  const isDosed = advice.measure === "vaccination";
  return isDosed ? written(given("doses"), "doses") : written(given("people_covered"), "people");
}

function whereFirst(list) {
  const items = list.chosen.slice(0, FIRST_NAMED).map((row) => {
    const given = (key) => list.given(key, row);
    const note = tell("given", { amount: amountGiven(given), share: given("share_covered") });
    const parts = { badge: whole(list.rank[row]), named: placeButton(row), note };
    const spans = Object.entries(parts).map(([className, part]) => make("span", { className }, part));
    return make("li", {}, ...spans);
  });
  return make("ol", { className: "first" }, ...items);
}

function changesIn(list) {
  const { before } = list;
  const having = (change) =>
    (change === "left" ? before : list).chosen.filter((row) => list.status(row) === change);
  const counts = ["entered", "left", "stayed"].map((change) =>
    make("li", {}, make("b", {}, whole(having(change).length)), ` ${label(change)}`),
  );
  const movers = Object.entries({ entered: tr("Highest to enter"), left: tr("Highest to leave") })
    .filter(([change]) => having(change).length)
    .map(([change, title]) => {
      const names = having(change).slice(0, MOVERS).flatMap((row) => [" · ", placeButton(row)]);
      const parts = [make("span", { className: "note" }, title), make("span", {}, ...names.slice(1))];
      return make("p", { className: "movers" }, ...parts);
    });
  const title = tell(before.isIssued ? "since_issued" : "since_window", { end: endOf(before.date) });
  return section(title, make("ul", { className: "tally" }, ...counts), ...movers);
}
