// Glides from one position of the cab to the next, so that the map does not jump once a second.

import { interpolate, metresBetween, wrapDegrees } from "../shared/line.js";

/** @import { Place } from "./types.js" */
/** @typedef {Place & {heading: number, zoom: number}} Pose */

const GLIDE_MS = 600;
const MAX_GLIDE_M = 300;
const REDUCED_MOTION = matchMedia("(prefers-reduced-motion: reduce)");

export class Camera {
  /** @type {{from: Pose, to: Pose, start: number} | undefined} */
  #move;

  /** @param {Pose} to */
  aim(to) {
    if (JSON.stringify(to) === JSON.stringify(this.#move?.to)) return;
    const from = this.pose();
    const glides = from && metresBetween(from, to) < MAX_GLIDE_M && !REDUCED_MOTION.matches;
    this.#move = { from: from ?? to, to, start: glides ? performance.now() : -Infinity };
  }

  get isMoving() {
    return performance.now() < (this.#move?.start ?? -Infinity) + GLIDE_MS;
  }

  /** @returns {Pose | undefined} */
  pose() {
    if (!this.#move) return undefined;
    const { from, to, start } = this.#move;
    const share = Math.min((performance.now() - start) / GLIDE_MS, 1);
    return {
      ...interpolate(from, to, share),
      heading: from.heading + wrapDegrees(to.heading - from.heading) * share,
      zoom: from.zoom + (to.zoom - from.zoom) * share,
    };
  }
}
