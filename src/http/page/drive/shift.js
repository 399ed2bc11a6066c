// What the driver is doing, and when that calls for a new route.

import { metresBetween } from "../shared/line.js";
import { load, save } from "../shared/storage.js";
import { askRoute, forgetCab } from "./advice.js";
import { home } from "./settings.js";
import { StopGuide } from "./stop-guide.js";
import { TurnGuide } from "./turn-guide.js";

/** @import { Fix, Guide, Mode, Status } from "./types.js" */

/** @type {Mode[]} */
const MODES = ["cruising", "homeward", "occupied", "home"];
/** Chances change with the hour and with other cabs, and passengers come back to a passed stop. */
const FRESH_MS = 10 * 60_000;
/** A cab that has moved less than this since it last asked would get the same route. */
const MIN_MOVE_M = 25;

export class Shift {
  /** The mode is stored, so that a reload does not make an occupied cab free. @type {Mode} */
  mode = MODES.find((mode) => mode === load("sessionStorage", "mode")) ?? "cruising";
  /** @type {Fix | undefined} */
  fix;
  /** @type {Guide | undefined} */
  guide;
  /** The cab is lost once it has left its route, or come to its end. */
  isLost = false;
  /** @type {(Fix & {time: number}) | undefined} */
  #lastRequest;
  #mayBeRemembered = true;
  /** The mode changes are counted, so that an answer asked for in an earlier mode is dropped. */
  #modeChanges = 0;
  /** This maps a stop's id to the time when it was passed. @type {Map<string, number>} */
  #passed = new Map();

  get isFree() {
    return this.mode === "cruising" || this.mode === "homeward";
  }

  /** Says whether the service should be called now. */
  get isDue() {
    if (!this.isFree) return this.#mayBeRemembered;
    if (!this.fix || !this.#lastRequest) return Boolean(this.fix);
    const hasMoved = metresBetween(this.#lastRequest, this.fix) >= MIN_MOVE_M;
    return (this.isLost && hasMoved) || Date.now() - this.#lastRequest.time > FRESH_MS;
  }

  /** @param {Mode} mode */
  enter(mode) {
    this.mode = mode;
    this.guide = this.#lastRequest = undefined;
    this.isLost = false;
    this.#modeChanges++;
    save("sessionStorage", "mode", mode);
  }

  /** @param {Fix} fix */
  move(fix) {
    this.fix = fix;
    if (!this.guide) return;
    const before = this.guide.stops;
    const progress = this.guide.follow(fix);
    for (const { id } of before.slice(0, before.length - this.guide.stops.length)) {
      this.#passed.set(id, Date.now());
    }
    this.isLost = progress !== "on";
    if (progress !== "finished") return;
    for (const { id } of before) this.#passed.set(id, Date.now());
    if (this.mode === "homeward") this.enter("home");
  }

  /** @param {Status} status */
  async callService(status) {
    if (!this.isFree) {
      await forgetCab();
      this.#mayBeRemembered = false;
      return;
    }
    const { fix } = this;
    if (!fix) return;
    this.#mayBeRemembered = true;
    const exclude = [...this.#passed]
      .filter(([, time]) => Date.now() - time <= FRESH_MS)
      .map(([id]) => id);
    const modeChanges = this.#modeChanges;
    const destination = this.mode === "homeward" ? home : undefined;
    const answer = await askRoute(status, fix, exclude, destination);
    if (modeChanges !== this.#modeChanges) return;
    const lastLeg = answer.last_leg?.source ?? "streets";
    const hasTurns =
      answer.first_leg === "streets" && lastLeg === "streets" && answer.directions?.length;
    this.guide = hasTurns ? new TurnGuide(answer, fix) : new StopGuide(answer, fix);
    this.#lastRequest = { ...fix, time: Date.now() };
    this.move(this.fix ?? fix);
  }
}
