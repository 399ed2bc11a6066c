// The closures and events that are in force at the chosen time.

import { fetchJson } from "../shared/api.js";
import { byId, fill, svg } from "../shared/dom.js";

/** @import { Place, Status, View } from "./types.js" */

/** @typedef {{type: string, coordinates: [number, number][][]}} Geometry */
/** @typedef {{features: {geometry: Geometry}[], events: (Place & {name: string})[]}} InForce */

export class Closures {
  /** This changes whenever something starts or ends. */
  key = "";
  /** @type {InForce} */
  #inForce = { features: [], events: [] };
  /** @type {{status: Status, at?: string} | undefined} */
  #loadedFor;

  /**
   * Asks again for each new status, so that a closure comes and goes by itself.
   * @param {Status} status
   * @param {string} [at]
   */
  async load(status, at) {
    if (this.#loadedFor?.status === status && this.#loadedFor.at === at) return;
    const path = at ? `closures?${new URLSearchParams({ at })}` : "closures";
    this.#inForce = await fetchJson({ path });
    this.#loadedFor = { status, at };
    this.key = JSON.stringify(this.#inForce);
  }

  /** @param {View} view */
  draw(view) {
    const { features, events } = this.#inForce;
    const shapes = features.map(({ geometry }) => {
      const lines = geometry.coordinates.map((line) => {
        const pixels = view.pixelsOf(line.map(([lon, lat]) => ({ lat, lon })));
        return `M${pixels.map(({ x, y }) => `${x},${y}`).join(" ")}`;
      });
      const kind = geometry.type === "Polygon" ? "closure area" : "closure";
      return svg("path", { d: lines.join(""), class: kind });
    });
    const markers = events.map((event) => {
      const { x, y } = view.pixelOf(event);
      const ring = svg("circle", { cx: x, cy: y, r: 16 });
      return svg("g", { class: "event" }, ring, svg("text", { x, y: y - 22 }, event.name));
    });
    fill(byId("closures", SVGElement), ...shapes, ...markers);
    byId("closed-key").hidden = shapes.length === 0;
  }
}
