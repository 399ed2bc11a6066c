// The driver's page, on simulated drives through the fictional town.

import assert from "node:assert/strict";
import { test } from "node:test";

import { bannerOf, cabsRemembered, moveTo, openOnPhone, spokenBy } from "./drive-page.js";
import { pixelsLike, textOf } from "./map-page.js";
import { behindPrefix, eventually, inspect, nextFrame, serve } from "./support.js";
import { MARKUP, START, metres, placesAlong, serveTown } from "./town.js";

const FACING_EAST = `lat=${START.lat}&lon=${START.lon}&heading=90`;
const FIRST_TURN = /^1\.2 km Turn right into Inkfish Avenue Then /;
const LINE_COLOUR = [22, 80, 200];
const DARK_LINE_COLOUR = [132, 177, 255];

test("the address stands in for the phone, and the page shows the turn, line and chance", async (t) => {
  const { url } = await serveTown(t);
  const { page, asked } = await openOnPhone(t, `${url}drive?${FACING_EAST}&cab_id=cab 7/a`);
  await eventually(bannerOf(page), FIRST_TURN);
  const { lat, lon, heading, cab_id } = asked[0] ?? {};
  assert.deepEqual({ lat, lon, heading, cab_id }, { ...START, heading: 90, cab_id: "cab 7/a" });
  // The stops within 2 km have chances of 0.75 and 0.686.
  assert.match(await textOf(page, "#chance")(), /^92%\s+chance of a fare within 2 km/);
  await eventually(async () => (await pixelsLike(page, LINE_COLOUR)) > 3000, true);
  const link = new URL(String(await page.locator("#navigate").getAttribute("href")));
  assert.equal(link.searchParams.get("waypoints"), "36.00927,-39.98349");
  assert.equal(link.searchParams.get("destination"), "36.00804,-39.97591");
  await inspect(page, "drive");

  await page.getByRole("button", { name: "Dark mode" }).tap();
  await page.reload();
  await eventually(bannerOf(page), FIRST_TURN);
  await eventually(async () => (await pixelsLike(page, DARK_LINE_COLOUR)) > 3000, true);
  await inspect(page, "drive-dark");
  await page.setViewportSize({ width: 800, height: 390 });
  await inspect(page, "drive-sideways");
});

test("it follows the phone from turn to turn, and asks again only off the route", async (t) => {
  const { url } = await serveTown(t);
  const { page, asked } = await openOnPhone(t, `${url}drive`, START);
  await eventually(bannerOf(page), FIRST_TURN);
  const line = await placesAlong(url, asked[0] ?? {});
  /** @type {string[]} */
  const banners = [];
  for (const place of line.slice(0, 45)) {
    await moveTo(page, place);
    banners.push(await bannerOf(page)());
  }
  const toTurn = banners
    .filter((text) => /^\d+ m Turn right into Inkfish/.test(text))
    .map(parseFloat);
  assert(toTurn.length > 15 && Number(toTurn.at(-1)) <= 60, `${banners}`);
  const descending = toTurn.toSorted((a, b) => b - a);
  assert.deepEqual(toTurn, descending);
  assert.doesNotMatch(String(banners.at(-1)), /^(Now|\S+ k?m) Turn right into Inkfish/);
  assert.equal(asked.length, 1);
  const spoken = (await spokenBy(page)()).filter((text) => /right into Inkfish/.test(text));
  assert.match(
    spoken.join("|"),
    /^en-IE: In 200 metres, turn right [^|]+\|en-IE: Turn right [^|]+$/,
  );
  await inspect(page, "drive-under-way");

  // The cab is back on Quahog Street, and now drives west.
  for (const place of line.slice(8, 14).reverse()) await moveTo(page, place);
  await eventually(() => asked.length > 1, true);
  await eventually(bannerOf(page), /^\S+ k?m |^Now /);
  const again = asked.at(-1) ?? {};
  assert.match(again.cab_id, /^phone-/);
  assert.equal(again.cab_id, asked[0]?.cab_id);
  assert(again.heading > 200 && again.heading < 340, `${again.heading}`);
  assert(again.advice && !again.exclude);
  assert.equal(await cabsRemembered(url)(), 1);
});

test("a fare makes the service forget the cab, despite a double tap, another tab or a reload", async (t) => {
  const { url } = await serveTown(t);
  const { page, asked } = await openOnPhone(t, `${url}drive?${FACING_EAST}&cab_id=a/b`);
  await eventually(cabsRemembered(url), 1);
  // Both taps fall in one task, so that a slow machine cannot part them.
  await page.locator("#fare").evaluate((button) => {
    /** @type {HTMLElement} */ (button).click();
    /** @type {HTMLElement} */ (document.getElementById("resume")).click();
  });
  await eventually(cabsRemembered(url), 0);
  const tab = await page.context().newPage();
  await tab.goto(page.url());
  await eventually(bannerOf(tab), "You have a fare");
  await tab.close();
  await page.reload();
  await eventually(bannerOf(page), "You have a fare");
  await inspect(page, "drive-fare");
  assert.equal(asked.length, 1);
  await page.getByRole("button", { name: "Find a fare" }).tap();
  await eventually(bannerOf(page), FIRST_TURN);
  assert.equal(await cabsRemembered(url)(), 1);
});

