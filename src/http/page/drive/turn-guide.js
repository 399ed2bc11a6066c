// Guides turn by turn, along a route that follows the streets.

import { Line, metres, shortWay } from "../shared/line.js";
import { turnInWords } from "./words.js";

/** @import { Answer, Fix, Guide } from "./types.js" */

/** A fix may lie this far from the line, and as far again as it is unsure, up to twice that. */
const ASTRAY_M = 30;
/** The line passes some streets twice, so the cab is looked for only near where it last was. */
const [LOOK_BACK_M, LOOK_AHEAD_M] = [30, 60];
/** In choosing the spot on the line, facing the other way counts as this much further off. */
const WRONG_WAY_M = 40;
/** One stray fix is no reason for a new route. */
const STRAY_FIXES = 2;
/** A turn is still shown this far past it, and the route is over this far before its end. */
const [PAST_TURN_M, END_M] = [5, 15];
/** The bold line is at least this long, and reaches this far past the next turn. */
const [NEAR_M, BEYOND_TURN_M, FAR_M] = [350, 120, 700];

/** @implements {Guide} */
export class TurnGuide {
  isByStops = false;
  /** Metres along the line. */
  #along = 0;
  #strayFixes = 0;

  /**
   * @param {Answer} answer
   * @param {Fix} fix
   */
  constructor(answer, fix) {
    this.answer = answer;
    this.cab = this.lastOnLine = fix;
    this.line = new Line(answer.polyline6);
    this.scale = this.line.length / (answer.distance_m || 1);
    const steps = answer.directions ?? [];
    const total = steps.reduce((sum, step) => sum + step.distance_m, 0);
    let driven = 0;
    this.turns = steps.map((step) => {
      const along = (driven / (total || 1)) * this.line.length;
      driven += step.distance_m;
      return { ...step, along };
    });
  }

  /** @param {Fix} fix */
  follow(fix) {
    // After a gap in the signal, the cab may have gone round corners.
    const ahead = LOOK_AHEAD_M + 2 * metres(this.lastOnLine, fix);
    const feet = this.line.feet(fix, this.#along - LOOK_BACK_M, this.#along + ahead);
    /** @param {(typeof feet)[number]} foot */
    const misfit = ({ away, along, heading }) =>
      away +
      (WRONG_WAY_M * Math.abs(shortWay((fix.heading ?? heading) - heading))) / 180 +
      Math.abs(along - this.#along) / 20;
    const [foot] = feet.sort((a, b) => misfit(a) - misfit(b));
    const allowed = ASTRAY_M + Math.min(fix.accuracy, 2 * ASTRAY_M);
    if (!foot || foot.away > allowed) {
      this.cab = fix;
      const isFarOff = !foot || foot.away > 2 * allowed + fix.accuracy;
      return ++this.#strayFixes >= STRAY_FIXES || isFarOff ? "off" : "on";
    }
    [this.#along, this.#strayFixes, this.lastOnLine] = [Math.max(this.#along, foot.along), 0, fix];
    const isWrongWay = Math.abs(shortWay((fix.heading ?? foot.heading) - foot.heading)) > 135;
    this.cab = isWrongWay ? fix : { ...fix, lat: foot.lat, lon: foot.lon, heading: foot.heading };
    return this.#along >= this.line.length - END_M ? "finished" : "on";
  }

  get #turnsAhead() {
    return this.turns.slice(1).filter((turn) => turn.along + PAST_TURN_M > this.#along);
  }

  get instruction() {
    const [next, after] = this.#turnsAhead;
    if (!next) return { headline: "End of the route" };
    const then = after && Object.values(turnInWords(after)).join(" ");
    const metres = Math.max(next.along - this.#along, 0);
    return { ...turnInWords(next), metres, sign: next.turn, then };
  }

  get stops() {
    const stops = this.answer.route.map((stop, place) => {
      const metres = (stop.cumulative_m ?? 0) * this.scale - this.#along;
      return { ...stop, number: place + 1, metres };
    });
    return stops.filter((stop) => stop.metres >= 0);
  }

  get lines() {
    const turn = this.#turnsAhead[0]?.along ?? 0;
    const near = Math.max(this.#along + NEAR_M, turn + BEYOND_TURN_M);
    return { near: this.line.slice(this.#along, near), far: this.line.slice(near, near + FAR_M) };
  }
}
