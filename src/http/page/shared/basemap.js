// What lies under a route: the service's streets or its backdrop, and the operator's tiles.

import { fetchJson } from "./api.js";
import { drawBackdrop, loadBackdrop } from "./backdrop.js";
import { fill, html } from "./dom.js";
import { drawNames } from "./street-names.js";
import { StreetTiles } from "./street-tiles.js";
import { drawStreets } from "./streets.js";
import { SYSTEM_IS_DARK } from "./theme.js";
import { Tiles } from "./tiles.js";

/** @import { NameOptions, Status, View } from "./types.js" */

export class Basemap {
  /** @type {import("./backdrop.js").Backdrop | undefined} */
  #backdrop;
  /** @type {StreetTiles | undefined} */
  #streets;
  /** @type {Tiles | undefined} */
  #tiles;
  #tileCredit = "";
  #builtAt = "";

  /**
   * @param {HTMLElement} credit is filled with the names of the sources
   * @param {() => void} redraw
   */
  constructor(credit, redraw) {
    this.credit = credit;
    this.redraw = redraw;
    SYSTEM_IS_DARK.addEventListener("change", redraw);
    fetchJson({ path: "assets/tiles.json" }).then(({ url, attribution }) => {
      if (!url) return;
      this.#tiles = new Tiles(url, redraw);
      this.#tileCredit = attribution;
      this.#showCredit();
    }, console.warn);
  }

  /** @param {Status} status */
  async update({ built_at, index_version, has_streets, backdrop }) {
    if (built_at === this.#builtAt) return;
    this.#builtAt = built_at;
    if (!has_streets) this.#streets = undefined;
    else if (this.#streets?.version !== index_version) {
      this.#streets = new StreetTiles(index_version, this.redraw);
    }
    this.#backdrop = has_streets ? undefined : await loadBackdrop(backdrop);
    this.#showCredit();
  }

  #showCredit() {
    const href = "https://www.openstreetmap.org/copyright";
    const link = html("a", { href, target: "_blank", rel: "noreferrer" }, "OpenStreetMap");
    const streets = this.#streets ? ["© ", link, " contributors"] : [];
    const gap = this.#streets && this.#tileCredit && " · ";
    fill(this.credit, ...streets, gap, this.#tileCredit);
    this.credit.hidden = !this.credit.textContent;
    this.redraw();
  }

  /**
   * @param {CanvasRenderingContext2D} canvas
   * @param {View} view
   */
  draw(canvas, view) {
    if (this.#backdrop) drawBackdrop(canvas, view, this.#backdrop);
    if (this.#streets) drawStreets(canvas, view, this.#streets.inView(view));
    this.#tiles?.draw(canvas, view);
  }

  /**
   * @param {CanvasRenderingContext2D} canvas
   * @param {View} view
   * @param {NameOptions} options
   */
  drawNames(canvas, view, options) {
    // The operator's tiles have names of their own.
    if (!this.#streets || this.#tiles?.hasLoaded) return;
    drawNames(canvas, view, this.#streets.inView(view), options);
  }
}
