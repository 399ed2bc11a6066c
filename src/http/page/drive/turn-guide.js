// Guides turn by turn, along a route that follows the streets.

import { Line, metresBetween, wrapDegrees } from "../shared/line.js";
import { turnInWords } from "./words.js";

/** @import { Answer, Fix, Guide } from "./types.js" */

/** A fix may lie this far from the line. Its inaccuracy adds up to twice as much again. */
const TOLERANCE_M = 30;
/** The line passes some streets twice, so the cab is looked for only near where it last was. */
const LOOK_BACK_M = 30;
const LOOK_AHEAD_M = 60;
/** In choosing the spot on the line, facing the other way counts as this much further off. */
const WRONG_WAY_M = 40;
/** One stray fix is no reason for a new route. */
const STRAY_FIXES = 2;
const SHOWN_PAST_TURN_M = 5;
const FINISHED_WITHIN_M = 15;
/** The near line is bold, and reaches past the next turn. The far line continues it. */
const MIN_NEAR_LINE_M = 350;
const BEYOND_TURN_M = 120;
const FAR_LINE_M = 700;

/** @implements {Guide} */
export class TurnGuide {
  isByStops = false;
  #alongM = 0;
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
    const ahead = LOOK_AHEAD_M + 2 * metresBetween(this.lastOnLine, fix);
    const matches = this.line.projections(fix, this.#alongM - LOOK_BACK_M, this.#alongM + ahead);
    /** @param {(typeof matches)[number]} match */
    const penalty = ({ away, along, heading }) =>
      away +
      (WRONG_WAY_M * Math.abs(wrapDegrees((fix.heading ?? heading) - heading))) / 180 +
      Math.abs(along - this.#alongM) / 20;
    const [match] = matches.sort((a, b) => penalty(a) - penalty(b));
    const allowed = TOLERANCE_M + Math.min(fix.accuracy, 2 * TOLERANCE_M);
    if (!match || match.away > allowed) {
      this.cab = fix;
      const isFarOff = !match || match.away > 2 * allowed + fix.accuracy;
      return ++this.#strayFixes >= STRAY_FIXES || isFarOff ? "off" : "on";
    }
    this.#alongM = Math.max(this.#alongM, match.along);
    this.#strayFixes = 0;
    this.lastOnLine = fix;
    const isWrongWay = Math.abs(wrapDegrees((fix.heading ?? match.heading) - match.heading)) > 135;
    this.cab = isWrongWay
      ? fix
      : { ...fix, lat: match.lat, lon: match.lon, heading: match.heading };
    return this.#alongM >= this.line.length - FINISHED_WITHIN_M ? "finished" : "on";
  }

  get #turnsAhead() {
    return this.turns.slice(1).filter((turn) => turn.along + SHOWN_PAST_TURN_M > this.#alongM);
  }

  get instruction() {
    const [next, after] = this.#turnsAhead;
    if (!next) return { headline: "End of the route" };
    const then = after && Object.values(turnInWords(after)).join(" ");
    const metres = Math.max(next.along - this.#alongM, 0);
    return { ...turnInWords(next), metres, sign: next.turn, then };
  }

  get stops() {
    const stops = this.answer.route.map((stop, index) => {
      const metres = (stop.cumulative_m ?? 0) * this.scale - this.#alongM;
      return { ...stop, number: index + 1, metres };
    });
    return stops.filter((stop) => stop.metres >= 0);
  }

  get lines() {
    const turn = this.#turnsAhead[0]?.along ?? 0;
    const near = Math.max(this.#alongM + MIN_NEAR_LINE_M, turn + BEYOND_TURN_M);
    return {
      near: this.line.slice(this.#alongM, near),
      far: this.line.slice(near, near + FAR_LINE_M),
    };
  }
}
