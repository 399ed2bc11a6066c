// Draws the streets as lines, which stay sharp at every zoom.

import { isDark } from "./theme.js";
import { clamp } from "./view.js";

/** @import { PlacedTile, RoadClass } from "./street-tiles.js" */
/** @import { View } from "./view.js" */

/**
 * From the bottom up: the width on the ground, the least on the screen, and light and dark colours.
 * @type {[RoadClass, number, number, string, string][]}
 */
const LOOKS = [
  ["service", 3.5, 0.6, "#e3e1da", "#1d2430"],
  ["minor", 9, 0.7, "#d9d7cf", "#2a3342"],
  ["main", 13, 1.2, "#c5c3ba", "#3b4659"],
  ["motorway", 13, 1.5, "#b0b6c2", "#505d75"],
];
const WIDEST_PIXELS = 30;

/**
 * @param {CanvasRenderingContext2D} canvas
 * @param {View} view
 * @param {PlacedTile[]} tiles
 */
export function drawStreets(canvas, view, tiles) {
  for (const [roadClass, metres, least, light, dark] of LOOKS) {
    const width = clamp(metres / view.metresPerPixel, least, WIDEST_PIXELS);
    for (const { paths, left, top, side } of tiles) {
      const path = paths.get(roadClass);
      if (!path) continue;
      canvas.save();
      canvas.transform(side, 0, 0, side, left, top);
      canvas.strokeStyle = isDark() ? dark : light;
      canvas.lineCap = canvas.lineJoin = "round";
      canvas.lineWidth = width / side;
      canvas.stroke(path);
      canvas.restore();
    }
  }
}
