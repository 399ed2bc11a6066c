// Asks for the routes of the cabs on the map, and gives one cab's and a fleet's the same shape.

import { ask } from "../shared/api.js";
import { Line } from "../shared/line.js";

/** @import { Call } from "../shared/api.js" */
/** @import { Answer, Place, Plan, Problem, Route, Terms } from "./types.js" */

/**
 * The call that a dispatch app would make.
 * @param {Place[]} cabs
 * @param {Terms} terms
 * @returns {Call}
 */
export function callFor(cabs, terms) {
  if (cabs.length > 1) {
    const { objective, at, ...own } = terms;
    const requests = cabs.map((cab, place) => ({ id: `cab-${place + 1}`, ...cab, ...own }));
    return { path: "recommend/fleet", body: JSON.stringify({ objective, at, cabs: requests }) };
  }
  const request = { ...cabs[0], ...terms };
  // A query separates ids with commas.
  if (terms.exclude?.some((id) => id.includes(","))) {
    return { path: "recommend", body: JSON.stringify(request) };
  }
  const given = Object.entries(request).filter(([, value]) => value !== undefined);
  return {
    path: `recommend?${new URLSearchParams(given.map(([name, value]) => [name, `${value}`]))}`,
  };
}

/**
 * @param {Place[]} cabs
 * @param {Terms} terms
 * @returns {Promise<Plan>}
 */
export async function planFor(cabs, terms) {
  const unit = terms.objective ? "s" : "m";
  const withLines = { ...terms, geometry: true };
  const answer = await ask(callFor(cabs, withLines));
  if (cabs.length === 1) {
    /** @type {Answer[]} */
    const routes = [answer, ...(answer.alternatives ?? [])];
    return { unit, outcomes: routes.map(routeOf), basis: answer };
  }
  /** @type {(Answer | Problem)[]} */
  const answers = answer.cabs;
  const outcomes = answers.map((it) => ("route" in it ? routeOf(it) : it));
  /** @param {string} kind */
  const sum = (kind) =>
    answer[`${kind}_ptd_m`] ?? answer[`${kind}_ptt_s`] ?? answer[`${kind}_ptw_s`];
  return {
    unit,
    outcomes,
    fleet: { total: sum("total"), independent: sum("independent") },
    basis: answer,
  };
}

/**
 * @param {Answer} answer
 * @returns {Route}
 */
function routeOf(answer) {
  const line = new Line(answer.polyline6);
  let empty = 1;
  const stops = answer.route.map((stop) => {
    const { cumulative_m: metres, cumulative_s: seconds = 0 } = stop;
    const share = metres === undefined ? seconds / answer.duration_s : metres / answer.distance_m;
    const placed = { ...stop, along: (share || 0) * line.length, empty };
    empty *= 1 - stop.probability;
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
