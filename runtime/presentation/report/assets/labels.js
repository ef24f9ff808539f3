// Writes a map's names where they cover neither each other nor a hub. That depends on the zoom and the screen.
"use strict";

const SIDES = [[0, -1], [0, 1], [1, 0], [-1, 0]];
const CORNERS = [[0.5, -1], [-0.5, -1], [0.5, 1], [-0.5, 1], [1, -1], [-1, -1], [1, 1], [-1, 1]];
const LEADER_GAPS = [12, 26, 40, 54, 70, 90, 115]; // pixels from a hub's rim, where a line points back to it
const AREA_SHIFTS = [[0, 0], [0, 14], [0, -14], [20, 0], [-20, 0], [0, 26], [0, -26]];
const CLEAR_OF_OTHER_HUBS = 5; // pixels, so that a name is not taken for a neighbour's
const SPECK_PIXELS = 3;
const ATTEMPTS = 5;
const BUTTON_ROW_PIXELS = 42;
const ROW_HEIGHT = 1.25; // of the font's size
const ruler = document.createElement("canvas").getContext("2d");

// Takes the names away from the traces, which Plotly would write wherever they fall.
function leaveNamesToUs(traces) {
  for (const trace of traces.filter((trace) => trace.mode.includes("text"))) {
    trace.mode = trace.marker ? "markers" : "none";
  }
}

function namesInView(plot) {
  const [[left, right], [, top]] = [plot.layout.xaxis.range, plot.layout.yaxis.range];
  const pixelsPerKm = plot.clientWidth / (right - left);
  const unescaped = (row) => new DOMParser().parseFromString(row, "text/html").body.textContent;
  // The topmost trace, which has the hubs, chooses first.
  const traces = plot.data.filter((trace) => trace.text && trace.visible !== false).reverse();
  const names = traces.flatMap(({ text, x, y, marker, textfont }) =>
    text.map((name, index) => ({
      rows: name.split("<br>").map(unescaped),
      at: [(x[index] - left) * pixelsPerKm, (top - y[index]) * pixelsPerKm],
      radius: marker ? marker.size[index] / 2 : 0,
      font: `${textfont.weight ?? 400} ${textfont.size}px ${plot.layout.font.family}`,
      rowPixels: textfont.size * ROW_HEIGHT,
      colour: textfont.color,
    })),
  );
  return names.filter(({ at: [x, y] }) => x >= 0 && x <= plot.clientWidth && y >= 0 && y <= plot.clientHeight);
}

// The boxes that a name could fill, the best first.
function boxesFor({ rows, at, radius, font, rowPixels }) {
  ruler.font = font;
  const size = [Math.max(...rows.map((row) => ruler.measureText(row).width)) + 6, rows.length * rowPixels];
  const box = (shift, hasLeader) => ({ at: at.map((pixels, axis) => pixels + shift[axis]), size, hasLeader });
  if (!radius) return AREA_SHIFTS.map((shift) => box(shift, false));
  const around = (bearings, gap) =>
    bearings.map((bearing) => box(bearing.map((part, axis) => part * (radius + gap + size[axis] / 2)), gap > 0));
  return [...around(SIDES, 0), ...LEADER_GAPS.flatMap((gap) => around([...SIDES, ...CORNERS], gap))];
}

function overlap(one, other) {
  return [0, 1].every((axis) => 2 * Math.abs(one.at[axis] - other.at[axis]) < one.size[axis] + other.size[axis]);
}

function svgElement(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

// Where the line from a hub meets its name.
function leaderEnd(hub, { at, size }) {
  return at.map((middle, axis) => {
    const reach = size[axis] / (axis ? 2 : 3);
    return Math.min(Math.max(hub[axis], middle - reach), middle + reach);
  });
}

// The line from a hub's rim to its name as a row of specks, so that it can be tested as boxes are.
function trail({ at, radius }, box) {
  if (!box.hasLeader) return [];
  const way = leaderEnd(at, box).map((pixels, axis) => pixels - at[axis]);
  const [length, specks] = [Math.hypot(...way), []];
  for (let gone = radius; gone < length; gone += SPECK_PIXELS) {
    specks.push({ at: at.map((pixels, axis) => pixels + (way[axis] * gone) / length), size: [SPECK_PIXELS, SPECK_PIXELS] });
  }
  return specks;
}

function inked({ rows, at, font, rowPixels, colour }, box) {
  const [x, first] = [box.at[0], box.at[1] - ((rows.length - 1) * rowPixels) / 2];
  const spans = rows.map((row, index) => svgElement("tspan", { x, y: first + index * rowPixels }, row));
  const text = svgElement("text", { fill: colour, style: `font: ${font}` }, ...spans);
  const [x2, y2] = leaderEnd(at, box);
  return box.hasLeader ? [svgElement("line", { x1: at[0], y1: at[1], x2, y2, stroke: colour }), text] : [text];
}

// Gives each name in turn the first box that is free. One with no room gets none.
function arranged(names, frame) {
  const isInFrame = ({ at, size }) => at.every((middle, axis) => Math.min(middle, frame[axis] - middle) >= size[axis] / 2);
  const isClear = (box, others) => !others.some((other) => overlap(box, other));
  const [boxes, taken] = [new Map(), []];
  for (const name of names) {
    const hubs = names.filter((other) => other.radius && other !== name);
    const around = (gap) => [...taken, ...hubs.map(({ at, radius }) => ({ at, size: Array(2).fill(2 * (radius + gap)) }))];
    const [nearBoxes, nearLines] = [around(CLEAR_OF_OTHER_HUBS), around(-1)];
    const box = boxesFor(name).find(
      (box) => isInFrame(box) && isClear(box, nearBoxes) && trail(name, box).every((speck) => isClear(speck, nearLines)),
    );
    if (!box) continue;
    boxes.set(name, box);
    taken.push(box, ...trail(name, box));
  }
  return boxes;
}

// Hubs that found no room choose first in the next attempt. Any still left out show once the reader zooms in.
function writeNames(plot, layer) {
  const frame = [plot.clientWidth, plot.clientHeight - BUTTON_ROW_PIXELS];
  let names = namesInView(plot);
  let best = { leftOut: Infinity };
  for (let attempt = 0; attempt < ATTEMPTS && best.leftOut; attempt++) {
    const boxes = arranged(names, frame);
    const leftOut = names.filter((name) => name.radius && !boxes.has(name));
    if (leftOut.length < best.leftOut) best = { boxes, leftOut: leftOut.length };
    names = [...new Set([...leftOut, ...names])];
  }
  layer.replaceChildren(...[...best.boxes].flatMap(([name, box]) => inked(name, box)));
}

function equipNames(plot) {
  const layer = svgElement("svg", { class: "names" });
  plot.querySelector(".main-svg").after(layer); // beneath Plotly's hover labels
  for (const event of ["plotly_relayout", "plotly_restyle"]) plot.on(event, () => writeNames(plot, layer));
  writeNames(plot, layer);
}
