// The cabs that the service remembers, as a dispatcher sees them on the map.

import assert from "node:assert/strict";
import { test } from "node:test";

import { agreesWithCurl, curlOf, middleOf, pixelsLike, textOf } from "./map-page.js";
import { eventually, inspect, open, serve } from "./support.js";
import { MARKUP, START, serveTown } from "./town.js";

/** @import { Page } from "playwright-core" */

const DIAMOND = [23, 32, 46];

/** @type {(page: Page) => () => Promise<string[]>} */
const idsOf = (page) => () => page.locator("#live-rows button").allTextContents();

test("live cabs come and go, their ids stay text, and the map never changes them", async (t) => {
  const { url } = await serveTown(t);
  const page = await open(t, `${url}#cab=${START.lat}_${START.lon}`);
  await agreesWithCurl(page, /recommend/);
  assert(await page.locator("#live").isHidden());
  for (const cab_id of [MARKUP, "cab-1"]) {
    const lat = cab_id === MARKUP ? "36.015" : "36.003";
    await fetch(`${url}recommend?${new URLSearchParams({ cab_id, lat, lon: "-39.975" })}`);
  }
  await eventually(idsOf(page), [MARKUP, "cab-1"]);
  assert.match(await textOf(page, "#live")(), /expected, not reported.*Cruise\s+\d\d:\d\d:\d\d/s);

  const request = await curlOf(page);
  // The cab moves on, so each try brings it to the middle again.
  const hover = async () => {
    await page.getByRole("button", { name: MARKUP }).click();
    const middle = await middleOf(page, "#map");
    await page.mouse.move(middle.x, middle.y);
    return textOf(page, "#tooltip")();
  };
  await eventually(hover, /<b>Pier<\/b>\s+Cruise. Last asked at .* not reported/);
  assert.equal(await page.locator("b, img[src=x]").count(), 0);
  assert.equal(await curlOf(page), request);
  await inspect(page, "live");

  const remembered = async () => {
    /** @type {{cabs: {cab_id: string, asked_at: string}[]}} */
    const { cabs } = await (await fetch(`${url}cabs`)).json();
    return cabs.map((cab) => cab.cab_id + cab.asked_at);
  };
  const before = await remembered();
  await page.getByRole("button", { name: "Add a cab" }).click();
  await agreesWithCurl(page, /fleet/);
  const link = await page.getByRole("link", { name: "Driver's view" }).getAttribute("href");
  assert.match(String(link), /^drive#preview=true&lat=[\d.]+&lon=-[\d.]+&heading=\d+$/);
  assert.deepEqual(await remembered(), before);

  await fetch(`${url}cabs/cab-1`, { method: "DELETE" });
  await eventually(idsOf(page), [MARKUP]);
});

test("2,000 live cabs can be searched, and are fetched only while the page is visible", async (t) => {
  const { url } = await serve(t);
  const page = await open(t, "about:blank");
  const cabs = Array.from({ length: 2000 }, (_, index) => ({
    cab_id: `taxi-${index}`,
    asked_at: "2025-06-02T18:00:00Z",
    action: "queue",
    rank: "airport",
    expected: { lat: 37.77 + (index % 40) / 1500, lon: -122.43 + index / 50_000, at_end: true },
  }));
  let calls = 0;
  let status = 200;
  await page.route("**/cabs", (route) => {
    calls++;
    return route.fulfill({ status, json: { cabs } });
  });
  await page.clock.install();
  await page.goto(url);
  await eventually(textOf(page, "#live"), /2,000 live cabs.*Queue at airport.*1,980 more cabs/s);
  await eventually(async () => (await pixelsLike(page, DIAMOND)) > 10_000, true);
  await inspect(page, "live-crowd");
  await page.getByLabel("Find a live cab").fill("XI-1999");
  await eventually(idsOf(page), ["taxi-1999"]);
  await eventually(async () => (await pixelsLike(page, DIAMOND)) < 1000, true);

  /** @param {boolean} value */
  const setHidden = (value) =>
    page.evaluate((value) => {
      Object.defineProperty(document, "hidden", { value, configurable: true });
      document.dispatchEvent(new Event("visibilitychange"));
    }, value);
  await setHidden(true);
  const callsBefore = calls;
  for (let round = 0; round < 5; round++) {
    await page.clock.fastForward(10_000);
    await page.evaluate(() => fetch("healthz"));
  }
  // One call may have been on its way.
  assert(calls <= callsBefore + 1, `${calls - callsBefore}`);
  status = 502;
  await setHidden(false);
  await eventually(textOf(page, "#live-fault"), /out of date/);
});
