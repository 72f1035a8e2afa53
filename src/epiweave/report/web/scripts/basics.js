// What all the page's scripts share: its data, and building elements.

const blocks = new Map();

/** One of the blocks of gzipped JSON in the page. Each is unpacked when it is first needed. */
function load(name) {
  if (!blocks.has(name)) {
    const packed = atob(document.getElementById(`data-${name}`).textContent);
    const bytes = new Uint8Array(packed.length);
    for (let at = 0; at < packed.length; at++) bytes[at] = packed.charCodeAt(at);
    const text = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
    blocks.set(name, new Response(text).json());
  }
  return blocks.get(name);
}

const study = await load("study");
const { places, advice } = study;
const allRows = d3.range(places.id.length);
const colours = study.colours;

const byId = (id) => document.getElementById(id);

/** An element. Strings become text nodes, so no name is ever read as markup. */
function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children.filter(Boolean));
  return element;
}

/** A window's new cases are below zero where the study hides them. */
const { fingerprint, hideBelow } = document.body.dataset;
const newCases = (count) => (count < 0 ? `<${whole(hideBelow)}` : whole(count));
const sizeOf = (count) => (count < 0 ? 0.5 : count);

/** Fill a list with keys of the form {label, colour, shape}. */
function fillLegend(list, keys) {
  const items = keys.map(({ label: text, colour, shape = "box" }) => {
    const swatch = make("i", { className: `swatch ${shape}` });
    swatch.style.setProperty("--colour", colour);
    return make("li", {}, swatch, label(text));
  });
  list.replaceChildren(...items);
  return list;
}
