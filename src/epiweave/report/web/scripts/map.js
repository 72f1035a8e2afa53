// The map: an SVG in the units of `study.basemap`, which d3-geo draws and d3-zoom moves.

const MAP_PADDING = 18;
const LINKS_IN_A_PATH = 100;
const NAMES = 5; // More as the map zooms in.
const NUMBERS = 5;
const LANDMARKS = 400;
const NEAR = 12; // A click within so many pixels of a locality's point picks it.
// An element for each locality is too slow beyond this. Those of one colour then share paths.
const MOST_ELEMENTS = 5000;
const SHAPES_IN_A_PATH = 250;

class LocalityMap {
  constructor(frame) {
    const { anchors, rings, outline, countries, boxes, extent } = study.basemap;
    const path = (coordinates) => d3.geoPath()({ type: "Polygon", coordinates });
    this.frame = frame;
    frame.parentNode.style.setProperty("--tallness", extent[1] / extent[0]);
    this.svg = d3.select(frame).select("svg");
    this.world = this.svg.select(".world");
    this.isCrowded = allRows.length > MOST_ELEMENTS;
    this.transform = d3.zoomIdentity;

    this.svg.classed("with-sea", countries.length > 0);
    this.layer("land")
      .selectAll("path")
      .data(outline ? [outline] : countries)
      .join("path")
      .attr("d", path);
    this.layer("boxes")
      .selectAll("path")
      .data(boxes)
      .join("path")
      .attr("d", (box) => path(box.rings));
    const draw = (name, tag, rows) =>
      this.layer(name)
        .selectAll(tag)
        .data(this.isCrowded ? [] : rows)
        .join(tag)
        .attr("data-locality", (row) => places.id[row]);
    const [areas, points] = [true, false].map((is) => allRows.filter((row) => !!rings[row] === is));
    this.areas = draw("areas", "path", areas).attr("d", (row) => path(rings[row]));
    this.dots = draw("dots", "circle", points)
      .attr("cx", (row) => anchors[row][0])
      .attr("cy", (row) => anchors[row][1]);
    this.border = Math.max(0.3, 9 / Math.sqrt(allRows.length));
    this.bulk = d3.scaleSqrt([0, d3.max(places.population)], [0, 1]);
    this.outlineOf = (row) => rings[row] && path(rings[row]);
    this.rows = { areas, dots: points };

    this.zoom = d3.zoom().scaleExtent([1, 64]).filter(movesTheMap);
    this.zoom.on("zoom", ({ transform }) => this.move(transform));
    this.svg.call(this.zoom).style("touch-action", "pan-x pan-y");
    this.svg.on("click", (event) => update({ selected: this.rowAt(event) }));
    this.svg.on("pointermove", (event) => this.showTip(event));
    this.svg.on("pointerleave", () => (byId("map-tip").hidden = true));
    this.svg.on("keydown", (event) => this.press(event));
    byId("zoom-in").onclick = () => this.zoom.scaleBy(this.svg, 2, this.focus());
    byId("zoom-out").onclick = () => this.zoom.scaleBy(this.svg, 0.5, this.focus());
    byId("zoom-reset").onclick = () => this.zoom.transform(this.svg, d3.zoomIdentity);
    this.fit();
    new ResizeObserver(() => this.fit()).observe(frame);
  }

  layer(name) {
    return this.svg.select(`.${name}`);
  }

  fit() {
    const { clientWidth, clientHeight } = this.frame;
    const size = state.isOnPaper ? [PAPER.width, PAPER.mapHeight] : [clientWidth, clientHeight];
    if (String(size) === String(this.size) || d3.min(size) <= 2 * MAP_PADDING) return;
    const extent = study.basemap.extent;
    this.size = size;
    this.scale = d3.min(size, (side, axis) => (side - 2 * MAP_PADDING) / extent[axis]);
    this.origin = size.map((side, axis) => (side - this.scale * extent[axis]) / 2);
    this.svg.attr("viewBox", [0, 0, ...size]);
    this.zoom.extent([[0, 0], size]).translateExtent([[0, 0], size]);
    this.zoom.transform(this.svg, d3.zoomIdentity);
  }

  move(transform) {
    this.transform = transform;
    this.placed = transform.translate(...this.origin).scale(this.scale);
    this.world.attr("transform", this.placed);
    this.layer("areas").attr("stroke-width", Math.min(0.9, this.border * Math.sqrt(transform.k)));
    if (this.list) this.drawOverlay();
  }

  screenOf(row) {
    return this.placed.apply(study.basemap.anchors[row]);
  }

  inSight(row) {
    return this.screenOf(row).every((value, axis) => value > 0 && value < this.size[axis]);
  }

  /** Zooming closes in on the open locality, or else on the first that is labelled. */
  focus() {
    const row = this.labelled()[0];
    return row === undefined ? undefined : this.screenOf(row);
  }

  labelled() {
    const rows = new Set([state.selected, ...this.colouring.labelled]);
    return [...rows].filter((row) => row !== null && this.inSight(row));
  }

