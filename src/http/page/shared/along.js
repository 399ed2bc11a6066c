// Steps along a line on the screen, to mark its direction or to keep names off it.

import { apart } from "./gestures.js";

/** @import { Pixel } from "./types.js" */
/** @import { View } from "./view.js" */

/**
 * SVG path data for chevrons along a line, each `spacing` pixels after the last.
 * @param {Pixel[]} line
 * @param {number} spacing
 * @param {number} size from the middle of one to its tips
 * @param {(pixel: Pixel) => boolean} shows
 */
export function chevrons(line, spacing, size, shows) {
  let [path, next] = ["", spacing / 2];
  line.slice(1).forEach((to, at) => {
    const from = line[at] ?? to;
    const length = Math.hypot(to.x - from.x, to.y - from.y);
    const [right, down] = [(to.x - from.x) / length, (to.y - from.y) / length];
    for (; next < length; next += spacing) {
      const [x, y] = [from.x + right * next, from.y + down * next];
      if (!shows({ x, y })) continue;
      /** @type {(ahead: number, aside: number) => string} */
      const corner = (ahead, aside) =>
        `${x + size * (right * ahead - down * aside)} ${y + size * (down * ahead + right * aside)}`;
      path += `M${corner(-0.5, 1)}L${corner(0.5, 0)}L${corner(-0.5, -1)}`;
    }
    next -= length;
  });
  return path;
}

/**
 * A spot every few pixels along the part of a line that is on the screen.
 * @param {Pixel[]} line
 * @param {View} view
 */
export function spotsOn(line, view) {
  return line.slice(1).flatMap((to, at) => {
    const from = line[at] ?? to;
    const length = view.shows(from) || view.shows(to) ? Math.min(apart(from, to) / 6, 500) : 0;
    return Array.from({ length: Math.ceil(length) }, (_, step) => ({
      x: from.x + ((to.x - from.x) * step) / length,
      y: from.y + ((to.y - from.y) * step) / length,
    }));
  });
}
