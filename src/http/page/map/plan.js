// Asks for the routes of the cabs on the map, and gives one cab's and a fleet's the same shape.

import { fetchJson } from "../shared/api.js";
import { Line } from "../shared/line.js";

/** @import { AdvisedAnswer, Cab, Call, Plan, Problem, Route, RequestFields, Status } from "./types.js" */

const END_LEGS = /** @type {const} */ (["first", "last"]);

/**
 * Builds the call that a dispatch app would make. It has no `cab_id`, so nothing is remembered.
 * @param {Cab[]} cabs
 * @param {RequestFields} fields
 * @returns {Call}
 */
export function callFor(cabs, fields) {
  if (cabs.length > 1) {
    const { objective, at, ...perCab } = fields;
    const requests = cabs.map(({ number, lat, lon }) => ({
      id: `cab-${number}`,
      lat,
      lon,
      ...perCab,
    }));
    return { path: "recommend/fleet", body: JSON.stringify({ objective, at, cabs: requests }) };
  }
  const request = { lat: cabs[0]?.lat, lon: cabs[0]?.lon, ...fields };
  // A query separates ids with commas, so an id that holds one needs a JSON body.
  if (fields.exclude?.some((id) => id.includes(","))) {
    return { path: "recommend", body: JSON.stringify(request) };
  }
  const given = Object.entries(request).filter(([, value]) => value !== undefined);
  const query = new URLSearchParams(given.map(([name, value]) => [name, `${value}`]));
  return { path: `recommend?${query}` };
}

/**
 * @param {Cab[]} cabs
 * @param {RequestFields} fields
 * @param {Status} status
 * @returns {Promise<Plan>}
 */
export async function planFor(cabs, fields, status) {
  const unit = fields.objective ? "s" : "m";
  const answer = await fetchJson(callFor(cabs, { ...fields, geometry: true }));
  /** @param {AdvisedAnswer} one */
  const read = (one) => routeOf(one, fields, status.has_streets || status.has_osrm);
  if (cabs.length === 1) {
    /** @type {AdvisedAnswer[]} */
    const alternatives = answer.alternatives ?? [];
    const others = alternatives.map((other) => ({ ...other, first_leg: answer.first_leg }));
    const outcomes = [answer, ...others].map(read);
    return { unit, outcomes, numbers: outcomes.map((_, index) => index + 1), version: answer };
  }
  /** @type {(AdvisedAnswer | Problem)[]} */
  const answers = answer.cabs;
  const outcomes = answers.map((outcome) => ("route" in outcome ? read(outcome) : outcome));
  /** @param {string} kind */
  const sum = (kind) =>
    answer[`${kind}_ptd_m`] ?? answer[`${kind}_ptt_s`] ?? answer[`${kind}_ptw_s`];
  const fleet = { total: sum("total"), independent: sum("independent") };
  return { unit, outcomes, numbers: cabs.map(({ number }) => number), fleet, version: answer };
}

/**
 * @param {AdvisedAnswer} answer
 * @param {RequestFields} fields
 * @param {boolean} knowsStreets
 * @returns {Route}
 */
function routeOf(answer, fields, knowsStreets) {
  const line = new Line(answer.polyline6);
  let emptyChance = 1;
  const stops = answer.route.map((stop) => {
    const { cumulative_m: metres, cumulative_s: seconds = 0 } = stop;
    const share = metres === undefined ? seconds / answer.duration_s : metres / answer.distance_m;
    const placed = { ...stop, along: (share || 0) * line.length, emptyChance };
    emptyChance *= 1 - stop.probability;
    return placed;
  });
  const sources = { first: stops.length > 0 && answer.first_leg, last: answer.last_leg?.source };
  const guessedLegs = END_LEGS.filter((leg) => knowsStreets && sources[leg] === "straight_line");
  return {
    stops,
    line,
    finish: answer.last_leg ?? (fields.destination ? stops.at(-1) : undefined),
    guessedLegs,
    advice: answer.advice,
    cost: answer.ptd_m ?? answer.ptt_s ?? answer.ptw_s ?? 0,
    lowerBound: answer.lower_bound_m ?? answer.lower_bound_s ?? 0,
    chance: answer.pickup_probability,
    proven: answer.optimal && guessedLegs.length === 0,
  };
}
