// The map where streets are closed and an event is on.

import assert from "node:assert/strict";
import { test } from "node:test";

import { eventually, inspect, open, scratchFile, serve } from "./support.js";
import { MARKUP, START } from "./town.js";

test("the closures and events in force are drawn, and a name stays text", async (t) => {
  const { lat, lon } = START;
  const coordinates = [0.001, 0.005].map((east) => [lon + east, lat]);
  const geometry = { type: "LineString", coordinates };
  const features = [{}, { until: "2020-01-01T00:00:00Z" }].map((properties) => ({
    type: "Feature",
    geometry,
    properties,
  }));
  const row = `${MARKUP},${lat + 0.002},${lon},2020-01-01T00:00Z,2120-01-01T00:00Z,9000000`;
  const events = `name,lat,lon,from,until,passengers\n${row}`;
  const { url } = await serve(t, [
    ...["--points", "config/town/points.csv", "--streets", "config/town/town.osm"],
    ...["--closures", scratchFile(t, JSON.stringify({ features }), "closures.geojson")],
    ...["--events", scratchFile(t, events, "events.csv")],
  ]);
  const page = await open(t, `${url}#cab=${lat}_${lon}`);
  await eventually(() => page.locator("#closures .closure").count(), 1);
  assert.equal(await page.locator("#closures .event").textContent(), MARKUP);
  await inspect(page, "closures");
});
