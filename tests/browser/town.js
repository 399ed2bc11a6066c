// The fictional town, and lines and places in it.

import { readFileSync } from "node:fs";

import { scratchFile, serve } from "./support.js";

/** @import { TestContext } from "node:test" */
/** @typedef {{lat: number, lon: number}} Place */

/** This is on Quahog Street. Facing east, the best route turns right into Inkfish Avenue. */
export const START = { lat: 36.00937, lon: -39.9895 };
export const MARKUP = "<img src=x onerror=alert(1)><b>Pier</b>";

/**
 * @param {TestContext} t
 * @param {{renamed?: string, variables?: Record<string, string>}} options a street to call `MARKUP`
 */
export function serveTown(t, { renamed, variables } = {}) {
  const map = readFileSync(new URL("../../config/town/town.osm", import.meta.url), "utf8");
  const escaped = MARKUP.replaceAll("<", "&lt;").replaceAll(">", "&gt;");
  const file = scratchFile(t, renamed ? map.replaceAll(renamed, escaped) : map, "town.osm");
  return serve(t, ["--points", "config/town/points.csv", "--streets", file], variables);
}

/** @type {(a: Place, b: Place) => number} */
export const metres = (a, b) =>
  111_195 * Math.hypot(a.lat - b.lat, (a.lon - b.lon) * Math.cos((a.lat * Math.PI) / 180));

/**
 * Returns places along the line of a request's answer, at most `step` metres apart.
 * @param {string} url of the service
 * @param {object} request
 */
export async function placesAlong(url, request, step = 40) {
  const reply = await fetch(`${url}recommend/geojson`, {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify({ ...request, cab_id: null }),
  });
  /** @type {[number, number][]} */
  const line = (await reply.json()).features[0].geometry.coordinates;
  const corners = line.map(([lon, lat]) => ({ lat, lon }));
  return corners.slice(1).flatMap((to, index) => {
    const from = corners[index] ?? to;
    const length = Math.ceil(metres(from, to) / step);
    return Array.from({ length }, (_, part) => ({
      lat: from.lat + ((to.lat - from.lat) * (part + 1)) / length,
      lon: from.lon + ((to.lon - from.lon) * (part + 1)) / length,
    }));
  });
}