  show(list) {
    this.list = list;
    this.colouring = colouringOf(list);
    const { keys, keyOf, rest, note } = this.colouring;
    const fill = (row) => keyOf(row)?.colour ?? colours.rest;
    const height = (row) => (keyOf(row) ? keys.length - keys.indexOf(keyOf(row)) : 0);
    const heights = allRows.map(height);
    this.areas.attr("fill", fill);
    this.dots
      .attr("fill", fill)
      .classed("marked", (row) => heights[row] > 0)
      .sort((a, b) => heights[a] - heights[b] || places.population[b] - places.population[a]);
    if (this.isCrowded) this.drawCrowd(fill, heights);
    this.svg.classed("with-links", state.backbone);
    const links = state.backbone ? [{ label: tr("Link"), colour: colours.link, shape: "line" }] : [];
    fillLegend(byId("map-legend"), [...keys, { label: rest, colour: colours.rest }, ...links]);
    byId("map-note").textContent = [note, this.drawBackbone(list.window)].join(" ");
    if (state.selected !== null && !this.inSight(state.selected)) {
      const at = this.transform.invert(this.screenOf(state.selected));
      this.zoom.translateTo(this.svg, ...at);
    }
    this.drawOverlay();
  }

  drawCrowd(fill, heights) {
    const { anchors, rings } = study.basemap;
    const area = (row) => rings[row].map((ring) => `M${ring}Z`).join("");
    const dot = (row) => `M${anchors[row]}h0`; // Its round ends make it one.
    for (const [name, paint, trace] of [
      ["areas", "fill", area],
      ["dots", "stroke", dot],
    ]) {
      const alike = d3.groups(this.rows[name], fill).map(([, rows]) => rows);
      const batches = d3
        .sort(alike, ([row]) => heights[row])
        .flatMap((rows) =>
          d3.range(0, rows.length, SHAPES_IN_A_PATH).map((at) => rows.slice(at, at + SHAPES_IN_A_PATH)),
        );
      this.layer(name)
        .selectAll("path")
        .data(batches)
        .join("path")
        .attr("stroke-linecap", "round")
        .attr(paint, ([row]) => fill(row))
        .attr("d", (rows) => rows.map(trace).join(""));
    }
  }

  /** Returns what the reader must be told about the links. */
  drawBackbone({ links: { source, target }, linkCount }) {
    const { anchors } = study.basemap;
    const shown = state.backbone ? source : [];
    const segments = shown.map((row, link) => `M${anchors[row]}L${anchors[target[link]]}`);
    // In many paths, links darken where they overlap.
    this.layer("links")
      .attr("stroke-opacity", Math.max(0.14, Math.min(0.6, 22 / Math.sqrt(source.length))))
      .selectAll("path")
      .data(d3.range(0, segments.length, LINKS_IN_A_PATH))
      .join("path")
      .attr("d", (first) => segments.slice(first, first + LINKS_IN_A_PATH).join(""));
    if (!state.backbone) return "";
    if (shown.length === linkCount) return tr("The backbone has {n:links}.", { n: linkCount });
    return tell("strongest_links", { drawn: shown.length, links: linkCount });
  }

  /** What keeps its size on the screen while the map zooms. */
  drawOverlay() {
    const spacing = (this.scale * Math.hypot(...study.basemap.extent)) / Math.sqrt(allRows.length);
    const least = Math.max(1.2, Math.min(5, 0.09 * spacing * Math.sqrt(this.transform.k)));
    const radius = (row) =>
      least * (this.colouring.keyOf(row) ? 1.35 : 1) + Math.min(9, 4 * least) * this.bulkOf(row);
    this.dots.attr("r", (row) => radius(row) / this.placed.k);
    this.layer("dots")
      .selectAll("path")
      .attr("stroke-width", ([row]) => least * (this.colouring.keyOf(row) ? 2 : 1.5));
    this.drawSmallAreas();
    this.drawSelection();
    this.drawGuides();

    const named = Math.round(
      NAMES * Math.min(1, this.size[0] / 600) * Math.min(3, this.transform.k),
    );
    const ranked = !this.colouring.isUnranked;
    const labels = this.labelled()
      .slice(0, ranked ? named + NUMBERS : named)
      .map((row, index) => ({
        row,
        at: this.screenOf(row),
        name: index < named ? places.name[row] : "",
        rank: ranked && this.list.rank[row] ? whole(this.list.rank[row]) : "",
      }));
    const scale = { x: 0, y: this.size[1] - 32, width: 128, height: 32 };
    const buttons = { x: this.size[0] - 56, y: 0, width: 56, height: 124 };
    drawLabels(
      this.layer("labels"),
      placeLabels(labels, this.size, [buttons, scale], this.landmarks()),
    );
  }

  /** A sample of the localities in sight, which labels should leave uncovered. */
  landmarks() {
    const rows = allRows.filter((row) => this.inSight(row));
    const stride = Math.ceil(rows.length / LANDMARKS);
    const worth = (row) => (this.colouring.keyOf(row) ? 400 : 80) / Math.sqrt(rows.length / stride);
    return rows
      .filter((_, index) => index % stride === 0)
      .map((row) => ({ at: this.screenOf(row), worth: worth(row) }));
  }

