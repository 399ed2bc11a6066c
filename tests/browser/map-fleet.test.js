// The map with many cabs, with legs that are guesses, and across the hours.

import assert from "node:assert/strict";
import { test } from "node:test";

import { agreesWithCurl, curlOf, metresPerPixel, middleOf, textOf } from "./map-page.js";
import { PHONE, eventually, inspect, listen, open, scratchFile, serve } from "./support.js";
import { START, serveTown } from "./town.js";

/** @import { Page } from "playwright-core" */

const TEN_CABS = Array.from(
  { length: 10 },
  (_, cab) => `cab=${START.lat + 0.003 * (cab % 3)}_${START.lon + 0.002 * cab}`,
).join("&");

/** Counts the corners of the routes that lie under the legend or off the map. @param {Page} page */
const hiddenCorners = (page) =>
  page.locator("#routes").evaluate((routes) => {
    const map = routes.getBoundingClientRect();
    const corners = [...routes.querySelectorAll("polyline")].flatMap((line) => [...line.points]);
    const legend = document.getElementById("key-to-map")?.getBoundingClientRect() ?? map;
    return corners.filter(({ x, y }) => {
      const isUnderLegend = map.x + x < legend.right && map.y + y > legend.top;
      return isUnderLegend || x < 0 || y < 0 || x > map.width || y > map.height;
    }).length;
  });

test("ten cabs can be told apart and selected, and keep their numbers", async (t) => {
  const page = await open(t, `${(await serveTown(t)).url}#${TEN_CABS}&distance_km=3`);
  await eventually(() => page.locator("#routes > .dimmed").count(), 9);
  const colours = await page
    .locator("#fleet .number")
    .evaluateAll((all) => all.map((badge) => getComputedStyle(badge).backgroundColor));
  assert.equal(new Set(colours).size, 10);
  await inspect(page, "ten-cabs");

  const request = await curlOf(page);
  const number = await page.locator("#routes .tag:not(.cab-0)").first().textContent();
  const tag = await middleOf(page, `#routes .tag:has(text:text-is('${number}'))`);
  await page.mouse.click(tag.x, tag.y);
  await eventually(textOf(page, "#fleet .selected button"), `Cab ${number}`);
  const scale = await metresPerPixel(page);
  await page.locator("#map").dblclick({ position: { x: 600, y: 60 } });
  await eventually(async () => (scale / (await metresPerPixel(page))).toFixed(1), "2.0");
  await page.getByRole("button", { name: "Show the whole route" }).click();
  assert.equal(await curlOf(page), request);

  await page.locator("#fleet").getByRole("button", { name: "Cab 2" }).click();
  await page.getByRole("button", { name: "Remove cab" }).click();
  await eventually(() => page.url(), /^(?!.*_2&).*_10&/);
  await page.reload();
  const rest = ["1", "3", "4", "5", "6", "7", "8", "9", "10"];
  await eventually(() => page.locator("#fleet .number").allTextContents(), rest);
  await eventually(() => page.locator(".cab").allTextContents(), rest);
});

test("the summary names a cab without a route, and a phone fits routes clear of the legend", async (t) => {
  const { url } = await serve(t);
  const cabs = "cab=37.7879_-122.4075&cab=37.72_-122.5&cab=37.775_-122.42&distance_km=4";
  const page = await open(t, `${url}#${cabs}`, PHONE);
  await eventually(textOf(page, "#summary"), /2 of 3 cabs.*No route for cab 2/s);
  await page.evaluate(() => (location.hash = "cab=37.72_-122.5&distance_km=20"));
  await eventually(() => page.locator("#routes > g").count(), 1);
  await eventually(() => hiddenCorners(page), 0);
});

