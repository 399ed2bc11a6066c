// What the page tells the driver, given the shift and what has gone wrong.

/** @import { Shift } from "./shift.js" */
/** @import { Instruction, Phrase } from "./types.js" */
/** @import { Words } from "./words.js" */

/**
 * `code` is that of the last call's problem, and `position` says why the phone gave no fix.
 * @typedef {{code?: string, position?: Phrase, hasKey: boolean, isOnline: boolean}} Trouble
 */

/** A cab that is less late than this still shows the time that was fixed. */
const LATE_S = 120;
/** The service's own messages are for programmers. @type {Record<string, Phrase>} */
const NOTICES = { forbidden: "otherCab", invalid_request: "badLink", no_period: "noPeriod" };

/** @param {string | undefined} code */
export const isKeyProblem = (code) => code === "unauthorized" || code === "forbidden";

/** @type {(shift: Shift, trouble: Trouble, words: Words) => Instruction} */
export function instructionOf(shift, { code, position, hasKey }, words) {
  /** @param {Phrase} phrase */
  const plain = (phrase) => ({ headline: words.say(phrase) });
  if (shift.mode === "occupied") return plain("occupied");
  if (shift.mode === "home") return plain("atHome");
  if (isKeyProblem(code)) return plain(hasKey ? "keyRefused" : "keyNeeded");
  if (position === "roughLocation") return plain("locating");
  if (shift.isWaiting) return plain("waitHere");
  const [next, after] = shift.activeGuide?.maneuvers ?? [];
  if (next) {
    const sign = next.pointer?.degreesRight ?? next.turn;
    const then = after && words.later("then", after);
    return { ...words.describe(next), metres: next.metres, sign, then };
  }
  if (!shift.fix) return plain(position ? "noLocation" : "locating");
  if (code) return plain(code === "unreachable" ? "noConnection" : "noRouteYet");
  if (!shift.isDue) return { action: words.say("forNewRoute"), ...plain("driveOn") };
  return plain(shift.guide ? "findingNewRoute" : "findingRoute");
}

/** @type {(shift: Shift, trouble: Trouble) => Phrase | undefined} */
export function noticeOf(shift, { code, position, hasKey, isOnline }) {
  if (code === "unauthorized") return hasKey ? "wrongKey" : "noKey";
  if (position && code !== "forbidden") return position;
  if (code === "unreachable" || !isOnline) return shift.activeGuide ? "offlineOnRoute" : "offline";
  if (code === "no_route") return shift.trip ? "noWayHome" : "noWayToFares";
  return code ? (NOTICES[code] ?? "serviceDown") : undefined;
}

/**
 * Says what the route is for, unless it is a plain cruise.
 * @type {(shift: Shift, words: Words) => string}
 */
export function planOf({ guide, rank, trip, isWaiting }, words) {
  if (trip?.arriveBy) {
    const arrival = guide?.answer.arrival;
    const time =
      arrival && arrival.late_s > LATE_S
        ? words.say("homeLate", { time: words.clock(arrival.at) })
        : words.say("homeBy", { time: words.clock(trip.arriveBy) });
    return words.join(time, trip.isBeyondMap && words.say("beyondMap"));
  }
  if (!rank) return guide?.answer.advice?.action === "return" ? words.say("return") : "";
  const where = words.say("queueAt", { rank: rank.name ?? words.say("theRank") });
  return words.join(
    isWaiting ? rank.name : where,
    words.say("wait", { time: words.minutes(rank.wait_s) }),
  );
}
