// The service's status and points, fetched again only when they may have changed.

import { ask, readyStatus } from "../shared/api.js";

/** @import { Plan, Point, Status } from "./types.js" */

export const STATUS_LIFE_MS = 15_000;

export class Data {
  /** @type {Point[]} */
  points = [];
  /** @type {Status | undefined} */
  #status;
  #statusExpires = 0;
  /** The index and period of the points. */
  #basis = "";

  async status() {
    if (this.#status && Date.now() < this.#statusExpires) return this.#status;
    const status = await readyStatus();
    this.#statusExpires = Date.now() + STATUS_LIFE_MS;
    return (this.#status = status);
  }

  expire() {
    this.#statusExpires = 0;
  }

  /** @param {Plan["basis"]} basis */
  isFrom(basis) {
    return keyOf(basis) === this.#basis;
  }

  /** @param {string} [at] a time that picks the period */
  async loadPoints(at) {
    const collection = await ask({ path: at ? `points?${new URLSearchParams({ at })}` : "points" });
    /** @type {{geometry: {coordinates: [number, number]}, properties: Point}[]} */
    const features = collection.features;
    this.points = features.map(({ geometry, properties }) => {
      const [lon, lat] = geometry.coordinates;
      return { ...properties, lat, lon };
    });
    this.#basis = keyOf(collection);
  }
}

/** @param {Plan["basis"]} basis */
function keyOf({ index_version, period }) {
  return `${index_version} ${period ?? ""}`;
}
