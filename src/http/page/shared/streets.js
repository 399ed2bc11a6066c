// Draws the streets as lines, which stay sharp at every zoom.

import { isDark } from "./theme.js";
import { clamp } from "./view.js";

/** @import { PlacedTile, View } from "./types.js" */

/** The classes are drawn in this order, so the last lies on top. */
const STYLES = /** @type {const} */ ([
  { roadClass: "service", widthM: 3.5, minPixels: 0.6, light: "#e3e1da", dark: "#1d2430" },
  { roadClass: "minor", widthM: 9, minPixels: 0.7, light: "#d9d7cf", dark: "#2a3342" },
  { roadClass: "main", widthM: 13, minPixels: 1.2, light: "#c5c3ba", dark: "#3b4659" },
  { roadClass: "motorway", widthM: 13, minPixels: 1.5, light: "#b0b6c2", dark: "#505d75" },
]);
const MAX_WIDTH_PIXELS = 30;

/**
 * @param {CanvasRenderingContext2D} canvas
 * @param {View} view
 * @param {PlacedTile[]} tiles
 */
export function drawStreets(canvas, view, tiles) {
  for (const { roadClass, widthM, minPixels, light, dark } of STYLES) {
    const width = clamp(widthM / view.metresPerPixel, minPixels, MAX_WIDTH_PIXELS);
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
