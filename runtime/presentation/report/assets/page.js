"use strict";

const CHART = { responsive: true, displayModeBar: false, showTips: false };
const MAP = { ...CHART, scrollZoom: true, doubleClick: "reset" };
const SCALE_BAR_PIXELS = 130;
const FULL_MAP_PIXELS = 800;
const PHONE_PIXELS = 500;
const SCROLL_SETTLES_MS = 600;

let lastScroll = -Infinity;
addEventListener("scroll", () => (lastScroll = performance.now()), { passive: true });

// A map has no margins and its axes are in km, so its width on screen spans its x range.
function drawScaleBar(plot, bar) {
  const [left, right] = plot.layout.xaxis.range;
  const kmPerPixel = (right - left) / plot.clientWidth;
  const most = kmPerPixel * SCALE_BAR_PIXELS;
  const decade = 10 ** Math.floor(Math.log10(most));
  const km = [5, 2, 1].map((step) => step * decade).find((length) => length <= most) ?? decade;
  bar.style.width = `${km / kmPerPixel}px`;
  bar.textContent = km < 1 ? `${+(km * 1000).toPrecision(1)} m` : `${km.toLocaleString("en")} km`;
}

// Markers are sized for a laptop, and on a phone would bury the network.
function shrinkToFit(traces, width) {
  const factor = Math.min(1, Math.max(0.55, width / FULL_MAP_PIXELS));
  for (const { marker, line, textfont } of traces) {
    if (marker) marker.size = Array.isArray(marker.size) ? marker.size.map((size) => size * factor) : marker.size * factor;
    if (line) line.width *= factor;
    if (textfont) textfont.size = Math.max(10, textfont.size * factor);
  }
}

// On a phone the whole city would leave the hubs in one heap.
function startAtHubs(map, layout) {
  const view = JSON.parse(map.querySelector("[data-hubs]")?.dataset.hubs ?? "{}");
  for (const axis of ["xaxis", "yaxis"]) layout[axis].range = view[`${axis}.range`] ?? layout[axis].range;
}

function zoomed(plot, factor) {
  const scaled = ([low, high]) => [-1, 1].map((side) => (low + high + side * factor * (high - low)) / 2);
  return { "xaxis.range": scaled(plot.layout.xaxis.range), "yaxis.range": scaled(plot.layout.yaxis.range) };
}

function equipMap(map, plot, home) {
  const rescale = () => drawScaleBar(plot, map.querySelector(".scale"));
  rescale();
  plot.on("plotly_relayout", rescale);
  plot.on("plotly_afterplot", rescale);
  equipNames(plot);
  equipTiles(map, plot);
  // Plotly moves only its own drawing during a drag, and says afterwards where it ended.
  plot.on("plotly_relayouting", () => map.classList.add("moving"));
  plot.on("plotly_relayout", () => map.classList.remove("moving"));
  // A wheel that is scrolling the page keeps doing so when a map slides under the pointer.
  const letPageScroll = (event) => performance.now() - lastScroll < SCROLL_SETTLES_MS && event.stopPropagation();
  plot.addEventListener("wheel", letPageScroll, { capture: true, passive: true });

  for (const button of map.querySelectorAll("[data-zoom]")) {
    const zoom = button.dataset.zoom;
    button.onclick = () => Plotly.relayout(plot, zoom === "all" ? structuredClone(home) : zoomed(plot, +zoom));
  }
  const hubs = map.querySelector("[data-hubs]");
  if (hubs) hubs.onclick = () => Plotly.relayout(plot, JSON.parse(hubs.dataset.hubs));
}

function equipKey(plot) {
  for (const button of plot.closest("figure").querySelectorAll("[data-layer]")) {
    button.onclick = () => {
      const visible = button.getAttribute("aria-pressed") !== "true";
      const traces = plot.data.flatMap((trace, index) => (trace.legendgroup === button.dataset.layer ? index : []));
      button.setAttribute("aria-pressed", visible);
      Plotly.restyle(plot, { visible }, traces);
    };
  }
}

async function draw(plot) {
  const { data, layout } = JSON.parse(plot.nextElementSibling.textContent);
  const map = plot.closest(".map");
  const home = map && { "xaxis.range": [...layout.xaxis.range], "yaxis.range": [...layout.yaxis.range] };
  if (map) {
    shrinkToFit(data, plot.clientWidth);
    leaveNamesToUs(data);
    if (plot.clientWidth < PHONE_PIXELS) startAtHubs(map, layout);
  }
  await Plotly.newPlot(plot, data, layout, map ? MAP : CHART);
  equipKey(plot);
  if (map) equipMap(map, plot, home);
}

// One figure that cannot be drawn leaves the others, and says so in its place.
function drawOrExplain(plot) {
  return draw(plot).catch((error) => {
    plot.textContent = "This figure could not be drawn.";
    console.error(error);
  });
}

// A chart that is drawn while folded away cannot know its width.
for (const fold of document.querySelectorAll("details")) {
  fold.ontoggle = () => fold.open && fold.querySelectorAll(".plot").forEach((plot) => Plotly.Plots.resize(plot));
}

Promise.all([...document.querySelectorAll(".plot")].map(drawOrExplain)).then(() => {
  document.body.dataset.drawnMs = Math.round(performance.now());
});
