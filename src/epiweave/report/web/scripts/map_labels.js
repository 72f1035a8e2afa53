// Labels on the map: each takes the free place near its locality that hides least.

const LABEL_HEIGHT = 20;
const LONGEST_NAME = 24;
const LEADER_LENGTHS = [10, 22, 38, 58, 82, 110, 145];
const LEADER_ANGLES = [0, 6, -1, 7, 1, 5, -2, 8, 2, 4].map((step) => (step * Math.PI) / 6);
const CROSSING = 60;
const ruler = document.createElement("canvas").getContext("2d");

function shorten(name) {
  const letters = [...name];
  return letters.length > LONGEST_NAME ? `${letters.slice(0, LONGEST_NAME - 1).join("")}…` : name;
}

/**
 * Give each label {at, rank, name} a box in the frame, or leave it out if none is free.
 * Hiding one of the `landmarks`, each {at, worth}, costs as much as so many pixels of leader.
 */
function placeLabels(labels, [width, height], obstacles, landmarks) {
  ruler.font = `600 13px ${getComputedStyle(document.body).fontFamily}`;
  const dots = labels.map(({ at: [x, y] }) => ({ x: x - 4, y: y - 4, width: 8, height: 8 }));
  const placed = [];
  const isFree = (box, at) =>
    Math.min(box.x, box.y, width - box.x - box.width, height - box.y - box.height) > 0 &&
    ![...obstacles, ...dots, ...placed].some((other) => overlap(box, other)) &&
    !placed.some((other) => pierces(at, box.tip, other) || pierces(other.at, other.tip, box));
  const cost = (box, at) =>
    box.length +
    d3.sum(landmarks, (mark) => (holds(box, mark.at, 4) ? mark.worth : 0)) +
    CROSSING * placed.filter((other) => cross(at, box.tip, other.at, other.tip)).length;

  for (const label of labels) {
    const name = shorten(label.name);
    const badge = label.rank ? Math.max(LABEL_HEIGHT, ruler.measureText(label.rank).width + 10) : 0;
    const boxes = [
      ...boxesRound(label.at, badge + (name ? ruler.measureText(name).width + 13 : 0)),
    ];
    const box = d3
      .sort(boxes, (each) => cost(each, label.at))
      .find((each) => isFree(each, label.at));
    if (box) placed.push({ ...label, ...box, name, badge });
  }
  return placed;
}

function* boxesRound([x, y], width) {
  for (const length of LEADER_LENGTHS) {
    for (const angle of LEADER_ANGLES) {
      const tip = [x + length * Math.cos(angle), y + length * Math.sin(angle)];
      const left = Math.cos(angle) > 0 ? tip[0] : tip[0] - width;
      yield { tip, length, x: left, y: tip[1] - LABEL_HEIGHT / 2, width, height: LABEL_HEIGHT };
    }
  }
}

function overlap(one, other, gap = 2) {
  return (
    one.x < other.x + other.width + gap &&
    other.x < one.x + one.width + gap &&
    one.y < other.y + other.height + gap &&
    other.y < one.y + one.height + gap
  );
}

function holds({ x, y, width, height }, [across, down], gap = 0) {
  return across > x - gap && across < x + width + gap && down > y - gap && down < y + height + gap;
}

function pierces(from, to, box) {
  const along = (share) => from.map((start, axis) => start + share * (to[axis] - start));
  return d3.range(0, 1.01, 0.05).some((share) => holds(box, along(share)));
}

function cross(a, b, c, d) {
  const turn = (...corners) => Math.sign(d3.polygonArea(corners));
  return turn(a, b, c) !== turn(a, b, d) && turn(c, d, a) !== turn(c, d, b);
}

function drawLabels(layer, labels) {
  layer.selectChildren().remove();
  layer
    .selectAll("path")
    .data(labels)
    .join("path")
    .attr("d", ({ at, tip }) => `M${at}L${tip}`);
  layer
    .selectAll("circle")
    .data(labels)
    .join("circle")
    .attr("transform", ({ at }) => `translate(${at})`)
    .attr("r", 2);
  const tags = layer
    .selectAll("g")
    .data(labels)
    .join("g")
    .attr("class", ({ row }) => (row === state.selected ? "tag selected" : "tag"))
    .attr("transform", ({ x, y }) => `translate(${x},${y})`);
  for (const [part, width] of [
    ["name", (label) => label.width],
    ["rank", (label) => label.badge],
  ]) {
    tags
      .append("rect")
      .attr("class", part)
      .attr("width", width)
      .attr("height", LABEL_HEIGHT)
      .attr("rx", 3);
    tags
      .append("text")
      .attr("class", part)
      .attr("x", ({ badge }) => (part === "rank" ? badge / 2 : badge + 6))
      .attr("y", 14.3)
      .text((label) => label[part]);
  }
}
