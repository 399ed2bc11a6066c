// The driver's page and the phone: its voice, language and screen, a driver's key, and faults.

import assert from "node:assert/strict";
import { test } from "node:test";

import {
  bannerOf,
  cabsRemembered,
  openOnPhone,
  serveTownWithRank,
  spokenBy,
  untilReady,
} from "./drive-page.js";
import { textOf } from "./map-page.js";
import { eventually, inspect, scratchFile, screenshot } from "./support.js";
import { START, serveTown } from "./town.js";

/** @import { Page } from "playwright-core" */

const FACING_EAST = `lat=${START.lat}&lon=${START.lon}&heading=90`;
const FIRST_TURN = /^1\.2 km Turn right into Inkfish Avenue/;
const LONG_NAME = "Avenida Presidente Juscelino Kubitschek de Oliveira e Doutor Martin Luther King";

/** @type {(page: Page) => Promise<void>} */
const skipMinutes = async (page) =>
  page.clock.setFixedTime((await page.evaluate(() => Date.now())) + 120_000);

test("a driver's link leaves its key on the phone, and a refusal is in a driver's words", async (t) => {
  const variables = { HAILWAY_DRIVERS: scratchFile(t, "cab_id,key\na,key-a\n", "drivers.csv") };
  const { url } = await serveTown(t, { variables });
  const { page, asked } = await openOnPhone(t, `${url}drive?key=key-a#cab_id=a`, START);
  await eventually(bannerOf(page), "API key needed");
  await page.goto(`${url}drive#cab_id=a&key=old`);
  await eventually(textOf(page, "#notice"), /refused this key\. Ask your dispatcher/);
  await page.goto(`${url}drive#cab_id=a&key=key-a`);
  await eventually(bannerOf(page), FIRST_TURN);
  assert.equal(page.url(), `${url}drive#cab_id=a`);
  await page.goto(`${url}drive`);
  await eventually(bannerOf(page), FIRST_TURN);
  assert.equal(asked.at(-1)?.cab_id, "a");
  await page.goto(`${url}drive?cab_id=b`);
  await eventually(textOf(page, "#notice"), /^This key is for another cab/);
});

test("a preview makes no cab and stores no mode", async (t) => {
  const { url } = await serveTown(t);
  const { page, asked } = await openOnPhone(t, `${url}drive#preview=true&${FACING_EAST}`);
  /** @type {string[]} */
  const methods = [];
  page.on("request", (request) => methods.push(request.method()));
  await eventually(bannerOf(page), FIRST_TURN);
  assert(await page.getByText("Preview").isVisible());
  await page.getByRole("button", { name: "I have a fare" }).tap();
  await page.getByRole("button", { name: "Find a fare" }).tap({ trial: true });
  await page.reload();
  await eventually(bannerOf(page), FIRST_TURN);
  assert(asked.every((request) => !request.cab_id) && !methods.includes("DELETE"));
  assert.equal(await cabsRemembered(url)(), 0);
});

test("a rough location gets no turns", async (t) => {
  const { url } = await serveTown(t);
  const geolocation = { latitude: START.lat, longitude: START.lon, accuracy: 1500 };
  const { page, asked } = await openOnPhone(t, `${url}drive`, START, { geolocation });
  await eventually(textOf(page, "#notice"), /not accurate enough.*Precise Location/);
  assert.deepEqual(asked, []);
  await page.context().setGeolocation({ ...geolocation, accuracy: 5 });
  await eventually(bannerOf(page), FIRST_TURN);
  await page.context().setGeolocation(geolocation);
  await eventually(bannerOf(page), "Finding where you are");
});

test("it gives up a request that hangs, and makes itself known again to the service", async (t) => {
  const url = await untilReady(serveTown(t));
  const { page } = await openOnPhone(t, "about:blank");
  await page.route("**/recommend", () => {}, { times: 1 });
  await page.goto(`${url}drive?${FACING_EAST}&cab_id=a&at=2025-06-02T18:00:00Z`);
  await eventually(bannerOf(page), FIRST_TURN);
  await fetch(`${url}cabs/a`, { method: "DELETE" });
  const request = page.waitForRequest("**/recommend");
  await skipMinutes(page);
  assert.equal((await request).postDataJSON().at, "2025-06-02T18:02:00.000Z");
  await eventually(cabsRemembered(url), 1);
  assert.deepEqual(await spokenBy(page)(), ["en-IE: Continue for 1.2 kilometres"]);

  const json = { code: "internal_error", detail: "a bug" };
  await page.route("**/recommend", (route) => route.fulfill({ status: 500, json }));
  await skipMinutes(page);
  await eventually(textOf(page, "#notice"), "The service cannot answer just now. Trying again.");
});

test("the advice to queue is shown and spoken in Chinese, until it is muted", async (t) => {
  const url = await serveTownWithRank(t);
  const { page } = await openOnPhone(t, `${url}drive#${FACING_EAST}`, START, { locale: "zh-CN" });
  await eventually(textOf(page, "#plan"), "前往Pier排队。预计等候10分钟");
  await eventually(spokenBy(page), /^zh-CN: 前往Pier排队。预计等候10分钟。继续行驶1\.2公里$/);
  await inspect(page, "drive-chinese");
  await page.getByRole("button", { name: "静音" }).tap();
  await page.reload();
  await eventually(bannerOf(page), /右转/);
  await page.evaluate(() => (location.hash = "lat=36.00804&lon=-39.975906"));
  await eventually(bannerOf(page), "请排队等候");
  assert.deepEqual(await spokenBy(page)(), []);
});

test("on a small screen, the banner and the buttons stay whole", async (t) => {
  const url = await untilReady(serveTown(t));
  const { page } = await openOnPhone(t, "about:blank");
  await page.route("**/recommend", async (route) => {
    const json = await (await route.fetch()).json();
    for (const step of json.directions) step.street = LONG_NAME;
    await route.fulfill({ json });
  });
  for (const lang of ["en", "pt", "zh"]) {
    await page.goto(`${url}drive?${FACING_EAST}&home_lat=36.06&home_lon=-39.98&lang=${lang}`);
    if (lang === "pt") await page.locator("#home").tap();
    await eventually(textOf(page, "#plan"), lang === "en" ? /^$/ : /./);
    await eventually(textOf(page, "#headline"), LONG_NAME);
    for (const size of [
      { width: 640, height: 280 },
      { width: 320, height: 520 },
    ]) {
      await page.setViewportSize(size);
      await screenshot(page, `drive-${size.width}-${lang}`);
      for (const id of ["distance", "sign", "headline", "fare", "home", "mute"]) {
        const { y = -1, height = 0 } = (await page.locator(`#${id}`).boundingBox()) ?? {};
        assert(y >= 0 && y + height <= size.height, `${id} in ${lang} at ${size.width}`);
      }
    }
  }
});

test("a wake lock that the browser takes back is reported, and taken again", async (t) => {
  const { url } = await serveTown(t);
  const { page } = await openOnPhone(t, "about:blank");
  await page.addInitScript(`{
    window.locks = [];
    navigator.wakeLock.request = async () => locks[locks.push(new EventTarget()) - 1];
  }`);
  await page.goto(`${url}drive?${FACING_EAST}`);
  await eventually(bannerOf(page), FIRST_TURN);
  const release = `locks[0].dispatchEvent(new Event("release")); asleep.hidden`;
  assert.equal(await page.evaluate(release), false);
  await eventually(() => page.evaluate("locks.length === 2 && asleep.hidden"), true);
});
