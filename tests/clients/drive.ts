// Uses the types that openapi-typescript made, against the service at the URL given.

import assert from "node:assert/strict";

import createClient from "openapi-fetch";

import type { paths } from "./api.js";

const client = createClient<paths>({ baseUrl: process.argv[2], headers: { "X-API-Key": "key" } });
const query = { from: "pier", max_distance_m: 2000 };

const { data: answer } = await client.GET("/recommend", { params: { query } });
assert(answer);
const ids: string[] = answer.route.map((stop) => stop.id);
assert.deepEqual(ids, ["pier", "rank"]);
assert(answer.objective === "distance");
const cost: number = answer.ptd_m;
const driven: number = answer.route.reduce((sum, stop) => sum + stop.leg_m, 0);
assert(cost > 0 && cost < query.max_distance_m);
assert.equal(driven, answer.distance_m);
assert.equal(answer.route[1]?.queue, true);

const { data: waiting } = await client.POST("/recommend", {
  body: { from: "pier", objective: "wait", wait_s: 60, alternatives: 1 },
});
assert(waiting?.objective === "wait");
assert(waiting.alternatives?.[0] && waiting.alternatives[0].ptw_s >= waiting.ptw_s);

const { error } = await client.GET("/recommend", {
  params: { query: { ...query, exclude: ["park", "gone"] } },
});
assert.deepEqual([error?.code, error?.field], ["unknown_point", "exclude"]);

for (const { data: collection } of [
  await client.GET("/recommend/geojson", { params: { query } }),
  await client.POST("/recommend/geojson", { body: query }),
]) {
  assert(collection?.objective === "distance");
  const [line, stop] = collection.features;
  assert(line?.geometry.type === "LineString" && "rank" in line.properties);
  assert.equal(line.properties.ptd_m, cost);
  assert.deepEqual(line.geometry.coordinates.at(-1), [-122.4, 37.8]);
  assert(stop && "stop" in stop.properties);
  assert.equal(stop.properties.name, "The Pier");
}

const { data: fleet } = await client.POST("/recommend/fleet", {
  body: {
    cabs: [
      { id: "first", ...query },
      { id: 2, from: "gone" },
    ],
  },
});
assert(fleet?.objective === "distance");
const [served, lost] = fleet.cabs;
assert(served && "route" in served && lost && "code" in lost);
assert.deepEqual([served.id, served.ptd_m, fleet.total_ptd_m], ["first", cost, cost]);
assert.deepEqual([lost.id, lost.code], [2, "unknown_point"]);

const { data: points } = await client.GET("/points");
const queues = points?.features.filter((point) => point.properties.queue);
assert.deepEqual(
  queues?.map((point) => point.properties.id),
  ["rank"],
);

const { data: status } = await client.GET("/status");
assert(status && "point_count" in status);
assert.equal(status.point_count, 3);
console.log("the TypeScript client works");