  bulkOf(row) {
    return this.bulk(places.population[row]);
  }

  /** An area on the list that is too small to see gets a dot. */
  drawSmallAreas() {
    const isSpeck = (row) => study.basemap.area[row] * this.placed.k ** 2 < 9;
    const chosen = this.list.chosen.slice(0, this.isCrowded ? NAMED : undefined);
    const rows = chosen.filter((row) => study.basemap.rings[row] && isSpeck(row));
    this.layer("specks")
      .selectAll("circle")
      .data(rows.filter(this.colouring.keyOf).reverse())
      .join("circle")
      .attr("transform", (row) => `translate(${this.screenOf(row)})`)
      .attr("r", 1.9)
      .attr("fill", (row) => this.colouring.keyOf(row).colour);
  }

  drawSelection() {
    const rows = state.selected === null ? [] : [state.selected];
    this.layer("picked").selectAll("path").data(rows).join("path").attr("d", this.outlineOf);
    const flows = rows.flatMap((row) =>
      ["sources", "targets"].flatMap((side) =>
        (this.list.series?.[side]?.[row] ?? []).map(([other]) => ({ side, row, other })),
      ),
    );
    this.layer("flows")
      .selectAll("path")
      .data(state.window === LATEST ? flows : [])
      .join("path")
      .attr("class", ({ side }) => side)
      .attr("d", ({ side, row, other }) => {
        const [from, to] = (side === "sources" ? [other, row] : [row, other]).map((end) =>
          this.screenOf(end),
        );
        const radius = Math.hypot(to[0] - from[0], to[1] - from[1]);
        return `M${from}A${radius},${radius} 0 0 1 ${to}`;
      });
  }

  drawGuides() {
    const pixelsPerKm = this.placed.k * study.basemap.unitsPerKm;
    const power = 10 ** Math.floor(Math.log10(110 / pixelsPerKm));
    const km = [5, 2, 1].map((step) => step * power).find((each) => each * pixelsPerKm <= 110);
    const bar = this.layer("scale").attr("transform", `translate(14,${this.size[1] - 12})`);
    bar.select("path").attr("d", `M0,-4V0H${km * pixelsPerKm}V-4`);
    bar.select("text").text(tr("{km:,g} km", { km }));
    this.layer("captions")
      .selectAll("text")
      .data(study.basemap.boxes)
      .join("text")
      .attr("transform", (box) => `translate(${this.placed.apply(box.corner)}) translate(4,-4)`)
      .text((box) => box.caption);
  }

  rowAt(event) {
    const datum = d3.select(event.target).datum();
    if (event.target.matches("[data-locality], .specks *")) return datum;
    if (event.target.matches(".tag *")) return datum.row;
    const [x, y] = d3.pointer(event, this.svg.node());
    this.nearest ??= d3.Delaunay.from(study.basemap.anchors);
    const point = this.placed.invert([x, y]);
    const row = this.nearest.find(...point);
    const holds = (each) => study.basemap.rings[each]?.some((ring) => d3.polygonContains(ring, point));
    const around = [row, ...this.nearest.neighbors(row)].find(holds);
    if (around !== undefined) return around;
    const [nearX, nearY] = this.screenOf(row);
    return Math.hypot(nearX - x, nearY - y) <= NEAR ? row : null;
  }

  showTip(event) {
    const [tip, row] = [byId("map-tip"), this.rowAt(event)];
    tip.hidden = row === null || event.pointerType === "touch";
    this.svg.style("cursor", row === null ? null : "pointer");
    if (tip.hidden) return;
    const rank = this.list.rank[row];
    const cases = `${study.columns.recent_cases[0]}: ${newCases(this.list.window.recent[row])}`;
    tip.replaceChildren(
      make("b", { dir: "auto" }, places.name[row]),
      make("span", {}, rank ? `${tr("Rank {rank:whole}", { rank })} · ${cases}` : cases),
      make("span", {}, this.colouring.keyOf(row)?.label ?? this.colouring.rest),
    );
    const [x, y] = d3.pointer(event, this.frame);
    tip.style.left = `${Math.max(0, Math.min(x + 14, this.size[0] - tip.offsetWidth))}px`;
    tip.style.top = `${y > this.size[1] / 2 ? y - tip.offsetHeight - 10 : y + 16}px`;
  }

  press(event) {
    const pans = { ArrowLeft: [1, 0], ArrowRight: [-1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
    const button = { "+": "zoom-in", "=": "zoom-in", "-": "zoom-out", 0: "zoom-reset" }[event.key];
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (button) byId(button).click();
    if (event.key in pans) {
      event.preventDefault();
      this.zoom.translateBy(this.svg, ...pans[event.key].map((by) => (60 * by) / this.transform.k));
    }
  }
}

/** A plain wheel and a single finger scroll the page. */
function movesTheMap(event) {
  if (event.type === "wheel") return event.ctrlKey || event.metaKey;
  return event.type === "touchstart" ? event.touches.length > 1 : !event.button;
}
