// Asks the service where to drive. Positions go in the body, which proxies do not log.

import { fetchJson, problemOf } from "../shared/api.js";
import { cabId, urlParameter } from "./settings.js";

/** @import { Answer, Fix, Place, Status } from "./types.js" */

/** The way home may be this much longer than the shortest, to pass likely fares. */
const HOME_DETOUR = 1.3;

/** @type {(request: object) => Promise<Answer>} */
const recommend = (request) => fetchJson({ path: "recommend", body: JSON.stringify(request) });

/**
 * @param {Status} status
 * @param {Fix} fix
 * @param {string[]} exclude the ids of stops that were just passed
 * @param {Place} [home]
 */
export async function askRoute(status, { lat, lon, heading }, exclude, home) {
  const destination = { destination_lat: home?.lat, destination_lon: home?.lon };
  const trip = { lat, lon, heading, at: urlParameter("at") || undefined, ...destination };
  const limit = status.max_distance_limit_m;
  const request = {
    ...trip,
    cab_id: cabId(),
    geometry: true,
    directions: status.has_streets,
    max_distance_m: home && Math.min(HOME_DETOUR * (await shortestM(trip)), limit),
  };
  try {
    return await recommend({ ...request, exclude });
  } catch (error) {
    const { code, needed_m = Infinity } = problemOf(error);
    // A cab far out of town still needs the way back.
    if (!home && needed_m <= limit) {
      const max_distance_m = Math.min(needed_m + status.default_max_distance_m, limit);
      return recommend({ ...request, exclude, max_distance_m });
    }
    // New data may lack the excluded stops, or they may be the only ones.
    const mayBeExclusion = code === "unknown_point" || code === "no_route";
    if (exclude.length > 0 && mayBeExclusion) return recommend(request);
    throw error;
  }
}

/**
 * The service names the length of the shortest way when it refuses a limit that is too low.
 * @param {object} trip
 */
async function shortestM(trip) {
  try {
    await recommend({ ...trip, max_distance_m: 1 });
    return 1;
  } catch (error) {
    const { needed_m } = problemOf(error);
    if (needed_m) return needed_m;
    throw error;
  }
}

/** Makes the service forget this cab's route, so that other cabs can be sent that way. */
export async function forgetCab() {
  await fetchJson({ path: `cabs/${encodeURIComponent(cabId())}`, method: "DELETE" });
}
