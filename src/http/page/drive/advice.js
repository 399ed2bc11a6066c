// Asks the service where to drive. Positions go in the body, which proxies do not log.

import { Refusal, ask } from "../shared/api.js";
import { cabId, given } from "./settings.js";

/** @import { Answer, Fix, Place, Status } from "./types.js" */

/** The way home may be this much longer than the shortest, to pass likely fares. */
const HOME_DETOUR = 1.3;

/** @type {(request: object) => Promise<Answer>} */
const recommend = (request) => ask({ path: "recommend", body: JSON.stringify(request) });

/**
 * @param {Status} status
 * @param {Fix} fix
 * @param {string[]} exclude the ids of stops that were just passed
 * @param {Place} [home]
 */
export async function askRoute(status, { lat, lon, heading }, exclude, home) {
  const trip = {
    ...{ lat, lon, heading, at: given("at") || undefined },
    ...(home && { destination_lat: home.lat, destination_lon: home.lon }),
  };
  const request = {
    ...trip,
    cab_id: cabId(),
    geometry: true,
    directions: status.has_streets,
    max_distance_m:
      home && Math.min(HOME_DETOUR * (await shortest(trip)), status.max_distance_limit_m),
  };
  try {
    return await recommend({ ...request, exclude });
  } catch (error) {
    const { code, needed_m = Infinity } = error instanceof Refusal ? error.problem : {};
    // A cab far out of town still needs the way back.
    if (!home && needed_m <= status.max_distance_limit_m) {
      const max_distance_m = Math.min(
        needed_m + status.default_max_distance_m,
        status.max_distance_limit_m,
      );
      return recommend({ ...request, exclude, max_distance_m });
    }
    // New data may lack those stops, or they may be all that there are.
    if (exclude.length > 0 && (code === "unknown_point" || code === "no_route"))
      return recommend(request);
    throw error;
  }
}

/**
 * The service names the length of the shortest way when it refuses a limit that is too low.
 * @param {object} trip
 */
async function shortest(trip) {
  try {
    await recommend({ ...trip, max_distance_m: 1 });
    return 1;
  } catch (error) {
    if (error instanceof Refusal && error.problem.needed_m) return error.problem.needed_m;
    throw error;
  }
}

/** Lets other cabs be sent this one's way. */
export async function forgetCab() {
  await ask({ path: `cabs/${encodeURIComponent(cabId())}`, method: "DELETE" });
}
