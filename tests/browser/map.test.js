// The map, used by mouse, keyboard and touch.

import assert from "node:assert/strict";
import { test } from "node:test";
import { fileURLToPath } from "node:url";

import {
  agreesWithCurl,
  curlOf,
  loadedUrls,
  metresPerPixel,
  middleOf,
  middleOfStop,
  pixelsLike,
  stopsOf,
  textOf,
} from "./map-page.js";
import { PHONE, eventually, inspect, nextFrame, open, scratchFile, serve } from "./support.js";

/** @import { Page } from "playwright-core" */

const SHORT_CRUISE = "#cab=37.7879_-122.4075&distance_km=1";
const STREET_COLOUR = [116, 132, 156];

/**
 * Does something, and waits for the page to show the answer to a new request.
 * @param {Page} page
 * @param {() => Promise<unknown>} action
 */
async function replans(page, action) {
  const before = await curlOf(page);
  await action();
  await eventually(async () => (await curlOf(page)) !== before, true);
  return agreesWithCurl(page, /recommend/);
}

test("the sample opens with streets, a legend and a route, from the service alone", async (t) => {
  const { url } = await serve(t);
  const page = await open(t, url);
  await agreesWithCurl(page, /max_distance_m=10000/);
  assert((await pixelsLike(page, STREET_COLOUR)) > 5000);
  assert.match(await textOf(page, "#legend")(), /5%\s+20%\s+35%\s+50%/);
  const origins = new Set((await loadedUrls(page)).map((address) => new URL(address).origin));
  assert.deepEqual([...origins], [new URL(url).origin]);
  await inspect(page, "sample");
  await page.emulateMedia({ colorScheme: "dark" });
  await inspect(page, "sample-dark");

  await page.getByRole("button", { name: "Copy" }).click();
  await eventually(() => page.evaluate(() => navigator.clipboard.readText()), await curlOf(page));
});

test("the figures are the answer's, and the scale bar is true", async (t) => {
  const page = await open(t, (await serve(t)).url + SHORT_CRUISE);
  await agreesWithCurl(page, /lat=37.7879&lon=-122.4075&max_distance_m=1000'/);
  assert.match(
    await textOf(page, "#summary")(),
    /551 m\s+expected empty distance\s+64%\s+chance of a fare\s+Proven/,
  );
  // The two stops are 600 m apart. From this close, the first need not give way to the cab.
  await page.getByRole("button", { name: "Zoom in" }).click();
  await eventually(async () => {
    const a = await middleOfStop(page, 1);
    const b = await middleOfStop(page, 2);
    return Math.round((Math.hypot(a.x - b.x, a.y - b.y) * (await metresPerPixel(page))) / 10);
  }, 60);
});

test("the mouse places and drags the cab, pans and zooms", async (t) => {
  const page = await open(t, (await serve(t)).url);
  await agreesWithCurl(page, /recommend/);
  /** @type {(x: number, y: number) => Promise<void>} */
  const cabIsAt = (x, y) =>
    eventually(async () => {
      const cab = await middleOf(page, ".cab");
      return Math.hypot(cab.x - x, cab.y - y) < 2;
    }, true);
  /** @type {(x: number, y: number, toX: number, toY: number) => Promise<void>} */
  const drag = async (x, y, toX, toY) => {
    await page.mouse.move(x, y);
    await page.mouse.down();
    await page.mouse.move(toX, toY, { steps: 8 });
    await page.mouse.up();
  };

  await replans(page, () => page.mouse.click(700, 300));
  await cabIsAt(700, 300);
  await replans(page, () => drag(700, 300, 900, 500));
  await cabIsAt(900, 500);

  const request = await curlOf(page);
  const scale = await metresPerPixel(page);
  await drag(600, 200, 650, 150);
  await cabIsAt(950, 450);
  await page.mouse.move(900, 400);
  await page.mouse.wheel(0, -250);
  await cabIsAt(1000, 500);
  assert(Math.abs(scale / (await metresPerPixel(page)) - 2) < 0.02);
  assert.equal(await curlOf(page), request);
});

test("each control shapes the request, and a reload keeps them", async (t) => {
  const period = (/** @type {number} */ hour) => `
    [[periods]]
    name = "hour-${hour}"
    start = "${hour}:00"
    end = "${hour + 1}:00"
    points = '${fileURLToPath(new URL(`../../config/sf-whole-day/points-hour-${hour}.csv`, import.meta.url))}'`;
  const config = `timezone = "America/Los_Angeles"${period(12)}${period(18)}`;
  const { url } = await serve(t, ["--config", scratchFile(t, config, "hailway.toml")]);
  const page = await open(t, `${url}#cab=37.7787_-122.42216`);
  await agreesWithCurl(page, /recommend/);
  await page.getByLabel("Time of day").selectOption("hour-18");
  assert.equal((await agreesWithCurl(page, /at=/)).period, "hour-18");
  await page.getByLabel("Cruise up to").fill("4");
  await page.getByLabel("Distance slider").press("ArrowRight");
  await agreesWithCurl(page, /max_distance_m=5000/);
  await page.getByLabel("Most stops").fill("4");
  assert.equal((await agreesWithCurl(page, /max_stops=4/)).route.length, 4);

  const [, second] = await stopsOf(page);
  await page.getByRole("button", { name: "Pick on map" }).click();
  await page.getByRole("button", { name: "Show the whole route" }).click();
  await nextFrame(page);
  const stop = await middleOfStop(page, 2);
  await page.mouse.click(stop.x, stop.y);
  assert.equal((await agreesWithCurl(page, /destination=/)).route.at(-1).id, second);
  const [first] = await stopsOf(page);
  await page.getByRole("button", { name: `Avoid ${first}`, exact: true }).click();
  await agreesWithCurl(page, new RegExp(`exclude=${first}`));

  await page.getByRole("radio", { name: "Time", exact: true }).check();
  assert((await agreesWithCurl(page, /objective=time&max_time_s=1800&max_stops/)).ptt_s > 0);
  await page.getByRole("radio", { name: "Time + wait" }).check();
  assert((await agreesWithCurl(page, /objective=wait.*wait_s=300/)).ptw_s > 0);
  assert.match(await textOf(page, "#summary")(), /expected empty time/);
  await inspect(page, "controls");

  await eventually(() => page.url(), /objective=wait/);
  const withoutTime = async () => (await curlOf(page)).replace(/at=[^&]*/, "at");
  const request = await withoutTime();
  await page.reload();
  assert.equal((await agreesWithCurl(page, /wait/)).period, "hour-18");
  assert.equal(await withoutTime(), request);
  await replans(page, () => page.getByRole("button", { name: `Allow ${first}` }).click());
});

test("several cabs get a fleet plan, and one cab's error leaves the others served", async (t) => {
  const { url } = await serve(t, ["--config", "config/hailway.toml"]);
  const page = await open(t, `${url}#cab=37.7879_-122.4075&distance_km=3`);
  await agreesWithCurl(page, /recommend/);
  await page.getByRole("button", { name: "Add a cab" }).click();
  await page.locator("#map").click({ position: { x: 300, y: 300 }, modifiers: ["Shift"] });
  const fleet = await agreesWithCurl(page, /recommend\/fleet.*cab-3/);
  const total = (fleet.total_ptd_m / 1000).toFixed(2);
  const alone = (fleet.independent_ptd_m / 1000).toFixed(2);
  await eventually(textOf(page, "#summary"), new RegExp(`${total} km.*3 cabs.*${alone} km`, "s"));
  assert.equal(await page.locator("#routes > g").count(), 3);
  await inspect(page, "fleet");

  for (let level = 0; level < 3; level++) await page.locator("#map").press("-");
  await page.locator("#map").click({ position: { x: 800, y: 300 } });
  await eventually(textOf(page, "#fleet"), /Cab 2.*yes.*Cab 3\s+No route fits/s);
  await page.getByRole("button", { name: "Remove cab" }).click();
  assert.equal((await agreesWithCurl(page, /cab-2[^}]*}]/)).cabs.length, 2);
});

