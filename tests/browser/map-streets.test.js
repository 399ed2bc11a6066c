// The map where the service has streets.

import assert from "node:assert/strict";
import { test } from "node:test";

import {
  agreesWithCurl,
  loadedUrls,
  middleOf,
  middleOfStop,
  pixelsLike,
  textOf,
} from "./map-page.js";
import { PHONE, eventually, inspect, open, serve } from "./support.js";
import { MARKUP, START, serveTown } from "./town.js";

/** @import { Page } from "playwright-core" */

const CAB = `#cab=${START.lat}_${START.lon}`;
const MINOR_STREET = [217, 215, 207];

/** A redraw detaches the lines, which then have no style, so poll this. @param {Page} page */
async function countRouteColours(page) {
  const lines = page.locator("#routes .likely polyline:not(.casing)");
  return lines.evaluateAll((all) => new Set(all.map((line) => getComputedStyle(line).stroke)).size);
}

test("streets are drawn for the view alone, with their credit, and named when close", async (t) => {
  const { url } = await serveTown(t, { renamed: "Quahog Street" });
  const page = await open(t, url + CAB);
  await agreesWithCurl(page, /recommend/);
  await eventually(async () => (await pixelsLike(page, MINOR_STREET)) > 5000, true);
  assert.equal(await textOf(page, "#attribution")(), "© OpenStreetMap contributors");
  await inspect(page, "streets");

  const written = await page.evaluateHandle(() => {
    const texts = new Set();
    const { prototype } = CanvasRenderingContext2D;
    const { fillText } = prototype;
    prototype.fillText = function (text, x, y) {
      texts.add(text.replace(/ ?[←→] ?/, ""));
      fillText.call(this, text, x, y);
    };
    return texts;
  });
  await page.getByRole("button", { name: "Zoom in" }).click();
  await eventually(() => written.evaluate((texts, name) => texts.has(name), MARKUP), true);
  assert.equal(await page.locator("b, img[src=x]").count(), 0);
  await page.emulateMedia({ colorScheme: "dark" });
  await inspect(page, "streets-close-dark");

  const loaded = await loadedUrls(page);
  assert(loaded.every((name) => name.startsWith(url)));
  const tiles = loaded.filter((name) => name.includes("assets/streets/"));
  assert(tiles.length > 0 && tiles.length < 30, `${tiles}`);
  assert.equal(new Set(tiles).size, tiles.length);
});

test("a route follows the streets, shows its direction and fades", async (t) => {
  const page = await open(t, (await serveTown(t)).url + CAB);
  const answer = await agreesWithCurl(page, /recommend/);
  await page.getByRole("button", { name: "Show the whole route" }).click();
  const lines = page.locator("#routes polyline:not(.casing)");
  const corners = await lines.evaluateAll((all) =>
    all.reduce((sum, line) => sum + /** @type {SVGPolylineElement} */ (line).points.length, 0),
  );
  assert(corners > 2 * answer.route.length, `${corners}`);
  assert.match(String(await page.locator("#routes .likely .arrows").getAttribute("d")), /^M/);
  await eventually(async () => {
    const [rare, possible, likely] = await lines.evaluateAll((all) =>
      all.map((line) => parseFloat(getComputedStyle(line).strokeWidth)),
    );
    return Number(likely) > Number(possible) && Number(possible) > Number(rare);
  }, true);

  assert.equal(await page.locator("#stops tbody tr:visible").count(), 5);
  await page.getByRole("button", { name: /^Show all \d+ stops/ }).click();
  assert.equal(await page.locator("#stops tbody tr:visible").count(), answer.route.length);
});

test("a stop at the cab stands beside it", async (t) => {
  const page = await open(t, `${(await serve(t)).url}#cab=37.78686_-122.40809`);
  assert.equal((await agreesWithCurl(page, /recommend/)).route[0].leg_m, 0);
  const cab = await middleOf(page, ".cab");
  const stop = await middleOfStop(page, 1);
  assert(Math.hypot(cab.x - stop.x, cab.y - stop.y) > 30);
  await inspect(page, "stop-at-cab");
});

test("alternatives and the cabs of a fleet each have a colour and a number", async (t) => {
  const page = await open(t, `${(await serveTown(t)).url}${CAB}&distance_km=4`);
  await agreesWithCurl(page, /recommend/);
  await page.getByLabel("Alternatives").selectOption("2");
  const { alternatives } = await agreesWithCurl(page, /alternatives=2/);
  await eventually(() => countRouteColours(page), 3);
  await page.getByRole("button", { name: "Route 2" }).click();
  await eventually(textOf(page, "#summary"), /Route 2, an alternative/);
  assert((await textOf(page, "#stops tbody tr >> nth=0")()).includes(alternatives[0].route[0].id));
  await inspect(page, "alternatives");

  await page.getByRole("button", { name: "Add a cab" }).click();
  await page.getByRole("button", { name: "Add a cab" }).click();
  await agreesWithCurl(page, /fleet.*cab-3/);
  await page.getByRole("button", { name: "Show the whole route" }).click();
  await eventually(() => countRouteColours(page), 3);
  const tags = async () => (await page.locator("#routes .tag").allTextContents()).sort();
  await eventually(tags, ["1", "2", "3"]);
  await inspect(page, "streets-fleet");
});

test("any place can be the destination", async (t) => {
  const page = await open(t, (await serveTown(t)).url + CAB);
  await agreesWithCurl(page, /recommend/);
  await page.getByLabel("Destination").fill("36.002, -39.98");
  await page.getByLabel("Destination").press("Enter");
  const { last_leg } = await agreesWithCurl(page, /destination_lat=36.002&destination_lon=-39.98/);
  assert.equal(last_leg.source, "streets");

  await page.getByRole("button", { name: "Pick on map" }).click();
  await page.locator("#map").click({ position: { x: 520, y: 470 } });
  await agreesWithCurl(page, /destination_lat=(?!36.002&)/);
  assert.equal(await page.locator("#routes .flag").count(), 1);
  await inspect(page, "destination");
});

test("on a phone the route comes before the controls, and curl is folded away", async (t) => {
  const page = await open(t, (await serveTown(t)).url + CAB, PHONE);
  await agreesWithCurl(page, /recommend/);
  assert((await middleOf(page, "#stops")).y < (await middleOf(page, "#controls")).y);
  assert(await page.locator("#curl").isHidden());
  await inspect(page, "streets-phone");
  await page.getByText("The same with curl").tap();
  assert(await page.locator("#curl").isVisible());

  await page.getByRole("link", { name: "Driver's view" }).tap();
  await eventually(textOf(page, "#chance"), /chance of a fare/);
});
