// Asks for the routes of the cabs on the map, and gives one cab's and a fleet's the same shape.

import { ask } from "./api.js";

/** @import { Call } from "./api.js" */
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
  if (cabs.length === 1) {
    // As GeoJSON, the line follows the streets where the service knows them.
    const body = JSON.stringify({ ...cabs[0], ...terms, format: "geojson" });
    const [{ geometry, properties }] = (await ask({ path: "recommend", body })).features;
    /** @type {[number, number][]} */
    const positions = geometry.coordinates;
    const line = positions.map(([lon, lat]) => ({ lat, lon }));
    return { unit, outcomes: [routeOf(properties, line)], basis: properties };
  }
  const fleet = await ask(callFor(cabs, terms));
  /** @type {(Answer | Problem)[]} */
  const answers = fleet.cabs;
  const outcomes = answers.map((answer, cab) =>
    "route" in answer ? routeOf(answer, [...cabs.slice(cab, cab + 1), ...answer.route]) : answer,
  );
  /** @param {string} kind */
  const sum = (kind) => fleet[`${kind}_ptd_m`] ?? fleet[`${kind}_ptt_s`] ?? fleet[`${kind}_ptw_s`];
  return {
    unit,
    outcomes,
    fleet: { total: sum("total"), independent: sum("independent") },
    basis: fleet,
  };
}

/**
 * @param {Answer} answer
 * @param {Place[]} line
 * @returns {Route}
 */
function routeOf(answer, line) {
  return {
    stops: answer.route,
    line,
    cost: answer.ptd_m ?? answer.ptt_s ?? answer.ptw_s ?? 0,
    lowerBound: answer.lower_bound_m ?? answer.lower_bound_s ?? 0,
    chance: answer.pickup_probability,
    proven: answer.optimal,
  };
}
