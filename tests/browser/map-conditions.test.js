// The map as it is deployed: with odd data, keys, proxies, tiles and outages.

import assert from "node:assert/strict";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { test } from "node:test";

import { agreesWithCurl, middleOfStop, pixelsLike, stopsOf, textOf } from "./map-page.js";
import { behindPrefix, eventually, inspect, listen, open, scratchFile, serve } from "./support.js";

const ONE_POINT = "id,lat,lon,probability\nonly,37.79,-122.4,0.5\n";

test("errors appear in words, and a limit that is too low can be raised", async (t) => {
  const { url } = await serve(t);
  const page = await open(t, `${url}#cab=37.7879_-122.4075&distance_km=0.1`);
  await eventually(textOf(page, "#summary"), /No route fits. The shortest needs 127 m./);
  await inspect(page, "no-route");
  await page.getByRole("button", { name: "Raise the limit" }).click();
  await agreesWithCurl(page, /max_distance_m=200/);

  await page.getByLabel("Destination").fill("nowhere");
  await page.getByLabel("Destination").press("Enter");
  await eventually(textOf(page, "#summary"), /^No point has the id "nowhere"\.$/);
  await eventually(() => page.locator("#routes > g").count(), 0);
  await page.getByLabel("Destination").fill("");
  await page.getByLabel("Cruise up to").fill("900");
  await eventually(textOf(page, "#summary"), /^“Cruise up to” must be .* at most 50 km\.$/);
  await page.getByRole("button", { name: "Add a cab" }).click();
  await page.getByRole("radio", { name: "Time", exact: true }).check();
  await page.getByLabel("Time limit").fill("900");
  await eventually(textOf(page, "#summary"), /^“Time limit” must be .* at most 150 min\.$/);
  await page.getByLabel("Time limit").fill("20");
  await page.getByLabel("Most stops").fill("1.5");
  await eventually(textOf(page, "#summary"), /^“Most stops” must be a whole number/);
});

test("a route that is not proven says so", async (t) => {
  const points = "config/samples/sf-18h-500.csv";
  const { url } = await serve(t, ["--points", points, "--search-budget", "1"]);
  const page = await open(t, `${url}#cab=37.7879_-122.4075`);
  assert.equal((await agreesWithCurl(page, /recommend/)).optimal, false);
  assert.match(await textOf(page, "#summary")(), /Not proven best; none is under \d/);
});

test("names and ids stay text, on the page and in the shell", async (t) => {
  const name = "<img src=x onerror=alert(1)><b>Pier</b>";
  const points = `"a,'$(echo b)",${name},37.79,-122.4,0.5\nc&d,,37.791,-122.4,0.4\n`;
  const file = scratchFile(t, `id,name,lat,lon,probability\n${points}`);
  const page = await open(t, `${(await serve(t, ["--points", file])).url}#cab=37.789_-122.4`);
  await agreesWithCurl(page, /recommend/);
  const stop = await middleOfStop(page, 1);
  await page.mouse.move(stop.x, stop.y);
  await eventually(() => page.locator("#tooltip strong").innerText(), `${name} (a,'$(echo b))`);
  assert.equal(await page.locator("b, img[src=x]").count(), 0);
  await page.getByRole("button", { name: "Avoid a," }).click();
  await agreesWithCurl(page, /exclude/);
  assert.deepEqual(await stopsOf(page), ["c&d"]);
});

test("it works behind a path prefix, with an API key that it never shows", async (t) => {
  const key = "clé-1";
  const { url } = await serve(t, [], { HAILWAY_API_KEYS: key });
  const page = await open(t, await behindPrefix(t, url));
  await eventually(textOf(page, "#summary"), /needs an API key/);
  await inspect(page, "key");
  for (const [typed, outcome] of Object.entries({ wrong: /refused this key/, [key]: /Proven/ })) {
    await page.getByLabel("API key").fill(typed);
    await page.keyboard.press("Enter");
    await eventually(textOf(page, "#summary"), outcome);
  }
  await page.reload();
  await agreesWithCurl(page, /\/taxi\/recommend.*\$API_KEY/, { API_KEY: key });
  assert((await pixelsLike(page, [116, 132, 156])) > 5000);
  assert.doesNotMatch(page.url() + (await textOf(page, "body")()), /cl(é|%C3)/);
});

test("configured tiles are drawn with their credit, and coarser ones stand in", async (t) => {
  /** @type {string[]} */
  const asked = [];
  const tiles = await listen(t, ({ url = "" }, outgoing) => {
    asked.push(url);
    if (Number(url.split("/")[1]) > 14) return outgoing.writeHead(404).end();
    outgoing.writeHead(200, { "Content-Type": "image/svg+xml" });
    outgoing.end(
      '<svg xmlns="http://www.w3.org/2000/svg" width="256" height="256"><path d="M0 0h256v256H0z" fill="#0f0"/></svg>',
    );
  });
  const flags = ["--tile-url", `${tiles}{z}/{x}/{y}`, "--tile-attribution", "© <Tiles>"];
  const { url } = await serve(t, ["--points", scratchFile(t, ONE_POINT), ...flags]);
  const page = await open(t, url);
  await agreesWithCurl(page, /recommend/);
  assert.equal(await textOf(page, "#attribution")(), "© <Tiles>");
  // By the usual formula, this tile holds the point.
  await eventually(() => asked.includes("/15/5242/12663"), true);
  await eventually(() => asked.includes("/14/2621/6331"), true);
  // A tile from another site makes the canvas unreadable, so a picture of it is read instead.
  const reader = await page.context().newPage();
  await eventually(async () => {
    const picture = (await page.locator("#map").screenshot()).toString("base64");
    const image = `<img src="data:image/png;base64,${picture}">`;
    await reader.setContent(`<canvas width="900" height="800"></canvas>${image}`);
    await reader.locator("img").evaluate((/** @type {HTMLImageElement} */ image) => {
      document.querySelector("canvas")?.getContext("2d")?.drawImage(image, 0, 0);
    });
    return (await pixelsLike(reader, [0, 255, 0])) > 600_000;
  }, true);
});

test("it follows a rebuild, and comes back after an outage", async (t) => {
  const file = scratchFile(t, ONE_POINT);
  const { url, child } = await serve(t, ["--points", file]);
  const page = await open(t, url);
  await agreesWithCurl(page, /recommend/);
  writeFileSync(file, `${ONE_POINT}new,37.791,-122.4,0.5\n`);
  await fetch(`${url}rebuild?wait=true`, { method: "POST" });
  await page.getByLabel("Most stops").fill("2");
  await eventually(textOf(page, "#about"), /^2 points/);

  child.kill();
  await once(child, "exit");
  await page.getByLabel("Most stops").fill("1");
  await eventually(textOf(page, "#summary"), /The service does not answer/);
  await serve(t, ["--points", file, "--listen", new URL(url).host]);
  await agreesWithCurl(page, /max_stops=1/);
});

test("points on both sides of the date line lie side by side", async (t) => {
  const points = "id,lat,lon,probability\nwest,-16.8,179.995,0.5\neast,-16.8,-179.995,0.5\n";
  const page = await open(t, (await serve(t, ["--points", scratchFile(t, points)])).url);
  assert.equal((await agreesWithCurl(page, /lon=-?1(80|79)/)).route.length, 2);
  assert.match(await textOf(page, "#scale")(), /^\d00 m$/);
});
