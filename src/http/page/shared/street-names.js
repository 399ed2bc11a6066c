// Writes the names of streets along them, where there is room.

import { isDark } from "./theme.js";

/** @import { PlacedTile, RoadClass } from "./street-tiles.js" */
/** @import { Pixel } from "./types.js" */
/** @import { View } from "./view.js" */

/** Larger streets are named from further away, and first. @type {Record<RoadClass, number>} */
const LEAST_ZOOM = { motorway: 14, main: 14, minor: 15, service: 17 };
const ZOOM_WITH_ARROWS = 16;
/** Between the spots that are tried along one street, and between two copies of a name. */
const [SPOT_PIXELS, REPEAT_PIXELS] = [70, 320];

/**
 * @param {CanvasRenderingContext2D} canvas may be turned; the names stay upright
 * @param {View} view
 * @param {PlacedTile[]} tiles
 * @param {{size: number, covered: Pixel[]}} options the height of the type, and spots to keep clear
 */
export function drawNames(canvas, view, tiles, { size, covered }) {
  const { a, b } = canvas.getTransform();
  const turn = Math.atan2(b, a);
  /** @type {(pixel: Pixel) => string} */
  const cell = ({ x, y }) => `${Math.floor(x / size)} ${Math.floor(y / size)}`;
  const taken = new Set(covered.map(cell));
  /** @type {Map<string, Pixel[]>} */
  const written = new Map();
  canvas.save();
  canvas.font = `${size}px ${getComputedStyle(canvas.canvas).fontFamily}`;
  Object.assign(canvas, { textAlign: "center", textBaseline: "middle", lineJoin: "round" });
  canvas.lineWidth = 3;
  [canvas.fillStyle, canvas.strokeStyle] = isDark()
    ? ["#b4bfd1", "#0e1219"]
    : ["#4a5464", "#f7f6f2"];

  for (const run of runsOnScreen(view, tiles, 3 * size)) {
    const isUpsideDown = Math.cos(run.angle + turn) < 0;
    const hasArrow = run.is_one_way && view.zoom >= ZOOM_WITH_ARROWS;
    const text = !hasArrow ? run.name : isUpsideDown ? `← ${run.name}` : `${run.name} →`;
    const half = canvas.measureText(text).width / 2 + size / 2;
    /** @type {(along: number, aside?: number) => Pixel} */
    const spot = (along, aside = 0) => ({
      x: run.x + along * Math.cos(run.angle) - aside * Math.sin(run.angle),
      y: run.y + along * Math.sin(run.angle) + aside * Math.cos(run.angle),
    });
    const copies = written.get(run.name) ?? [];
    written.set(run.name, copies);
    for (let along = half; along + half <= run.length; along += SPOT_PIXELS) {
      if (!view.shows(spot(along - half)) || !view.shows(spot(along + half))) continue;
      const { x, y } = spot(along);
      if (copies.some((copy) => Math.hypot(copy.x - x, copy.y - y) < REPEAT_PIXELS)) continue;
      const cells = [];
      for (let at = along - half; at <= along + half; at += size / 2) {
        cells.push(cell(spot(at, -size / 2)), cell(spot(at, size / 2)));
      }
      if (cells.some((it) => taken.has(it))) continue;
      cells.forEach((it) => taken.add(it));
      copies.push({ x, y });
      canvas.save();
      canvas.translate(x, y);
      canvas.rotate(run.angle + (isUpsideDown ? Math.PI : 0));
      canvas.strokeText(text, 0, 0);
      canvas.fillText(text, 0, 0);
      canvas.restore();
    }
  }
  canvas.restore();
}

/**
 * In pixels, and in the order in which they get their names.
 * @param {View} view
 * @param {PlacedTile[]} tiles
 * @param {number} shortest
 */
function runsOnScreen(view, tiles, shortest) {
  const runs = tiles.flatMap(({ runs, left, top, side }) =>
    runs.flatMap(({ from, to, ...style }) => {
      const length = Math.hypot(to.x - from.x, to.y - from.y) * side;
      if (length < shortest || view.zoom < LEAST_ZOOM[style.class]) return [];
      const angle = Math.atan2(to.y - from.y, to.x - from.x);
      return { ...style, x: left + from.x * side, y: top + from.y * side, length, angle };
    }),
  );
  return runs.sort((a, b) => LEAST_ZOOM[a.class] - LEAST_ZOOM[b.class] || b.length - a.length);
}
