// The service's status, points and backdrop, fetched again only when they may have changed.

import { Refusal, ask } from "./api.js";
import { percent } from "./format.js";
import { loadBackdrop } from "./ground.js";

/** @import { Plan, Point, Status } from "./types.js" */

export const STATUS_LIFE_MS = 15_000;

export class Data {
  /** @type {Point[]} */
  points = [];
  /** @type {import("./ground.js").Backdrop | undefined} */
  backdrop;
  /** @type {Status | undefined} */
  #status;
  #statusExpires = 0;
  /** The index and period of the points. */
  #basis = "";

  async status() {
    if (this.#status && Date.now() < this.#statusExpires) return this.#status;
    /** @type {Status} */
    const status = await ask({ path: "status" });
    if (!status.ready) {
      const progress = status.building ? `: ${percent(status.building.fraction)} done` : "";
      throw new Refusal({
        code: "not_ready",
        detail: `the service is building its index${progress}`,
      });
    }
    if (status.built_at !== this.#status?.built_at)
      this.backdrop = await loadBackdrop(status.backdrop);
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
