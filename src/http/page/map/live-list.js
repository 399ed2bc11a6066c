// Follows `GET /cabs` while the page is visible, lists the cabs in the panel and hands them to the map.

import { fetchJson, problemOf } from "../shared/api.js";
import { byId, fill, fillIfChanged, html } from "../shared/dom.js";
import { count } from "../shared/format.js";
import { Updater } from "../shared/updater.js";
import { adviceText, askedTime } from "./live-cabs.js";
import { explain } from "./problems.js";

/** @import { CityMap } from "./map.js" */
/** @import { LiveCab } from "./types.js" */

const REFRESH_MS = 3000;
const MAX_ROWS = 20;

export class LiveList {
  /** @type {LiveCab[]} */
  #cabs = [];
  #search = byId("live-search", HTMLInputElement);
  #shown = byId("live-shown", HTMLInputElement);
  #updater = new Updater(() => this.#refresh());
  #isStarted = false;

  /** @param {CityMap} map */
  constructor(map) {
    this.map = map;
    this.#search.oninput = this.#shown.onchange = () => this.#show();
  }

  /** Call this once the service is known to accept the page's key. */
  start() {
    if (this.#isStarted) return;
    this.#isStarted = true;
    document.addEventListener("visibilitychange", () => this.#updater.run());
    void this.#updater.run();
  }

  /** @param {LiveCab} cab */
  select(cab) {
    this.map.live.selectedId = cab.cab_id;
    this.#show();
    byId("live-rows").querySelector(".selected")?.scrollIntoView({ block: "nearest" });
  }

  async #refresh() {
    if (document.hidden) return Infinity;
    const fault = byId("live-fault");
    const hadCabs = this.#cabs.length > 0;
    try {
      this.#cabs = (await fetchJson({ path: "cabs" })).cabs;
      fault.hidden = true;
    } catch (error) {
      fault.hidden = false;
      fill(fault, `This list is out of date. ${explain(problemOf(error))}`);
    }
    if (hadCabs || this.#cabs.length > 0) this.#show();
    return REFRESH_MS;
  }

  #show() {
    const { live } = this.map;
    const wanted = this.#search.value.trim().toLowerCase();
    const found = this.#cabs.filter((cab) => cab.cab_id.toLowerCase().includes(wanted));
    // Places that could not be refreshed would mislead.
    live.cabs = this.#shown.checked && byId("live-fault").hidden ? found : [];
    this.map.redraw();
    byId("live").hidden = this.#cabs.length === 0;
    byId("live-key").hidden = live.cabs.length === 0;
    fill(byId("live-count"), count(this.#cabs.length, "live cab"));

    const listed = found.filter((cab, index) => index < MAX_ROWS || cab.cab_id === live.selectedId);
    this.#showRows(listed);
    const rest = found.length - listed.length;
    const more = rest > 0 && `${count(rest, "more cab")}; type an id to find one`;
    fill(byId("live-rest"), found.length > 0 ? more : "No cab has such an id");
  }

  /** @param {LiveCab[]} cabs */
  #showRows(cabs) {
    const body = byId("live-rows");
    const focusedId = body.querySelector(":focus")?.textContent;
    fillIfChanged(body, ...cabs.map((cab) => this.#row(cab)));
    for (const button of body.querySelectorAll("button")) {
      const isSelected = button.textContent === this.map.live.selectedId;
      button.ariaCurrent = String(isSelected);
      button.closest("tr")?.classList.toggle("selected", isSelected);
      if (button.textContent === focusedId) button.focus({ preventScroll: true });
    }
  }

  /** @param {LiveCab} cab */
  #row(cab) {
    const onclick = () => {
      // A row outlives a refresh in which only the place changed.
      const place = this.#cabs.find(({ cab_id }) => cab_id === cab.cab_id)?.expected;
      if (place) this.map.view.panTo(this.map.view.pixelOf(place));
      this.select(cab);
    };
    const cells = [html("button", { onclick }, cab.cab_id), adviceText(cab), askedTime(cab)];
    return html("tr", {}, ...cells.map((content) => html("td", {}, content)));
  }
}
