// Formats numbers and errors for people.

/** @import { Point, Problem } from "./types.js" */

/**
 * @param {number} amount
 * @param {"m" | "s"} unit
 */
export function quantity(amount, unit) {
  const whole = Math.round(amount);
  if (unit === "s") return whole < 60 ? `${whole} s` : `${(amount / 60).toFixed(1)} min`;
  return whole < 1000 ? `${whole} m` : `${(amount / 1000).toFixed(whole < 10_000 ? 2 : 1)} km`;
}

/**
 * Only certainty reads as 0% or 100%.
 * @param {number} chance
 */
export function percent(chance) {
  if (chance > 0.999 && chance < 1) return ">99.9%";
  if (chance > 0 && chance < 0.001) return "<0.1%";
  const isNearAnEnd = (chance > 0.99 && chance < 1) || (chance > 0 && chance < 0.01);
  return `${(chance * 100).toFixed(isNearAnEnd ? 1 : 0)}%`;
}

/**
 * @param {number} number
 * @param {string} noun
 */
export function count(number, noun) {
  return `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
}

/** @param {Point} point */
export function label(point) {
  return point.name ? `${point.name} (${point.id})` : point.id;
}

/** @param {Problem} problem */
export function describeProblem({ code, detail, needed_m, needed_s }) {
  const needed = needed_m ?? needed_s;
  if (needed !== undefined) {
    return `No route fits. The shortest needs ${quantity(needed, needed_m ? "m" : "s")}.`;
  }
  if (code === "no_period") return "There is no data for this time. Choose another time of day.";
  // The end of this message is advice for callers of the API, so it is cut off.
  const cause = code === "unknown_point" ? detail.replace(/; GET \/points.*$/, "") : detail;
  return `${cause.replace(/^[a-z]+ /, (word) => word.charAt(0).toUpperCase() + word.slice(1))}.`;
}

/**
 * Rounds down to 1, 2 or 5 times a power of ten.
 * @param {number} limit
 */
export function roundDown(limit) {
  const power = 10 ** Math.floor(Math.log10(limit));
  return power * ([5, 2].find((step) => step * power <= limit) ?? 1);
}
