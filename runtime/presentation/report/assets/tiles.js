// Street tiles beneath a map. Nothing is fetched until the reader turns them on.
"use strict";

const TILE_PIXELS = 256;
const DEEPEST_ZOOM = 18;
const MOST_TILES = 80;
const EARTH_RADIUS_KM = 6371.0088;
const RADIAN = 180 / Math.PI;

// The projection of maps/projection.py, and its inverse. Angles are in radians.
function toKm([lon, lat], [middleLon, middleLat]) {
  const { sin, cos, atan2, hypot } = Math;
  const east = cos(lat) * sin(lon - middleLon);
  const north = cos(middleLat) * sin(lat) - sin(middleLat) * cos(lat) * cos(lon - middleLon);
  const up = sin(middleLat) * sin(lat) + cos(middleLat) * cos(lat) * cos(lon - middleLon);
  const km = EARTH_RADIUS_KM * atan2(hypot(east, north), up);
  return [km * sin(atan2(east, north)), km * cos(atan2(east, north))];
}

function toAngles([x, y], [middleLon, middleLat]) {
  const { sin, cos, asin, atan2, hypot } = Math;
  const [arc, bearing] = [hypot(x, y) / EARTH_RADIUS_KM, atan2(x, y)];
  const lat = asin(sin(middleLat) * cos(arc) + cos(middleLat) * sin(arc) * cos(bearing));
  return [middleLon + atan2(sin(bearing) * sin(arc) * cos(middleLat), cos(arc) - sin(middleLat) * sin(lat)), lat];
}

// The Web Mercator tiles that cover a map, each with its address and the CSS matrix that puts it in place.
function tilesInView(plot, { middle, address }) {
  const origin = JSON.parse(middle).map((degrees) => degrees / RADIAN);
  const [[left, right], [bottom, top]] = [plot.layout.xaxis.range, plot.layout.yaxis.range];
  const pixelsPerKm = plot.clientWidth / (right - left);
  const worldPixels = 2 * Math.PI * EARTH_RADIUS_KM * Math.cos(origin[1]) * pixelsPerKm;
  const zoom = Math.min(DEEPEST_ZOOM, Math.max(0, Math.round(Math.log2(worldPixels / TILE_PIXELS))));
  const count = 2 ** zoom;
  const toTile = ([lon, lat]) => [lon, -Math.asinh(Math.tan(lat))].map((turn) => count * (0.5 + turn / (2 * Math.PI)));
  const toPixels = (column, row) => {
    const [lon, south] = [column, row].map((tile) => 2 * Math.PI * (tile / count - 0.5));
    const [x, y] = toKm([lon, Math.atan(Math.sinh(-south))], origin);
    return [(x - left) * pixelsPerKm, (top - y) * pixelsPerKm];
  };
  const rim = [left, (left + right) / 2, right].flatMap((x) => [bottom, top].map((y) => toTile(toAngles([x, y], origin))));
  const span = (axis) => [Math.min, Math.max].map((end) => Math.floor(end(...rim.map((spot) => spot[axis]))));
  const [[west, east], [north, south]] = [span(0), span(1)];
  const tiles = [];
  if ((east - west + 1) * (south - north + 1) > MOST_TILES) return tiles;
  for (let row = Math.max(0, north); row <= Math.min(count - 1, south); row++) {
    for (let column = west; column <= east; column++) {
      const corner = toPixels(column, row);
      // Half a pixel of overlap hides the seams.
      const side = (end) => end.map((pixels, axis) => (pixels - corner[axis]) / (TILE_PIXELS - 0.5));
      tiles.push({
        url: address.replace("{z}", zoom).replace("{x}", (column + count) % count).replace("{y}", row),
        matrix: [...side(toPixels(column + 1, row)), ...side(toPixels(column, row + 1)), ...corner],
      });
    }
  }
  return tiles;
}

function equipTiles(map, plot) {
  const [layer, button] = [map.querySelector(".tiles"), map.querySelector("[data-streets]")];
  if (!layer) return;
  const redraw = () => {
    const shown = new Map([...layer.children].map((image) => [image.getAttribute("src"), image]));
    const tiles = map.classList.contains("streets") ? tilesInView(plot, layer.dataset) : [];
    const images = tiles.map(({ url, matrix }) => {
      const image = shown.get(url) ?? Object.assign(new Image(TILE_PIXELS, TILE_PIXELS), { src: url, alt: "" });
      image.style.transform = `matrix(${matrix})`;
      return image;
    });
    layer.replaceChildren(...images);
  };
  button.onclick = () => {
    map.querySelector(".credit").href = "https://www.openstreetmap.org/copyright";
    button.setAttribute("aria-pressed", map.classList.toggle("streets"));
    redraw();
  };
  plot.on("plotly_relayout", redraw);
}
