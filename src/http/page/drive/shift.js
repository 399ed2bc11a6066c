// What the driver is doing, and when that calls for a new route.

import { metres } from "../shared/line.js";
import { load, save } from "../shared/storage.js";
import { askRoute, forgetCab } from "./advice.js";
import { home } from "./settings.js";
import { StopGuide } from "./stop-guide.js";
import { TurnGuide } from "./turn-guide.js";

/** @import { Fix, Guide, Status } from "./types.js" */
/** @typedef {(typeof MODES)[number]} Mode */

const MODES = /** @type {const} */ (["cruising", "homeward", "occupied", "home"]);
/** Chances change with the hour and with other cabs, and passengers come back to a passed stop. */
const FRESH_MS = 10 * 60_000;
/** From where it last asked, a cab would only be told the same. */
const LEAST_MOVE_M = 25;

export class Shift {
  /** It survives a reload, which must not put a cab with a fare back among the free ones. @type {Mode} */
  mode = MODES.find((mode) => mode === load("sessionStorage", "mode")) ?? "cruising";
  /** @type {Fix | undefined} */
  fix;
  /** @type {Guide | undefined} */
  guide;
  /** Whether the cab has left its route, or come to its end. */
  isLost = false;
  /** @type {(Fix & {time: number}) | undefined} */
  #asked;
  #mayBeRemembered = true;
  /** Changes with the mode, so that an answer that was on its way is dropped. */
  #turn = 0;
  /** When each stop was passed, by id. @type {Map<string, number>} */
  #passed = new Map();

  get isFree() {
    return this.mode === "cruising" || this.mode === "homeward";
  }

  /** Whether the service should be called now. */
  get isDue() {
    if (!this.isFree) return this.#mayBeRemembered;
    if (!this.fix || !this.#asked) return Boolean(this.fix);
    const hasMoved = metres(this.#asked, this.fix) >= LEAST_MOVE_M;
    return (this.isLost && hasMoved) || Date.now() - this.#asked.time > FRESH_MS;
  }

  /** @param {Mode} mode */
  enter(mode) {
    [this.mode, this.guide, this.#asked, this.isLost] = [mode, undefined, undefined, false];
    this.#turn++;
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

  /**
   * Makes the call that is due.
   * @param {Status} status
   */
  async call(status) {
    const [turn, fix] = [this.#turn, this.fix];
    if (!this.isFree) {
      await forgetCab();
      this.#mayBeRemembered = false;
    } else if (fix) {
      this.#mayBeRemembered = true;
      for (const [id, time] of this.#passed)
        if (Date.now() - time > FRESH_MS) this.#passed.delete(id);
      const destination = this.mode === "homeward" ? home : undefined;
      const answer = await askRoute(status, fix, [...this.#passed.keys()], destination);
      if (turn !== this.#turn) return;
      const isOnStreets = [answer.first_leg, answer.last_leg?.source ?? "streets"].every(
        (source) => source === "streets",
      );
      const hasTurns = isOnStreets && Boolean(answer.directions?.length);
      this.guide = new (hasTurns ? TurnGuide : StopGuide)(answer, fix);
      this.#asked = { ...fix, time: Date.now() };
      this.move(this.fix ?? fix);
    }
  }
}
