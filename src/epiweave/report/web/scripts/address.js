// The view, kept in the page's address so that it can be shared, reloaded and gone back to.

const offered = (selector) => [...document.querySelectorAll(selector)].map(({ value }) => value);
const among = (selector) => (text) => (offered(selector).includes(text) ? text : undefined);
const rowAmong = (values, text) => (values.includes(text) ? values.indexOf(text) : undefined);
const lastDays = [null, ...study.windows.map(({ lastDay }) => lastDay)];

/** For each part of the state: its name in the address, and how it is read and written there. */
const ADDRESS = {
  strategy: ["strategy", among("#strategy option"), String],
  window: ["date", (text) => rowAmong(lastDays, text), (number) => lastDays[number]],
  unit: ["unit", among("#unit option"), String],
  amount: ["budget", amountIn, String],
  colouring: ["colour", among("#colourings input"), String],
  backbone: ["backbone", (text) => text === "true", String],
  selected: ["locality", (text) => rowAmong(places.id, text), (row) => places.id[row]],
};

/** What this page does not know, such as another run's date, stays as it is at first. */
function viewInAddress() {
  const query = new URLSearchParams(location.search);
  const parts = Object.entries(ADDRESS).map(([key, [name, read]]) => [
    key,
    (query.has(name) ? read(query.get(name)) : undefined) ?? AT_FIRST[key],
  ]);
  return Object.fromEntries(parts);
}

function setUpAddress() {
  let lastMoved;
  listeners.push(() => {
    const view = viewInAddress();
    const moved = Object.keys(ADDRESS).filter((key) => state[key] !== view[key]).join();
    // A slider that is dragged, or a number that is typed, is one step to go back over.
    const goesOn = moved === lastMoved && ["amount", "window"].includes(moved);
    lastMoved = moved;
    if (!moved) return;
    const changed = Object.entries(ADDRESS).filter(([key]) => state[key] !== AT_FIRST[key]);
    const address = new URL(location);
    address.search = new URLSearchParams(changed.map(([key, [name, , write]]) => [name, write(state[key])]));
    try {
      history[goesOn ? "replaceState" : "pushState"](null, "", address);
    } catch {
      // A mail program's preview has no address of its own, and must still work.
    }
  });
  addEventListener("popstate", () => update(viewInAddress()));
}
