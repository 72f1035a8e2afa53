// The ways to colour the map. Each gives its legend, and the key that a locality falls under.

const NAMED = 20;

const COLOURINGS = {
  priority(list) {
    const named = Math.min(NAMED, list.size);
    const halfway = list.size >= 2 * NAMED ? [Math.floor((named + list.size) / 2)] : [];
    const stops = [...new Set([named, ...halfway, list.size])].filter(Boolean);
    const tiers = stops.map((stop, tier) => ({
      label: tell("priority_ranks", { ranks: between((stops[tier - 1] ?? 0) + 1, stop) }),
      colour: colours.shades[tier],
    }));
    const share = list.inPart.length && list.given("share_covered", list.inPart[0]);
    const part = { label: tell(list.inPart.length > 1 ? "parts_covered" : "part_covered", { share }), colour: colours.inPart };
    const keyOf = (row) => (list.inPart.includes(row) ? part : tiers[d3.bisectLeft(stops, list.place.get(row))]);
    const keys = [...new Set(list.chosen.map(keyOf))];
    return { keys, keyOf: (row) => list.has(row) && keyOf(row), rest: tr("No priority") };
  },

  signals() {
    const keys = {
      new: { label: tr("New signal"), colour: "#A3281A" },
      continuing: { label: tr("Continuing signal"), colour: "#EE9A4D" },
      silent: { label: tr("No report"), colour: "#59626B" },
      unassessed: { label: tr("Too short a past"), colour: "#C3C8CD" },
    };
    const keyOf = (row) => keys[study.signals.status[row]];
    const labelled = study.signals.raised.slice(0, NAMED);
    return { keys: Object.values(keys), keyOf, rest: tr("No signal"), labelled, isUnranked: true };
  },

  change(list) {
    const keys = {
      entered: { label: tr("Entered the list"), colour: colours.entered },
      left: { label: tr("Left the list"), colour: colours.left },
      stayed: { label: tr("Stayed on it"), colour: colours.stayed },
    };
    const keyOf = (row) => keys[list.status(row)];
    return { keys: Object.values(keys), keyOf, rest: tr("On neither list") };
  },

  certainty(list) {
    const keys = study.certainties.map((name, at) => ({ label: label(name), colour: colours.shades[at] }));
    const { certainty } = list.isCascade ? places : advice;
    return { keys, keyOf: (row) => list.has(row) && keys[certainty[row]], rest: tr("No priority") };
  },

  both() {
    const keys = [
      { label: tr("On both lists"), colour: colours.shades[0] },
      { label: tr("Recommended only"), colour: colours.shades[1] },
      { label: tr("Cascade only"), colour: colours.left },
    ];
    const keyOf = (row) =>
      advice.chosen[row] ? keys[isOnBoth(row) ? 0 : 1] : advice.inCascade[row] && keys[2];
    return { keys, keyOf, rest: tr("On neither list") };
  },

  arrivals() {
    const bands = [
      { least: 0.5, label: tr("A case is likely: 50% or more"), colour: colours.forecast[0] },
      { least: 0.2, label: "20–50%", colour: "#4A94C6" },
      { least: 0.05, label: "5–20%", colour: "#B7D7EC" },
    ];
    const taken = { label: tr("Has cases, or no report"), colour: "#8A929A" };
    const chance = (row) => advice.arrival[row];
    const keyOf = (row) =>
      chance(row) === null ? taken : bands.find(({ least }) => chance(row) >= least);
    const labelled = d3.sort(allRows.filter(chance), (row) => -chance(row)).slice(0, NAMED);
    return { keys: [...bands, taken], keyOf, rest: tr("Under 5%"), labelled, isUnranked: true };
  },

  communities(list) {
    const community = list.window.community;
    const linked = allRows.filter((row) => community[row] !== null);
    const groups = d3.groups(linked, (row) => community[row]);
    const keys = new Map();
    for (const [number, rows] of d3.sort(groups, ([, members]) => -members.length)) {
      const centre = [0, 1].map((axis) => d3.mean(rows, (row) => study.basemap.anchors[row][axis]));
      const colour = d3.greatest(colours.groups, (each) => distanceTo(each, centre, keys.values()));
      const text = tr("Community {number}: {size:localities}", { number, size: rows.length });
      keys.set(number, { label: text, colour, centre, number });
    }
    const more = keys.size - colours.groups.length;
    return {
      keys: [...keys.values()].slice(0, colours.groups.length),
      keyOf: (row) => keys.get(community[row]),
      rest: tr("Not linked"),
      note: more > 0 ? tr("{more:whole} smaller ones use these colours again.", { more }) : "",
    };
  },

  cases(list) {
    const recent = list.window.recent.map(sizeOf);
    const sick = d3.sort(
      allRows.filter((row) => recent[row] > 0),
      (row) => -recent[row],
    );
    const most = new Set(sick.slice(0, Math.min(NAMED, Math.ceil(allRows.length / 4))));
    const keys = [
      { label: tr("Most new cases"), colour: colours.cases[0] },
      { label: tr("Other new cases"), colour: colours.cases[1] },
    ];
    const keyOf = (row) => recent[row] > 0 && keys[most.has(row) ? 0 : 1];
    return { keys, keyOf, rest: tr("None reported"), labelled: [...most], isUnranked: true };
  },
};

/** How far it is to the nearest community of a colour, so that neighbours seldom share one. */
function distanceTo(colour, [x, y], keys) {
  const alike = [...keys].filter((key) => key.colour === colour);
  return d3.min(alike, ({ centre }) => Math.hypot(centre[0] - x, centre[1] - y)) ?? Infinity;
}

function offeredColourings(list) {
  return {
    priority: list.size > 0,
    signals: state.window === LATEST && study.signals !== null,
    change: list.order.length > 0 && list.before !== null,
    certainty: (list.isPublished || list.isCascade) && list.size > 0,
    both: (list.isPublished || list.isCascade) && advice.inCascade.includes(true),
    arrivals: state.window === LATEST && advice.arrival.some((chance) => chance !== null),
    communities: list.window.links.source.length > 0,
    cases: true,
  };
}

/** The colouring that was asked for or, where the window does not allow it, the first it does. */
function colouringOf(list) {
  const offered = offeredColourings(list);
  const name = [state.colouring, "priority", "cases"].find((each) => offered[each]);
  return { name, labelled: list.chosen, ...COLOURINGS[name](list) };
}
