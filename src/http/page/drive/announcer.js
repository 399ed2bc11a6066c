// Decides what to say aloud: a change of plan, and each turn once ahead and once at the turn.

import { planOf } from "./banner.js";

/** @import { Shift } from "./shift.js" */
/** @import { Maneuver } from "./types.js" */
/** @import { Words } from "./words.js" */

/** Each announcement comes at this distance, or this long before the turn if that is earlier. */
const AHEAD_M = 220;
const AHEAD_S = 15;
const AT_TURN_M = 40;
const AT_TURN_S = 3.5;
/** A turn that follows within this distance is announced together with the one before. */
const CLOSE_TURN_M = 70;
/** No more turns are remembered than this, since a cab may come round to the same one again. */
const REMEMBERED_TURNS = 3;

export class Announcer {
  /** This maps a turn's key to its last announcement. @type {Map<string, "ahead" | "at">} */
  #said = new Map();
  #plan = "";
  #mode = "";
  #wasGuiding = false;

  /** @param {Words} words */
  constructor(words) {
    this.words = words;
  }

  /**
   * Returns what is to be said now, which is usually nothing.
   * @param {Shift} shift
   */
  update(shift) {
    const hasArrived = this.#mode === "homeward" && shift.mode === "home";
    if (shift.mode !== this.#mode) {
      this.#said.clear();
      this.#plan = "";
      this.#mode = shift.mode;
    }
    if (hasArrived) return this.words.say("atHome");
    const [next, after] = shift.activeGuide?.maneuvers ?? [];
    const plan = (next || shift.isWaiting) && this.#changeOfPlan(shift);
    const turn = next && this.#turn(next, after, shift.fix?.speedMps ?? 0);
    this.#wasGuiding = next !== undefined;
    return this.words.join(plan, turn);
  }

  /** @param {Shift} shift */
  #changeOfPlan(shift) {
    const { words } = this;
    const text = planOf(shift, words);
    // The wait and the time of arrival change with each answer, and are not said again.
    const plan = text && [shift.rank?.id, shift.isWaiting, shift.trip?.arriveBy].join();
    if (plan === this.#plan) return "";
    this.#plan = plan;
    return words.join(shift.isWaiting && words.say("waitHere"), text || words.say("cruise"));
  }

  /** @type {(next: Maneuver, after: Maneuver | undefined, speedMps: number) => string} */
  #turn(next, after, speedMps) {
    const { words } = this;
    const said = this.#said.get(next.key);
    const distance = () => words.distance(next.metres, "long");
    if (next.pointer) {
      this.#note(next, "at");
      return said ? "" : words.join(words.sentence(next), distance());
    }
    const isAtTurn = next.metres <= Math.max(AT_TURN_M, AT_TURN_S * speedMps);
    if (isAtTurn && said !== "at" && next.turn !== "arrive") {
      this.#note(next, "at");
      const isClose = after && after.metres - next.metres <= CLOSE_TURN_M;
      if (!isClose || this.#said.has(after.key)) return words.sentence(next);
      this.#note(after, "ahead");
      return words.join(words.sentence(next), words.later("then", after));
    }
    if (said) return "";
    if (next.metres > Math.max(AHEAD_M, AHEAD_S * speedMps)) {
      return this.#wasGuiding ? "" : words.say("continueFor", { distance: distance() });
    }
    this.#note(next, "ahead");
    return words.later("ahead", next);
  }

  /** @type {(maneuver: Maneuver, announcement: "ahead" | "at") => void} */
  #note({ key }, announcement) {
    this.#said = new Map([...this.#said.set(key, announcement)].slice(-REMEMBERED_TURNS));
  }
}
