// Find a locality by its name or id, whatever the case, accents and Arabic vowel marks.

const MATCHES = 8;

const fold = (text) =>
  text
    .normalize("NFKD")
    .replace(/[\p{M}\u0640]/gu, "")
    .replaceAll("ة", "ه")
    .replaceAll("ى", "ي")
    .replace(/[\s-]+/g, " ")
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
      return names[row].some((text) => text.includes(query)) ? 1 : 0;
    };
    const rows = allRows.filter(closeness);
    rows.sort((a, b) => closeness(b) - closeness(a) || places.population[b] - places.population[a]);
    return rows.slice(0, MATCHES);
  }

  function offer(isOpen) {
    const options = found.map((row, index) =>
      make(
        "li",
        { id: `match-${index}`, role: "option", ariaSelected: index === active },
        make("bdi", {}, places.name[row]),
        make("small", {}, places.id[row]),
      ),
    );
    options.forEach((option, index) => (option.onclick = () => choose(index)));
    const nothing = make("li", { role: "option", ariaDisabled: true }, "No such locality");
    box.replaceChildren(...(options.length ? options : [nothing]));
    box.hidden = !isOpen;
    input.ariaExpanded = isOpen;
    input.setAttribute("aria-activedescendant", isOpen && found.length ? `match-${active}` : "");
  }

  function choose(index) {
    const selected = found[index];
    [input.value, found] = ["", []];
    offer(false);
    update({ selected });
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
      active = (active + step + found.length) % found.length;
      offer(true);
    }
  };
  input.onblur = () => offer(false);
  box.onmousedown = (event) => event.preventDefault(); // The input would lose focus, and close it.
}
