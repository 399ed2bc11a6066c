// The pick-up points, sized and coloured by their chance of a fare.

import { roundDown } from "../shared/format.js";
import { pixelDistance } from "../shared/pixels.js";
import { clamp } from "../shared/view.js";

/** @import { Pixel, Point, View } from "./types.js" */

export const OUTLINE = "#5a1a0e66";
const MAX_CENTRAL_POINTS = 150;

export class Dots {
  /**
   * @param {Point[]} points
   * @param {number} maxChance of all periods, so that one colour scale serves them all
   * @param {boolean} isOnStreets makes them smaller, so that the streets show between them
   */
  constructor(points, maxChance = 0, isOnStreets = false) {
    this.scale = isOnStreets ? 0.55 : 1;
    // The best are drawn last, on top.
    this.points = points.toSorted((a, b) => a.probability - b.probability);
    const best = Math.max(maxChance, 0.01);
    const step = roundDown(best / 5);
    /** The colour scale ends at this round chance. */
    this.topChance = Math.min(1, Math.ceil(best / step) * step);
  }

  /** An event or a block may lie beyond the end of the scale. @param {number} chance */
  #share(chance) {
    return Math.min(chance / this.topChance, 1);
  }

  /**
   * The colour goes from straw to wine. It also darkens, so the order shows without colour vision.
   * @param {number} chance
   */
  colour(chance) {
    const share = this.#share(chance);
    return `oklch(${0.88 - 0.42 * share} ${0.13 + 0.06 * share} ${92 - 102 * share})`;
  }

  /**
   * Returns a colour for text on a dot.
   * @param {number} chance
   */
  ink(chance) {
    return this.#share(chance) < 0.66 ? "#17202e" : "#fff";
  }

  /**
   * Dots shrink where they would crowd: among many points, or from far away.
   * @param {number} chance
   * @param {View} view
   */
  radius(chance, view) {
    const sparseness = 2 ** (view.zoom - 13) / Math.sqrt(this.points.length);
    const largest = clamp(this.scale * 26 * Math.sqrt(sparseness), 5, this.scale * 15);
    return largest * (0.25 + 0.75 * Math.sqrt(this.#share(chance)));
  }

  /**
   * @param {CanvasRenderingContext2D} canvas
   * @param {View} view
   * @param {string[]} avoided
   */
  draw(canvas, view, avoided) {
    canvas.strokeStyle = OUTLINE;
    for (const point of this.points) {
      const { x, y } = view.pixelOf(point);
      const radius = this.radius(point.probability, view);
      if (!view.shows({ x, y }, radius)) continue;
      canvas.fillStyle = avoided.includes(point.id) ? "#8886" : this.colour(point.probability);
      canvas.beginPath();
      canvas.arc(x, y, radius, 0, 2 * Math.PI);
      canvas.fill();
      canvas.stroke();
    }
  }

  /**
   * @param {Pixel} pixel
   * @param {View} view
   * @param {number} reach in pixels
   */
  nearest(pixel, view, reach) {
    /** @type {Point | undefined} */
    let found;
    for (const point of this.points) {
      const distance = pixelDistance(view.pixelOf(point), pixel);
      if (distance > reach) continue;
      found = point;
      reach = distance;
    }
    return found;
  }

  /** Returns the central points: few enough to tell apart, and none far out at an airport. */
  central() {
    const lat = median(this.points.map((point) => point.lat));
    const lon = median(this.points.map((point) => point.lon));
    /** @param {Point} point */
    const remoteness = (point) => Math.hypot(point.lat - lat, point.lon - lon);
    const furthest = 2.5 * median(this.points.map(remoteness));
    const near = this.points.filter((point) => remoteness(point) <= furthest);
    return near.sort((a, b) => remoteness(a) - remoteness(b)).slice(0, MAX_CENTRAL_POINTS);
  }
}

/** @param {number[]} values */
function median(values) {
  return values.toSorted((a, b) => a - b)[values.length >> 1] ?? 0;
}
