// Guides from stop to stop, where the service has no turns to give.

import { Line, bearing, metresBetween, placeText, wrapDegrees } from "../shared/line.js";

/** @import { Answer, Fix, Guide } from "./types.js" */

/** A stop is the middle of an area, and no street need go through it. */
const REACHED_M = 75;
/** A cab that gets this much further from its next stop than it has been is off the route. */
const DETOUR_M = 400;
const NEAR_STOPS = 3;

/** @implements {Guide} */
export class StopGuide {
  isByStops = true;
  #passed = 0;
  #closestM = Infinity;

  /**
   * @param {Answer} answer
   * @param {Fix} fix
   */
  constructor(answer, fix) {
    this.answer = answer;
    this.cab = fix;
    this.line = new Line(answer.polyline6);
    this.goals = [...answer.route, ...(answer.last_leg ? [answer.last_leg] : [])];
  }

  /** @param {Fix} fix */
  follow(fix) {
    this.cab = fix;
    for (const goal of this.goals.slice(this.#passed)) {
      const awayM = metresBetween(fix, goal);
      if (awayM > REACHED_M) {
        this.#closestM = Math.min(this.#closestM, awayM);
        return awayM > this.#closestM + DETOUR_M ? "off" : "on";
      }
      this.#passed++;
      this.#closestM = Infinity;
    }
    return "finished";
  }

  get start() {
    return this.cab;
  }

  get maneuvers() {
    const goal = this.goals[this.#passed];
    const stop = this.answer.route[this.#passed];
    if (!goal) return [];
    const way = bearing(this.cab, goal);
    const pointer = {
      bearing: way,
      degreesRight: wrapDegrees(way - (this.cab.heading ?? 0)),
      stopNumber: stop && this.#passed + 1,
    };
    const metres = metresBetween(this.cab, goal);
    return [{ key: placeText(goal), turn: "head", street: stop?.name ?? "", metres, pointer }];
  }

  get stops() {
    const ahead = this.answer.route.slice(this.#passed);
    const start = ahead[0] ? (ahead[0].cumulative_m ?? 0) - metresBetween(this.cab, ahead[0]) : 0;
    return ahead.map((stop, index) => ({
      ...stop,
      number: this.#passed + index + 1,
      metres: (stop.cumulative_m ?? 0) - start,
    }));
  }

  get lines() {
    // OSRM's line follows the streets, though it comes with no turns.
    if (this.answer.first_leg === "osrm") return { near: [], far: this.line.places };
    const [next, ...later] = this.goals.slice(this.#passed, this.#passed + NEAR_STOPS);
    return next ? { near: [this.cab, next], far: [next, ...later] } : { near: [], far: [] };
  }
}
