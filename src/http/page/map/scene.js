// What the user has put on the map, and the plan for it.

/** @import { Cab, Place, Plan } from "./types.js" */

/** Rounding to about a metre keeps the curl line short. @type {(place: Place) => Place} */
const rounded = ({ lat, lon }) => ({ lat: Number(lat.toFixed(5)), lon: Number(lon.toFixed(5)) });

export class Scene {
  selected = 0;
  /** This numbers the route on show for a single cab. The best route is 0. */
  alternative = 0;
  /** @type {Plan | undefined} */
  plan;

  /**
   * @param {{cabs: Cab[], avoided: string[]}} start
   * @param {() => void} onChange
   */
  constructor({ cabs, avoided }, onChange) {
    this.cabs = cabs;
    this.avoided = avoided;
    this.onChange = onChange;
  }

  /** Returns the index of the plan's outcome whose stops are shown, or -1 if it has none yet. */
  get featured() {
    if (!this.plan?.fleet) return this.alternative;
    return this.plan.numbers.indexOf(this.cabs[this.selected]?.number ?? 0);
  }

  /** @param {number} index among the plan's outcomes */
  feature(index) {
    const cab = this.cabs.findIndex(({ number }) => number === this.plan?.numbers[index]);
    if (!this.plan?.fleet) this.alternative = index;
    else if (cab >= 0) this.selected = cab;
    this.onChange();
  }

  /**
   * @param {number} cab one past the last adds a cab
   * @param {Place} place
   */
  move(cab, place) {
    const number = this.cabs[cab]?.number ?? (this.cabs.at(-1)?.number ?? 0) + 1;
    this.cabs[cab] = { ...rounded(place), number };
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
