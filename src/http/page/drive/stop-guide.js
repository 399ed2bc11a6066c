// Guides from stop to stop, where the service has no turns to give.

import { Line, bearing, metres, shortWay } from "../shared/line.js";
import { compass } from "./words.js";

/** @import { Answer, Fix, Guide } from "./types.js" */

/** A stop is the middle of an area, and no street need go through it. */
const REACHED_M = 75;
/** The way to a stop may lead this much further from it, before it counts as another way. */
const DETOUR_M = 400;
const NEAR_STOPS = 3;

/** @implements {Guide} */
export class StopGuide {
  isByStops = true;
  #passed = 0;
  /** The nearest that the cab has been to its next goal. */
  #closest = Infinity;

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
      const away = metres(fix, goal);
      if (away > REACHED_M) {
        this.#closest = Math.min(this.#closest, away);
        return away > this.#closest + DETOUR_M ? "off" : "on";
      }
      [this.#passed, this.#closest] = [this.#passed + 1, Infinity];
    }
    return "finished";
  }

  get instruction() {
    const [goal, stop] = [this.goals[this.#passed], this.answer.route[this.#passed]];
    if (!goal) return { headline: "End of the route" };
    const way = bearing(this.cab, goal);
    return {
      action: `Head ${compass(way)} to`,
      headline: stop ? (stop.name ?? `Stop ${this.#passed + 1}`) : "Home",
      metres: metres(this.cab, goal),
      sign: shortWay(way - (this.cab.heading ?? 0)),
    };
  }

  get stops() {
    const ahead = this.answer.route.slice(this.#passed);
    const start = ahead[0] ? (ahead[0].cumulative_m ?? 0) - metres(this.cab, ahead[0]) : 0;
    return ahead.map((stop, place) => ({
      ...stop,
      number: this.#passed + place + 1,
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