test("a leg that is a straight line is called a guess where there are streets", async (t) => {
  const page = await open(t, `${(await serveTown(t)).url}#cab=35.97_-39.98&distance_km=20`);
  assert.equal((await agreesWithCurl(page, /recommend/)).first_leg, "straight_line");
  assert.match(await textOf(page, "#summary")(), /^(?!.*Proven).*The first leg is a guess/s);
  await inspect(page, "guess");
  await page.getByLabel("Destination").fill("35.97,-39.97");
  await page.getByLabel("Destination").press("Enter");
  await eventually(textOf(page, "#summary"), /first and last legs are a guess/);
  await eventually(() => page.locator("#routes .guess").count(), 2);
  await page.getByRole("button", { name: "Add a cab" }).click();
  await eventually(textOf(page, "#summary"), /0 of 2 proven.*A leg is a guess for cabs 1, 2/s);
});

test("so is one that OSRM fails to give", async (t) => {
  let isUp = true;
  const osrm = await listen(t, (_, outgoing) => {
    const legs = [
      [0, 900],
      [900, 0],
    ];
    const table = { distances: legs, durations: legs, sources: [{ distance: 0 }, { distance: 0 }] };
    outgoing.writeHead(isUp ? 200 : 500).end(JSON.stringify({ code: "Ok", ...table }));
  });
  const points = scratchFile(t, "id,lat,lon,probability\na,37.79,-122.4,0.5\nb,37.797,-122.4,0.5");
  const { url } = await serve(t, ["--points", points, "--osrm", osrm]);
  await eventually(async () => (await fetch(`${url}readyz`)).status, 200);
  isUp = false;
  const page = await open(t, `${url}#cab=37.789_-122.4`);
  await eventually(textOf(page, "#summary"), /The first leg is a guess/);
});

test("the colour scale and a destination hold from hour to hour", async (t) => {
  /** @type {(name: string, start: string, end: string, rows: string) => string} */
  const period = (name, start, end, rows) => `
    [[periods]]
    name = "${name}"
    start = "${start}"
    end = "${end}"
    points = '${scratchFile(t, `id,lat,lon,probability\na,37.79,-122.4,0.05\n${rows}`)}'`;
  const config = [
    'timezone = "UTC"',
    period("busy", "00:00", "08:00", "pier,37.8,-122.4,0.5"),
    period("quiet", "08:00", "16:00", ""),
    period("renamed", "16:00", "24:00", "pier,37.78,-122.41,0.1"),
  ].join("");
  const { url } = await serve(t, ["--config", scratchFile(t, config, "hailway.toml")]);
  const page = await open(t, `${url}#cab=37.789_-122.4&period=busy&destination=pier`);
  await agreesWithCurl(page, /destination=pier/);
  assert.equal(await page.locator("#routes .flag").count(), 1);
  await inspect(page, "flag");
  for (const name of ["quiet", "renamed"]) {
    await page.getByLabel("Time of day").selectOption(name);
    await eventually(() => page.url(), new RegExp(`period=${name}`));
    if (name === "renamed") await page.reload();
    assert.equal((await agreesWithCurl(page, /destination_lat=37.8&/)).period, name);
    assert.match(await textOf(page, "#legend")(), /5%\s+20%\s+35%\s+50%/);
  }
  await page.getByLabel("Time of day").selectOption("busy");
  await agreesWithCurl(page, /destination=pier/);
});

test("advice shows the action and the rank's wait", async (t) => {
  const header = "id,name,lat,lon,wait_s,wait_low_s,wait_high_s,fare_m,fare_s,fares_per_hour";
  const ranks = `${header}\nsfo,Airport,37.616,-122.386,600,300,1200,22000,1200,6`;
  const { url } = await serve(t, ["--ranks", scratchFile(t, ranks, "ranks.csv")]);
  const page = await open(t, `${url}#cab=37.62_-122.39`);
  await page.getByLabel("Advice").selectOption("true");
  await agreesWithCurl(page, /advice=true/);
  assert.match(await textOf(page, "#summary")(), /Queue at Airport. The wait is about 10 min/);
  await inspect(page, "advice");
});
