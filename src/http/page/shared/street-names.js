// Writes the names of streets along them, where there is room.

import { pixelDistance } from "./pixels.js";
import { isDark } from "./theme.js";

/** @import { NameOptions, Pixel, PlacedTile, RoadClass, View } from "./types.js" */

/** Larger streets are named from further away, and first. @type {Record<RoadClass, number>} */
const MIN_ZOOM = { motorway: 14, main: 14, minor: 15, service: 17 };
const ZOOM_WITH_ARROWS = 16;
/** A name is tried at spots this far apart along its street. */
const STEP_PIXELS = 70;
const MIN_REPEAT_PIXELS = 320;

/**
 * @param {CanvasRenderingContext2D} canvas may be turned; the names stay upright
 * @param {View} view
 * @param {PlacedTile[]} tiles
 * @param {NameOptions} options
 */
export function drawNames(canvas, view, tiles, { size, covered }) {
  const { a, b } = canvas.getTransform();
  const rotation = Math.atan2(b, a);
  /** @type {(pixel: Pixel) => string} */
  const cellOf = ({ x, y }) => `${Math.floor(x / size)} ${Math.floor(y / size)}`;
  const taken = new Set(covered.map(cellOf));
  /** @type {Map<string, Pixel[]>} */
  const written = new Map();
  canvas.save();
  canvas.font = `${size}px ${getComputedStyle(canvas.canvas).fontFamily}`;
  Object.assign(canvas, { textAlign: "center", textBaseline: "middle", lineJoin: "round" });
  canvas.lineWidth = 3;
  canvas.fillStyle = isDark() ? "#b4bfd1" : "#4a5464";
  canvas.strokeStyle = isDark() ? "#0e1219" : "#f7f6f2";

  for (const run of runsOnScreen(view, tiles, 3 * size)) {
    const isUpsideDown = Math.cos(run.angle + rotation) < 0;
    const withArrow = isUpsideDown ? `← ${run.name}` : `${run.name} →`;
    const text = run.is_one_way && view.zoom >= ZOOM_WITH_ARROWS ? withArrow : run.name;
    const halfWidth = canvas.measureText(text).width / 2 + size / 2;
    /** @type {(along: number, aside?: number) => Pixel} */
    const spot = (along, aside = 0) => ({
      x: run.x + along * Math.cos(run.angle) - aside * Math.sin(run.angle),
      y: run.y + along * Math.sin(run.angle) + aside * Math.cos(run.angle),
    });
    const copies = written.get(run.name) ?? [];
    written.set(run.name, copies);
    for (let along = halfWidth; along + halfWidth <= run.length; along += STEP_PIXELS) {
      if (!view.shows(spot(along - halfWidth)) || !view.shows(spot(along + halfWidth))) continue;
      const middle = spot(along);
      if (copies.some((copy) => pixelDistance(copy, middle) < MIN_REPEAT_PIXELS)) continue;
      const cells = [];
      for (let offset = along - halfWidth; offset <= along + halfWidth; offset += size / 2) {
        cells.push(cellOf(spot(offset, -size / 2)), cellOf(spot(offset, size / 2)));
      }
      if (cells.some((cell) => taken.has(cell))) continue;
      cells.forEach((cell) => taken.add(cell));
      copies.push(middle);
      canvas.save();
      canvas.translate(middle.x, middle.y);
      canvas.rotate(run.angle + (isUpsideDown ? Math.PI : 0));
      canvas.strokeText(text, 0, 0);
      canvas.fillText(text, 0, 0);
      canvas.restore();
    }
  }
  canvas.restore();
}

/**
 * Returns the straight runs in pixels, in the order in which they get their names.
 * @param {View} view
 * @param {PlacedTile[]} tiles
 * @param {number} minPixels
 */
function runsOnScreen(view, tiles, minPixels) {
  const runs = tiles.flatMap(({ runs, left, top, side }) =>
    runs.flatMap(({ from, to, ...style }) => {
      const length = pixelDistance(from, to) * side;
      if (length < minPixels || view.zoom < MIN_ZOOM[style.class]) return [];
      const angle = Math.atan2(to.y - from.y, to.x - from.x);
      return { ...style, x: left + from.x * side, y: top + from.y * side, length, angle };
    }),
  );
  return runs.sort((a, b) => MIN_ZOOM[a.class] - MIN_ZOOM[b.class] || b.length - a.length);
}