test("heading home leads there, and ends the shift", async (t) => {
  const { url } = await serveTown(t);
  const { page, asked } = await openOnPhone(t, `${url}drive`, START);
  await eventually(bannerOf(page), FIRST_TURN);
  await page.getByRole("button", { name: "Head home" }).tap();
  await eventually(bannerOf(page), /Drag the map/);
  await nextFrame(page);
  await page.locator("#canvas").tap({ position: { x: 290, y: 310 } });
  await inspect(page, "drive-choose-home");
  await page.getByRole("button", { name: "Home is here" }).tap();
  await eventually(() => page.locator("#home").innerText(), "Keep cruising");
  await eventually(bannerOf(page), /^\S+ k?m /);
  const request = asked.at(-1) ?? {};
  const home = { lat: request.destination_lat, lon: request.destination_lon };
  assert(metres(START, home) > 300 && request.arrive_by);
  const plan = await textOf(page, "#plan")();
  assert.match(plan, /^Home by \d+:\d\d/);
  await page.reload();
  await eventually(bannerOf(page), /^\S+ k?m /);
  assert.equal(asked.at(-1)?.arrive_by, request.arrive_by);
  assert.equal(await textOf(page, "#plan")(), plan);
  await inspect(page, "drive-homeward");

  for (const place of await placesAlong(url, asked.at(-1) ?? {})) await moveTo(page, place);
  await eventually(bannerOf(page), "You are home");
  assert(await page.getByRole("button", { name: "Change home" }).isVisible());
  await eventually(cabsRemembered(url), 0);
});

test("a street's name stays text", async (t) => {
  const { url } = await serveTown(t, { renamed: "Inkfish Avenue" });
  const { page } = await openOnPhone(t, `${url}drive?${FACING_EAST}`);
  await eventually(textOf(page, "#headline"), MARKUP);
  assert.equal(await page.locator("b, img[src=x]").count(), 0);
  await inspect(page, "drive-markup");
});

test("a refused location and a bad address are said in words", async (t) => {
  const { url } = await serveTown(t);
  const { page, asked } = await openOnPhone(t, `${url}drive`);
  await eventually(textOf(page, "#notice"), /^Location is turned off for this page/);
  await inspect(page, "drive-no-location");
  await page.goto(`${url}drive?lat=36`);
  await eventually(textOf(page, "#notice"), /needs both lat and lon/);
  // The notice comes before any request could, so the page is given time to make one.
  await page.waitForLoadState("networkidle");
  assert.deepEqual(asked, []);
});

test("with the connection lost it keeps to the route, and then recovers unaided", async (t) => {
  const { url } = await serveTown(t);
  const { page } = await openOnPhone(t, `${url}drive#${FACING_EAST}`);
  await eventually(bannerOf(page), FIRST_TURN);
  await page.context().setOffline(true);
  await eventually(textOf(page, "#notice"), "The connection is lost. Keep to this route.");
  assert.match(await bannerOf(page)(), FIRST_TURN);
  await page.evaluate(() => (location.hash = "lat=36.00232&lon=-39.9965&heading=90"));
  await eventually(bannerOf(page), "No connection");
  await inspect(page, "drive-offline");
  await page.context().setOffline(false);
  await eventually(bannerOf(page), /^\S+ k?m /);
  await eventually(textOf(page, "#notice"), "");
});

test("behind a path prefix, it asks for the API key once", async (t) => {
  const { url } = await serveTown(t, { variables: { HAILWAY_API_KEYS: "key-1" } });
  const { page } = await openOnPhone(t, `${await behindPrefix(t, url)}drive?${FACING_EAST}`);
  await eventually(textOf(page, "#notice"), /needs an API key/);
  await inspect(page, "drive-key");
  await page.getByLabel("API key").fill("wrong");
  await page.getByRole("button", { name: "Use key" }).tap();
  await eventually(textOf(page, "#notice"), /refused this key/);
  await page.getByLabel("API key").fill("key-1");
  await page.getByRole("button", { name: "Use key" }).tap();
  await eventually(bannerOf(page), FIRST_TURN);
  const tab = await page.context().newPage();
  await tab.goto(page.url());
  await eventually(bannerOf(tab), FIRST_TURN);
});

test("it keeps the screen on, takes the lock again, and says if it cannot", async (t) => {
  const { url } = await serveTown(t);
  const { page } = await openOnPhone(t, "about:blank");
  await page.addInitScript(`{
    window.locks = [];
    navigator.wakeLock.request = async () => {
      if (locks.length === 2) throw new Error("the battery is low");
      return locks[locks.push(new EventTarget()) - 1];
    };
  }`);
  await page.goto(`${url}drive?${FACING_EAST}`);
  const leaveAndReturn = `locks.at(-1).dispatchEvent(new Event("release"));
    document.dispatchEvent(new Event("visibilitychange"))`;
  for (const held of [1, 2]) {
    await eventually(() => page.evaluate("locks.length"), held);
    assert(await page.locator("#asleep").isHidden());
    await page.evaluate(leaveAndReturn);
  }
  await page.getByText("will not keep the screen on").waitFor();
});

test("without streets it lists the next stops, and moves on as they are passed", async (t) => {
  const { url } = await serve(t);
  const { page, asked } = await openOnPhone(t, `${url}drive`, { lat: 37.7879, lon: -122.4075 });
  await eventually(bannerOf(page), "130 m Head south-west to Stop 1");
  const listed = () => page.locator("#stops bdi").allInnerTexts();
  assert.deepEqual(await listed(), ["Stop 1", "Stop 2", "Stop 3"]);
  await inspect(page, "drive-stops");
  await moveTo(page, { lat: 37.78686, lon: -122.40809 });
  await eventually(listed, ["Stop 2", "Stop 3", "Stop 4"]);
  assert.equal(asked.length, 1);
});
