// The guidance of the driver's page, on long simulated drives without a browser.

import assert from "node:assert/strict";
import { test } from "node:test";

import { instructionOf, planOf } from "../../src/http/page/drive/banner.js";
import { Tracker } from "../../src/http/page/drive/tracker.js";
import { LANGUAGES, Words } from "../../src/http/page/drive/words.js";
import { serveTownWithRank, untilReady } from "./drive-page.js";
import { SimulatedCab, moved } from "./drive-simulation.js";
import { START, metres, serveTown } from "./town.js";

const FACING_EAST = { ...START, heading: 90 };
const GOOD_PHONE = { seed: 1, noiseM: 3, memory: 0.5, bare: false };
const NO_TROUBLE = { hasKey: false, isOnline: true };

for (const bare of [false, true]) {
  test(`no turn is lost or repeated at 8 m of noise, ${bare ? "without" : "with"} speeds`, async (t) => {
    for (const memory of [0, 0.9]) {
      const url = await untilReady(serveTown(t));
      const cab = new SimulatedCab(url, FACING_EAST, { seed: 7, noiseM: 8, memory, bare });
      await cab.driveUntil(() => cab.turns.length === 60);
      assert.deepEqual([...cab.lostTurns], []);
      assert.deepEqual(
        cab.turns.filter(({ ahead, at }) => ahead !== 1 || at !== 1),
        [],
      );
      assert(cab.asked.length >= Math.floor(cab.seconds / 60));
      assert(cab.asked.every((request) => request.advice && !request.exclude));
    }
  });
}

test("a missed turn is given up within 36 m", async (t) => {
  const cab = new SimulatedCab(await untilReady(serveTown(t)), FACING_EAST, GOOD_PHONE);
  await cab.driveUntil(() => (cab.nextTurn?.metres ?? Infinity) < 15);
  const missed = cab.nextTurn;
  assert(missed);
  await cab.driveStraight(missed.metres);
  for (let step = 0; step < 4; step++) await cab.driveStraight(9);
  assert.notEqual(cab.shift.activeGuide?.maneuvers[0]?.key, missed.key);
});

test("a fast cab gets home by a fixed time, and by at most 30% more than the direct way", async (t) => {
  const url = await untilReady(serveTown(t));
  const home = { lat: 36.009506, lon: -39.947454 };
  const cab = new SimulatedCab(url, FACING_EAST, { ...GOOD_PHONE, noiseM: 8 });
  const trip = { ...FACING_EAST, destination_lat: home.lat, destination_lon: home.lon };
  const direct = await cab.shift.service.recommend({ ...trip, direct: true });
  cab.shift.enter("homeward", home);
  await cab.driveUntil(() => cab.shift.mode === "home");
  assert(metres(cab.place, home) < 60);
  assert(cab.drivenM < 1.3 * direct.distance_m, `${cab.drivenM} for ${direct.distance_m}`);
  const times = cab.asked.flatMap((request) => request.arrive_by ?? []);
  assert(times.length > 5 && new Set(times).size === 1);
  assert.equal(Date.parse(times[0]) > Date.parse(direct.arrival?.at ?? ""), true);
  assert.deepEqual([...cab.lostTurns], []);
  assert.equal(cab.spoken.at(-1), "You are home");
});

test("a home beyond the map gets turns to its edge, and then a pointer", async (t) => {
  const cab = new SimulatedCab(await untilReady(serveTown(t)), FACING_EAST, GOOD_PHONE);
  const home = { lat: 36.06, lon: -39.98 };
  cab.shift.enter("homeward", home);
  await cab.driveUntil(() => cab.shift.guide?.isByStops);
  assert(cab.turns.length > 0 && metres(cab.place, home) < metres(START, home) - 800);
  assert.match(planOf(cab.shift, cab.words), /^Home by .*Home lies beyond the map/);
  while (cab.shift.mode === "homeward") {
    assert.equal(instructionOf(cab.shift, NO_TROUBLE, cab.words).headline, "Home");
    const { pointer } = cab.shift.guide?.maneuvers[0] ?? {};
    cab.heading = pointer?.bearing ?? NaN;
    await cab.driveStraight(20);
  }
  assert(metres(cab.place, home) < 100);
});

test("a cab in a queue is told its wait once, and is never sent round the block", async (t) => {
  const url = await serveTownWithRank(t);
  const cab = new SimulatedCab(url, FACING_EAST, { ...GOOD_PHONE, noiseM: 8 });
  await cab.driveUntil(() => cab.shift.isWaiting);
  assert.match(String(cab.spoken[0]), /^Queue at Pier\. The wait is about 10 minutes/);
  assert.match(String(cab.spoken.at(-1)), /^Wait in the queue\. Pier\. The wait is about/);
  const heard = cab.spoken.length;
  // The cab creeps past the head of the rank.
  for (let second = 0; second < 300; second++) {
    await cab.driveStraight(0.4);
    assert.equal(instructionOf(cab.shift, NO_TROUBLE, cab.words).headline, "Wait in the queue");
  }
  assert.match(planOf(cab.shift, cab.words), /about [3-6] minutes/);
  assert.equal(cab.spoken.length, heard);

  const reloaded = new SimulatedCab(url, { ...cab.place, heading: cab.heading }, GOOD_PHONE);
  reloaded.shift.move({ ...cab.place, heading: cab.heading, accuracy: 5, isMoving: false });
  await reloaded.shift.callService();
  assert(reloaded.shift.isWaiting);
});

test("a heading outlasts a stop at the kerb, but not a locked phone", () => {
  const tracker = new Tracker();
  /** @type {(metresEast: number, speed: number | null, heading: number | null, seconds: number) => unknown} */
  const headingAt = (metresEast, speed, heading, seconds) => {
    const { lat, lon } = moved(START, 90, metresEast);
    const reading = { latitude: lat, longitude: lon, accuracy: 5, speed, heading };
    return tracker.read(reading, seconds * 1000)?.heading;
  };
  assert.equal(headingAt(0, 8, 90, 0), 90);
  assert.equal(headingAt(-20, 0, 270, 1), 90);
  assert.equal(headingAt(-15, null, null, 600), 90);
  assert.equal(headingAt(-3000, null, null, 1200), undefined);
});

test("every language has the same phrases, with the same names to fill in", () => {
  const shapes = [...LANGUAGES.values()].map((strings) =>
    Object.entries(strings).map(([key, text]) => [key, text.match(/\{\w+\}/g)?.sort()]),
  );
  for (const shape of shapes) assert.deepEqual(shape, shapes[0]);
  for (const { compass } of LANGUAGES.values()) assert.equal(compass.split(",").length, 8);
});

test("the language and the units follow the phone, unless the address names others", () => {
  /** @param {Words} words */
  const sample = (words) => `${words.say("now")} ${words.distance(100)} ${words.distance(1900)}`;
  assert.equal(sample(new Words(["en-US"])), "Now 350 ft 1.2 mi");
  assert.equal(sample(new Words(["en-GB"])), "Now 110 yd 1.2 mi");
  assert.equal(sample(new Words(["de-DE", "pt-BR"])), "Agora 100 m 1,9 km");
  assert.equal(sample(new Words(["en-US"], "es", "metric")), "Ahora 100 m 1,9 km");
  assert.equal(sample(new Words(["fr"], "no such", "imperial")), "Now 350 ft 1.2 mi");
});
