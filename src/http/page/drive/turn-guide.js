// Guides turn by turn, along a route that follows the streets. The cab's place on the line may slip
// back and forth with the GPS, so a turn counts as made only on evidence that drift cannot give.

import { Line, RADIANS, bearing, metresBetween, placeText, wrapDegrees } from "../shared/line.js";

/** @import { Answer, Fix, Guide, Place, Step } from "./types.js" */
/** @typedef {Step & {key: string, alongM: number, headingIn: number, headingOut: number}} Turn */

/** A fix may lie this far from the line. Its inaccuracy adds up to twice as much again. */
const TOLERANCE_M = 30;
/** The line passes some streets twice, so the cab is looked for only near where it has got to. */
const LOOK_BACK_M = 40;
const LOOK_AHEAD_M = 60;
/** In choosing the spot on the line, facing the other way counts as this much further off. */
const WRONG_WAY_M = 40;
const WRONG_WAY_DEGREES = 135;
/** One stray fix is no reason for a new route. */
const STRAY_FIXES = 2;
/** A cab this far beyond a corner, or three times its accuracy, has not merely drifted there. */
const MIN_DRIFT_M = 20;
const MAX_DRIFT_M = 60;
/** A cab has turned once its heading is this much nearer to the new street's than to the old. */
const TURNED_DEGREES = 25;
/** A street's direction at a corner is measured over this length. */
const CORNER_M = 12;
const FINISHED_WITHIN_M = 20;
/** The near line is bold, and reaches past the next turn. The far line continues it. */
const MIN_NEAR_LINE_M = 350;
const BEYOND_TURN_M = 120;
const FAR_LINE_M = 700;

/** @type {(a: number, b: number) => number} */
const angleBetween = (a, b) => Math.abs(wrapDegrees(a - b));

/** @type {(fix: Fix, turn: Turn) => boolean} */
const hasTurned = ({ heading }, { headingIn, headingOut }) =>
  heading !== undefined &&
  angleBetween(heading, headingOut) + TURNED_DEGREES < angleBetween(heading, headingIn);

/** @type {(fix: Fix) => number} */
const driftM = ({ accuracy }) => Math.min(Math.max(MIN_DRIFT_M, 3 * accuracy), MAX_DRIFT_M);

/**
 * Says whether a turn is made, given how far beyond it this fix lies, and the one before.
 * @type {(turn: Turn, fix: Fix, beyondM: number, previousBeyondM: number) => boolean}
 */
function isMade(turn, fix, beyondM, previousBeyondM) {
  // Only the phone's own heading, which comes with a speed, is proof of a turn.
  const isSure = fix.accuracy === 0 || (fix.speedMps !== undefined && hasTurned(fix, turn));
  if (isSure) return beyondM > 0;
  const marginM = driftM(fix) * (fix.isMoving ? 1 : 2);
  return Math.min(beyondM, previousBeyondM) > marginM || beyondM > 2 * marginM;
}

