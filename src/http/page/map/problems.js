// Puts the service's errors into the form's own names and units.

import { byId } from "../shared/dom.js";
import { describeProblem } from "../shared/format.js";

/** @import { Problem } from "./types.js" */

/** @type {(id: string) => string} */
const largest = (id) => byId(id, HTMLInputElement).max;

/** @type {Record<string, () => string>} */
const RULE_OF_FIELD = {
  max_distance_m: () => `“Cruise up to” must be above 0 and at most ${largest("distance_km")} km.`,
  max_time_s: () => `“Time limit” must be above 0 and at most ${largest("time_min")} min.`,
  wait_s: () => "“Then wait” must be from 0 min to the time limit.",
  max_stops: () => "“Most stops” must be a whole number, 1 or more.",
  objective: () => "“Time + wait” needs data on waiting, which this time of day lacks.",
};

/** @param {Problem} problem */
export function explain(problem) {
  const { code, field = "", needed_m, needed_s } = problem;
  // A fleet's field is named as in `cabs[3].max_stops`.
  const rule = RULE_OF_FIELD[field.replace(/^.*\./, "")];
  if (code === "invalid_request" && rule) return rule();
  if (code === "too_large") return "This plan is too large. Remove some cabs, or lower the limit.";
  if (code === "no_route" && (needed_m ?? needed_s) === undefined) {
    return "No route fits, whatever the limit. Move the cab, or change the destination, “Most stops” or what is avoided.";
  }
  return describeProblem(problem);
}
