// Asks for the way home. Its time and length are fixed once, so that asking again cannot stretch it.

/** @import { HomeTrip, Service } from "./types.js" */

/** The way home may take this much longer than the direct way, to pass likely fares. */
const MARGIN = 0.25;

/**
 * Notes in `trip` what the first answers fix.
 * @param {Service} service
 * @param {object} cab the fields of any request for a route
 * @param {HomeTrip} trip
 */
export async function askWayHome(service, cab, trip) {
  const request = { ...cab, destination_lat: trip.home.lat, destination_lon: trip.home.lon };
  let maxM = Infinity;
  if (!trip.arriveBy) {
    const direct = await service.recommend({ ...request, direct: true });
    // The phone's clock may be wrong, so the time comes from the service's.
    const dueMs = Date.parse(direct.arrival?.at ?? "") + MARGIN * direct.duration_s * 1000;
    trip.arriveBy = new Date(dueMs).toISOString();
    maxM = (1 + MARGIN) * direct.distance_m;
    if (endsBeyondMap(direct)) trip.leftM = 0;
  }
  // The time alone would let a cab that drives faster than expected drive much further.
  const max_distance_m = trip.leftM === undefined ? undefined : Math.max(trip.leftM, 1);
  const answer = await service.recommend({ ...request, arrive_by: trip.arriveBy, max_distance_m });
  trip.leftM ??= answer.arrival?.direct ? 0 : Math.min(answer.arrival?.limit ?? 0, maxM);
  if (!endsBeyondMap(answer)) return answer;
  // Only the direct way has turns as far as the map goes.
  Object.assign(trip, { isBeyondMap: true, leftM: 0 });
  return answer.arrival?.direct ? answer : service.recommend({ ...request, direct: true });
}

/** @param {import("./types.js").Answer} answer */
function endsBeyondMap({ first_leg, last_leg }) {
  return first_leg === "streets" && last_leg?.source === "straight_line";
}
