// The service's status and points, fetched again only when they may have changed.

import { ServiceError, fetchJson, readyStatus } from "../shared/api.js";

/** @import { DataVersion, Point, Status } from "./types.js" */

export const STATUS_LIFE_MS = 15_000;

export class ServiceData {
  /** @type {Point[]} */
  points = [];
  /** @type {Status | undefined} */
  #status;
  #statusExpires = 0;
  #pointsVersion = "";

  async status() {
    if (this.#status && Date.now() < this.#statusExpires) return this.#status;
    const status = await readyStatus();
    if ("cab_id" in status) {
      const detail = "this key is a driver's, and the map needs an API key";
      throw new ServiceError({ code: "unauthorized", detail });
    }
    this.#status = status;
    this.#statusExpires = Date.now() + STATUS_LIFE_MS;
    return this.#status;
  }

  expire() {
    this.#statusExpires = 0;
  }

  /** @param {DataVersion} version */
  hasPointsOf(version) {
    return keyOf(version) === this.#pointsVersion;
  }

  /** @param {string} [at] a time that picks the period */
  async loadPoints(at) {
    const collection = await fetchJson({
      path: at ? `points?${new URLSearchParams({ at })}` : "points",
    });
    /** @type {{geometry: {coordinates: [number, number]}, properties: Point}[]} */
    const features = collection.features;
    this.points = features.map(({ geometry, properties }) => {
      const [lon, lat] = geometry.coordinates;
      return { ...properties, lat, lon };
    });
    this.#pointsVersion = keyOf(collection);
  }
}

/** @param {DataVersion} version */
function keyOf({ index_version, period }) {
  return `${index_version} ${period ?? ""}`;
}
