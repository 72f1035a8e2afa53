// Start with the first screen; the charts below it follow once it is drawn.

await document.fonts.load('600 13px "Source Sans 3"'); // Labels are measured in it.
const map = new LocalityMap(byId("map"));
listeners.push((list) => map.show(list));
setUpControls();
setUpTimeline();
setUpSearch();
setUpTable();
setUpLocality();
await update({});
performance.mark("usable");

drawChapters(await load("charts"));
await update({});
document.body.dataset.ready = "";
performance.mark("complete");

// Paper is narrower than the screen, and nobody can unfold a section on it.
let folded = [];
addEventListener("beforeprint", () => {
  folded = [...document.querySelectorAll("details:not([open])")];
  folded.forEach((details) => (details.open = true));
});
addEventListener("afterprint", () => folded.forEach((details) => (details.open = false)));
matchMedia("print").addEventListener("change", () => {
  map.fit();
  for (const holder of charts.keys()) drawChart(holder);
});
