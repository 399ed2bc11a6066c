// What the user has put on the map, and the plan for it.

/** @import { Place, Plan } from "./types.js" */

export class Scene {
  selected = 0;
  /** Which of a single cab's routes is on show. The best is 0. */
  alternative = 0;
  /** @type {Plan | undefined} */
  plan;

  /**
   * @param {{cabs: Place[], avoided: string[]}} start
   * @param {() => void} onChange
   */
  constructor({ cabs, avoided }, onChange) {
    this.cabs = cabs;
    this.avoided = avoided;
    this.onChange = onChange;
  }

  /** The place, among the plan's outcomes, of the one whose stops are shown. */
  get featured() {
    return this.plan?.fleet ? this.selected : this.alternative;
  }

  /** @param {number} place among the plan's outcomes */
  feature(place) {
    if (this.plan?.fleet) this.selected = place;
    else this.alternative = place;
    this.onChange();
  }

  /**
   * @param {number} cab one past the last adds a cab
   * @param {Place} place
   */
  move(cab, { lat, lon }) {
    // About a metre, which keeps the curl line short.
    this.cabs[cab] = { lat: Number(lat.toFixed(5)), lon: Number(lon.toFixed(5)) };
    this.select(cab);
  }

  /** @param {number} cab */
  select(cab) {
    this.selected = cab;
    this.onChange();
  }

  /** @param {number} cab */
  remove(cab) {
    if (this.cabs.length === 1) return;
    this.cabs.splice(cab, 1);
    this.select(Math.min(cab, this.cabs.length - 1));
  }

  /**
   * @param {string} id
   * @param {boolean} isAvoided
   */
  avoid(id, isAvoided) {
    this.avoided = this.avoided.filter((other) => other !== id).concat(isAvoided ? id : []);
    this.onChange();
  }
}
