// Geometry on the screen: distances, and steps along a line.

import { segments } from "./line.js";

/** @import { Pixel, View } from "./types.js" */

/** @type {(a: Pixel, b: Pixel) => number} */
export const pixelDistance = (a, b) => Math.hypot(a.x - b.x, a.y - b.y);

/** @type {(a: Pixel, b: Pixel) => Pixel} */
export const midpoint = (a, b) => ({ x: (a.x + b.x) / 2, y: (a.y + b.y) / 2 });

/**
 * Returns SVG path data for the visible chevrons along a line, each `spacing` pixels after the last.
 * @param {Pixel[]} line
 * @param {number} spacing
 * @param {number} size pixels from the middle of a chevron to its tips
 * @param {View} view
 */
export function chevrons(line, spacing, size, view) {
  let path = "";
  let next = spacing / 2;
  for (const { from, to } of segments(line)) {
    const length = pixelDistance(from, to);
    const right = (to.x - from.x) / length;
    const down = (to.y - from.y) / length;
    for (; next < length; next += spacing) {
      const x = from.x + right * next;
      const y = from.y + down * next;
      if (!view.shows({ x, y })) continue;
      /** @type {(ahead: number, aside: number) => string} */
      const corner = (ahead, aside) =>
        `${x + size * (right * ahead - down * aside)} ${y + size * (down * ahead + right * aside)}`;
      path += `M${corner(-0.5, 1)}L${corner(0.5, 0)}L${corner(-0.5, -1)}`;
    }
    next -= length;
  }
  return path;
}

/**
 * Returns a spot every few pixels along the visible part of a line, to keep street names off it.
 * @param {Pixel[]} line
 * @param {View} view
 */
export function spotsOn(line, view) {
  const visible = segments(line).filter(({ from, to }) => view.shows(from) || view.shows(to));
  return visible.flatMap(({ from, to }) => {
    const steps = Math.min(pixelDistance(from, to) / 6, 500);
    return Array.from({ length: Math.ceil(steps) }, (_, step) => ({
      x: from.x + ((to.x - from.x) * step) / steps,
      y: from.y + ((to.y - from.y) * step) / steps,
    }));
  });
}
