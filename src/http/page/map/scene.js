// What the user has put on the map, and the plan for it.

/** @import { Place, Plan } from "./types.js" */

export class Scene {
  selected = 0;
  /** This numbers the route on show for a single cab. The best route is 0. */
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

  /** Returns the index of the plan's outcome whose stops are shown. */
  get featured() {
    return this.plan?.fleet ? this.selected : this.alternative;
  }

  /** @param {number} index among the plan's outcomes */
  feature(index) {
    if (this.plan?.fleet) this.selected = index;
    else this.alternative = index;
    this.onChange();
  }

  /**
   * @param {number} cab one past the last adds a cab
   * @param {Place} place
   */
  move(cab, { lat, lon }) {
    // Rounding to about a metre keeps the curl line short.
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
