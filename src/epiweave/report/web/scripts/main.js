// Start with the first screen; the charts below it follow once it is drawn.

await document.fonts.load('600 13px "Source Sans 3"'); // Labels are measured in it.
const map = new LocalityMap(byId("map"));
listeners.push((list) => map.show(list));
setUpAnswers();
setUpControls();
setUpTimeline();
setUpSearch();
setUpTable();
setUpLocality();
setUpAddress();
await update(viewInAddress());
await new Promise((painted) => requestAnimationFrame(() => setTimeout(painted)));
performance.mark("usable");

drawChapters(await load("charts"));
document.body.dataset.ready = "";
performance.mark("complete");

// The sheets are counted before any observer hears of their width, so all is drawn for them now.
// Nobody can unfold a section on paper.
let folded = [];
function prepareFor(isPaper) {
  state.isOnPaper = isPaper;
  if (isPaper) folded = [...document.querySelectorAll("details:not([open])")];
  for (const details of folded) details.open = isPaper;
  map.fit();
  for (const holder of charts.keys()) drawChart(holder);
}
addEventListener("beforeprint", () => prepareFor(true));
addEventListener("afterprint", () => prepareFor(false));