/** @implements {Guide} */
export class TurnGuide {
  isByStops = false;
  #alongM = 0;
  #furthestM = 0;
  #turnsMade = 0;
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
    this.turns = locateTurns(answer.directions ?? [], this.line).slice(1);
  }

  /** @param {Fix} fix */
  follow(fix) {
    const match = this.#match(fix);
    const allowedM = TOLERANCE_M + Math.min(fix.accuracy, 2 * TOLERANCE_M);
    if (!match || match.away > allowedM || this.#isLeaving(fix, match)) {
      this.cab = fix;
      if (!match || match.away > 2 * allowedM + fix.accuracy) this.#strayFixes = STRAY_FIXES;
      // A cab that stands has only drifted, and a position from the address is exact.
      else if (fix.isMoving) this.#strayFixes += fix.accuracy > 0 ? 1 : STRAY_FIXES;
      return this.#strayFixes >= STRAY_FIXES ? "off" : "on";
    }
    const previousM = this.#alongM;
    this.#alongM = match.along;
    this.#furthestM = Math.max(this.#furthestM, match.along);
    this.#strayFixes = 0;
    this.lastOnLine = fix;
    const isWrongWay =
      angleBetween(fix.heading ?? match.heading, match.heading) > WRONG_WAY_DEGREES;
    this.cab = isWrongWay
      ? fix
      : { ...fix, lat: match.lat, lon: match.lon, heading: match.heading };
    this.#countTurns(fix, previousM);
    const next = this.turns[this.#turnsMade];
    const isAtEnd = next?.turn === "arrive" && next.alongM - match.along <= FINISHED_WITHIN_M;
    return !next || isAtEnd ? "finished" : "on";
  }

  /** @param {Fix} fix */
  #match(fix) {
    // After a gap in the signal, the cab may have gone round corners.
    const endM = this.#furthestM + LOOK_AHEAD_M + 2 * metresBetween(this.lastOnLine, fix);
    const matches = this.line.projections(fix, this.#furthestM - LOOK_BACK_M, endM);
    /** @param {(typeof matches)[number]} match */
    const penalty = ({ away, along, heading }) =>
      away +
      (WRONG_WAY_M * angleBetween(fix.heading ?? heading, heading)) / 180 +
      Math.abs(along - this.#alongM) / 20;
    return matches.sort((a, b) => penalty(a) - penalty(b))[0];
  }

  /**
   * Says whether a cab that is still near the line has driven past its turn, or is driving back.
   * @param {Fix} fix
   * @param {{along: number, away: number, heading: number}} match
   */
  #isLeaving(fix, { along, away, heading }) {
    const next = this.turns[this.#turnsMade];
    if (!fix.isMoving || !next) return false;
    const offCourse = (bearing(next, fix) - next.headingIn) * RADIANS;
    const overshootM = metresBetween(next, fix) * Math.cos(offCourse);
    const isAtCorner = Math.abs(along - next.alongM) < away && next.turn !== "arrive";
    const isPast = Math.min(overshootM, away) > driftM(fix);
    if (isAtCorner && isPast) return !hasTurned(fix, next);
    const isWrongWay = angleBetween(fix.heading ?? heading, heading) > WRONG_WAY_DEGREES;
    return isWrongWay && along < this.#furthestM - MIN_DRIFT_M;
  }

  /** @type {(fix: Fix, previousM: number) => void} */
  #countTurns(fix, previousM) {
    const last = this.turns[this.#turnsMade - 1];
    if (last && this.#alongM < last.alongM && !fix.isMoving && !hasTurned(fix, last)) {
      this.#turnsMade--;
    }
    for (const turn of this.turns.slice(this.#turnsMade, -1)) {
      if (!isMade(turn, fix, this.#alongM - turn.alongM, previousM - turn.alongM)) return;
      this.#turnsMade++;
    }
  }

  /** The start is on the line and short of the next turn, so that drift cannot lose that turn. */
  get start() {
    const afterM = (this.turns[this.#turnsMade - 1]?.alongM ?? -Infinity) + CORNER_M / 2;
    const beforeM = (this.turns[this.#turnsMade]?.alongM ?? Infinity) - CORNER_M;
    const alongM = Math.max(Math.min(this.#alongM, beforeM), afterM, 0);
    const { lat, lon } = this.line.slice(alongM, alongM)[0] ?? this.cab;
    // Near its start, the line may be only the way from the first fix to the street.
    const isJoining = alongM < TOLERANCE_M && this.#turnsMade === 0;
    const heading = headingOf(this.line.slice(alongM - 1, alongM + 1));
    return { lat, lon, heading: isJoining ? this.lastOnLine.heading : heading };
  }

  get maneuvers() {
    return this.turns.slice(this.#turnsMade, this.#turnsMade + 2).map((turn) => ({
      ...turn,
      metres: Math.max(turn.alongM - this.#alongM, 0),
    }));
  }

  get stops() {
    const stops = this.answer.route.map((stop, index) => {
      const metres = (stop.cumulative_m ?? 0) * this.scale - this.#furthestM;
      return { ...stop, number: index + 1, metres };
    });
    return stops.filter((stop) => stop.metres >= 0);
  }

  get lines() {
    const turn = this.turns[this.#turnsMade]?.alongM ?? 0;
    const near = Math.max(this.#alongM + MIN_NEAR_LINE_M, turn + BEYOND_TURN_M);
    return {
      near: this.line.slice(this.#alongM, near),
      far: this.line.slice(near, near + FAR_LINE_M),
    };
  }
}

/** @param {Place[]} places */
function headingOf([first, ...rest]) {
  return first ? bearing(first, rest.at(-1) ?? first) : 0;
}

/**
 * Finds each step on the line. Its distance only tells apart several passes of the same corner.
 * @param {Step[]} steps
 * @param {Line} line
 * @returns {Turn[]}
 */
function locateTurns(steps, line) {
  let alongM = 0;
  let expectedM = 0;
  return steps.map((step) => {
    /** @param {{away: number, along: number}} match */
    const penalty = ({ away, along }) => away + Math.abs(along - expectedM) / 100;
    const matches = line.projections(step, alongM, expectedM * 1.1 + 1000);
    alongM = matches.sort((a, b) => penalty(a) - penalty(b))[0]?.along ?? alongM;
    expectedM = alongM + step.distance_m;
    return {
      ...step,
      key: `${step.turn} ${step.street} ${placeText(step)}`,
      alongM,
      headingIn: headingOf(line.slice(alongM - CORNER_M, alongM)),
      headingOut: headingOf(line.slice(alongM, alongM + CORNER_M)),
    };
  });
}
