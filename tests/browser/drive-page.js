// Opens the driver's page on a simulated phone, and moves the phone about.

import { PHONE, eventually, open, scratchFile } from "./support.js";
import { serveTown } from "./town.js";

/** @import { TestContext } from "node:test" */
/** @import { Page } from "playwright-core" */
/** @import { Place } from "./town.js" */

/** @type {(page: Page) => () => Promise<string>} */
export const bannerOf = (page) => async () =>
  (await page.locator("#banner").innerText()).replace(/\s+/g, " ");

/** @type {(url: string) => () => Promise<number>} */
export const cabsRemembered = (url) => async () =>
  (await (await fetch(`${url}status`)).json()).cabs.remembered;

/** Returns the address of a service, once it has its index. @param {Promise<{url: string}>} started */
export async function untilReady(started) {
  const { url } = await started;
  await eventually(async () => (await fetch(`${url}readyz`)).status, 200);
  return url;
}

/** Serves the town with a rank whose fares are worth the wait. @param {TestContext} t */
export function serveTownWithRank(t) {
  const table = `id,name,lat,lon,wait_s,fare_m,fare_s,fares_per_hour
pier,Pier,36.00804,-39.975906,600,60000,1200,600\n`;
  const variables = { HAILWAY_RANKS: scratchFile(t, table, "ranks.csv") };
  return untilReady(serveTown(t, { variables }));
}

/** @type {(page: Page) => () => Promise<string[]>} */
export const spokenBy = (page) => () => page.evaluate("spoken");

/**
 * Opens the page on a phone, whose voice is noted for `spokenBy`. `asked` collects the routes that it asks for.
 * @param {TestContext} t
 * @param {string} url
 * @param {Place} [place] where the phone is; without one it refuses its location
 * @param {import("playwright-core").BrowserContextOptions} [options]
 */
export async function openOnPhone(t, url, place, options) {
  const page = await open(t, "about:blank", {
    ...PHONE,
    locale: "en-IE",
    permissions: place ? ["geolocation"] : [],
    geolocation: place && { latitude: place.lat, longitude: place.lon, accuracy: 5 },
    ...options,
  });
  await page.addInitScript(`{
    window.spoken = [];
    speechSynthesis.speak = ({ text, lang }) => text && spoken.push(lang + ": " + text);
  }`);
  /** @type {Record<string, any>[]} */
  const asked = [];
  page.on("request", (request) => {
    const body = request.url().endsWith("/recommend") && request.postDataJSON();
    if (body?.geometry) asked.push(body);
  });
  // The page asks again each minute, which a slow machine must not make it do.
  await page.clock.setFixedTime(Date.now());
  await page.goto(url);
  return { page, asked };
}

/**
 * Moves the phone, and waits until the page has been told.
 * @param {Page} page
 * @param {Place} place
 */
export async function moveTo(page, { lat, lon }) {
  const seen = await page.evaluateHandle(() => {
    const seen = { lat: NaN, lon: NaN, watch: 0 };
    seen.watch = navigator.geolocation.watchPosition(({ coords }) =>
      Object.assign(seen, { lat: coords.latitude, lon: coords.longitude }),
    );
    return seen;
  });
  await page.context().setGeolocation({ latitude: lat, longitude: lon, accuracy: 5 });
  await eventually(() => seen.evaluate(({ lat, lon }) => ({ lat, lon })), { lat, lon });
  await seen.evaluate(({ watch }) => navigator.geolocation.clearWatch(watch));
}