test("the keyboard alone does it all", async (t) => {
  const page = await open(t, (await serve(t)).url);
  await agreesWithCurl(page, /recommend/);
  const lonOf = (/** @type {string} */ line) => Number(line.match(/lon=([-.\d]+)/)?.[1]);
  await page.keyboard.press("Tab");
  assert(await page.locator("#keys").isVisible());
  await replans(page, async () => {
    for (const key of ["+", "ArrowRight", "ArrowRight", "ArrowRight", "Enter"])
      await page.keyboard.press(key);
  });
  const placed = await curlOf(page);

  await page.keyboard.press("Tab");
  await replans(page, () => page.keyboard.press("ArrowLeft"));
  assert(lonOf(await curlOf(page)) < lonOf(placed));
  await inspect(page, "keyboard");

  await page.keyboard.press("Shift+Tab");
  await page.keyboard.press("Shift+Enter");
  await agreesWithCurl(page, /fleet/);
  for (const key of ["Tab", "Tab", "Delete"]) await page.keyboard.press(key);
  await agreesWithCurl(page, /recommend\?/);
  assert.equal(await page.evaluate(() => document.activeElement?.ariaLabel), "Cab 1");
});

test("a phone shows the map and the figures together, and takes taps and pinches", async (t) => {
  const page = await open(t, (await serve(t)).url, PHONE);
  await agreesWithCurl(page, /recommend/);
  await replans(page, () => page.touchscreen.tap(200, 150));
  assert((await middleOf(page, "#summary .proven")).y < PHONE.viewport.height);
  await inspect(page, "phone");

  const request = await curlOf(page);
  const scale = await metresPerPixel(page);
  const device = await page.context().newCDPSession(page);
  const fingers = (/** @type {number} */ reach) =>
    [-1, 1].map((side) => ({ x: 195 + side * reach, y: 280 }));
  await device.send("Input.dispatchTouchEvent", { type: "touchStart", touchPoints: fingers(40) });
  await device.send("Input.dispatchTouchEvent", { type: "touchMove", touchPoints: fingers(120) });
  await device.send("Input.dispatchTouchEvent", { type: "touchEnd", touchPoints: [] });
  await eventually(async () => (scale / (await metresPerPixel(page))).toFixed(1), "3.0");
  assert.equal(await curlOf(page), request);

  await page.setViewportSize({ width: 800, height: 390 });
  await inspect(page, "phone-sideways");
});

test("the list marks a stop with a long queue", async (t) => {
  const points = "id,lat,lon,probability,queue\na,37.79,-122.4,0.5,false\nb,37.8,-122.4,0.4,true";
  const { url } = await serve(t, ["--points", scratchFile(t, points)]);
  const page = await open(t, `${url}#cab=37.789_-122.4`);
  await agreesWithCurl(page, /recommend/);
  const marked = page.locator("#stops tr", { hasText: "Long queue" });
  assert.deepEqual(await marked.locator("bdi").allInnerTexts(), ["b"]);
  await inspect(page, "queue");
});
