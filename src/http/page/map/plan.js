// Asks for the routes of the cabs on the map, and gives one cab's and a fleet's the same shape.

import { fetchJson } from "../shared/api.js";
import { Line } from "../shared/line.js";

/** @import { Answer, Call, Place, Plan, Problem, Route, RequestFields } from "./types.js" */

/**
 * Builds the call that a dispatch app would make.
 * @param {Place[]} cabs
 * @param {RequestFields} fields
 * @returns {Call}
 */
export function callFor(cabs, fields) {
  if (cabs.length > 1) {
    const { objective, at, ...perCab } = fields;
    const requests = cabs.map((cab, index) => ({ id: `cab-${index + 1}`, ...cab, ...perCab }));
    return { path: "recommend/fleet", body: JSON.stringify({ objective, at, cabs: requests }) };
  }
  const request = { ...cabs[0], ...fields };
  // A query separates ids with commas, so an id that holds one needs a JSON body.
  if (fields.exclude?.some((id) => id.includes(","))) {
    return { path: "recommend", body: JSON.stringify(request) };
  }
  const given = Object.entries(request).filter(([, value]) => value !== undefined);
  const query = new URLSearchParams(given.map(([name, value]) => [name, `${value}`]));
  return { path: `recommend?${query}` };
}

/**
 * @param {Place[]} cabs
 * @param {RequestFields} fields
 * @returns {Promise<Plan>}
 */
export async function planFor(cabs, fields) {
  const unit = fields.objective ? "s" : "m";
  const answer = await fetchJson(callFor(cabs, { ...fields, geometry: true }));
  if (cabs.length === 1) {
    /** @type {Answer[]} */
    const routes = [answer, ...(answer.alternatives ?? [])];
    return { unit, outcomes: routes.map(routeOf), version: answer };
  }
  /** @type {(Answer | Problem)[]} */
  const answers = answer.cabs;
  const outcomes = answers.map((outcome) => ("route" in outcome ? routeOf(outcome) : outcome));
  /** @param {string} kind */
  const sum = (kind) =>
    answer[`${kind}_ptd_m`] ?? answer[`${kind}_ptt_s`] ?? answer[`${kind}_ptw_s`];
  const fleet = { total: sum("total"), independent: sum("independent") };
  return { unit, outcomes, fleet, version: answer };
}

/**
 * @param {Answer} answer
 * @returns {Route}
 */
function routeOf(answer) {
  const line = new Line(answer.polyline6);
  let emptyChance = 1;
  const stops = answer.route.map((stop) => {
    const { cumulative_m: metres, cumulative_s: seconds = 0 } = stop;
    const share = metres === undefined ? seconds / answer.duration_s : metres / answer.distance_m;
    const placed = { ...stop, along: (share || 0) * line.length, emptyChance };
    emptyChance *= 1 - stop.probability;
    return placed;
  });
  return {
    stops,
    line,
    finish: answer.last_leg,
    cost: answer.ptd_m ?? answer.ptt_s ?? answer.ptw_s ?? 0,
    lowerBound: answer.lower_bound_m ?? answer.lower_bound_s ?? 0,
    chance: answer.pickup_probability,
    proven: answer.optimal,
  };
}
