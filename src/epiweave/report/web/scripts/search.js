// Find a locality by its name or id, whatever the case, accents, punctuation and order of words.

const MATCHES = 8;

const fold = (text) =>
  text
    .normalize("NFKD")
    .replace(/[\p{M}\u0640.'’]/gu, "")
    .replaceAll("ة", "ه")
    .replaceAll("ى", "ي")
    .replace(/[\s\p{P}]+/gu, " ")
    .toLowerCase()
    .trim();

function setUpSearch() {
  const [input, box] = [byId("search"), byId("matches")];
  let [names, found, active] = [null, [], 0];

  function find(query) {
    names ??= allRows.map((row) => [fold(places.name[row]), fold(places.id[row])]);
    const closeness = (row) => {
      if (names[row].includes(query)) return 3;
      if (names[row].some((text) => text.startsWith(query))) return 2;
      if (names[row].some((text) => text.includes(query))) return 1;
      const words = names[row].join(" ").split(" ");
      return query.split(" ").every((part) => words.some((word) => word.startsWith(part))) ? 0.5 : 0;
    };
    const rows = allRows.filter(closeness);
    rows.sort((a, b) => closeness(b) - closeness(a) || places.population[b] - places.population[a]);
    return rows;
  }

  function offer(isOpen) {
    const options = found.slice(0, MATCHES).map((row, index) =>
      make(
        "li",
        { id: `match-${index}`, role: "option", ariaSelected: index === active },
        make("bdi", {}, places.name[row]),
        make("small", {}, places.id[row]),
      ),
    );
    options.forEach((option, index) => (option.onclick = () => choose(index)));
    const more = found.length - MATCHES;
    const remark = more > 0 ? tr("{more:whole} more: type more of the name", { more }) : tr("No such locality");
    const last = make("li", { role: "option", ariaDisabled: true }, remark);
    box.replaceChildren(...options, ...(more > 0 || !found.length ? [last] : []));
    box.hidden = !isOpen;
    input.ariaExpanded = isOpen;
    input.setAttribute("aria-activedescendant", isOpen && found.length ? `match-${active}` : "");
  }

  function choose(index) {
    const selected = found[index];
    [input.value, found] = ["", []];
    offer(false);
    openLocality(selected);
  }

  input.oninput = () => {
    const query = fold(input.value);
    [found, active] = [query ? find(query) : [], 0];
    offer(query !== "");
  };
  input.onkeydown = (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (event.key === "Escape") offer(false);
    if (!found.length) return;
    if (event.key === "Enter") choose(active);
    if (step) {
      event.preventDefault();
      const shown = Math.min(found.length, MATCHES);
      active = (active + step + shown) % shown;
      offer(true);
    }
  };
  input.onblur = () => offer(false);
  box.onmousedown = (event) => event.preventDefault(); // The input would lose focus, and close it.
}
