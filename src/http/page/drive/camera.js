// Glides from one position of the cab to the next, so that the map does not jump once a second.

import { between, metres, shortWay } from "../shared/line.js";

/** @import { Place } from "./types.js" */
/** @typedef {Place & {heading: number, zoom: number}} Shot */

const GLIDE_MS = 600;
const LONGEST_GLIDE_M = 300;
const WANTS_NO_MOTION = matchMedia("(prefers-reduced-motion: reduce)");

export class Camera {
  /** @type {{from: Shot, to: Shot, start: number} | undefined} */
  #move;

  /** @param {Shot} to */
  aim(to) {
    if (JSON.stringify(to) === JSON.stringify(this.#move?.to)) return;
    const from = this.shot();
    const glides = from && metres(from, to) < LONGEST_GLIDE_M && !WANTS_NO_MOTION.matches;
    this.#move = { from: from ?? to, to, start: glides ? performance.now() : -Infinity };
  }

  get isMoving() {
    return performance.now() < (this.#move?.start ?? -Infinity) + GLIDE_MS;
  }

  /** @returns {Shot | undefined} */
  shot() {
    if (!this.#move) return undefined;
    const { from, to, start } = this.#move;
    const share = Math.min((performance.now() - start) / GLIDE_MS, 1);
    return {
      ...between(from, to, share),
      heading: from.heading + shortWay(to.heading - from.heading) * share,
      zoom: from.zoom + (to.zoom - from.zoom) * share,
    };
  }
}
