// Opens the driver's page on a simulated phone, and moves the phone about.

import { PHONE, eventually, open } from "./support.js";

/** @import { TestContext } from "node:test" */
/** @import { Page } from "playwright-core" */
/** @import { Place } from "./town.js" */

/** @type {(page: Page) => () => Promise<string>} */
export const bannerOf = (page) => async () =>
  (await page.locator("#banner").innerText()).replace(/\s+/g, " ");

/** @type {(url: string) => () => Promise<number>} */
export const cabsRemembered = (url) => async () =>
  (await (await fetch(`${url}status`)).json()).cabs.remembered;

/**
 * Opens the page on a phone. `asked` collects the routes that it asks for.
 * @param {TestContext} t
 * @param {string} url
 * @param {Place} [place] where the phone is; without one it refuses its location
 */
export async function openOnPhone(t, url, place) {
  const page = await open(t, "about:blank", {
    ...PHONE,
    permissions: place ? ["geolocation"] : [],
    geolocation: place && { latitude: place.lat, longitude: place.lon, accuracy: 5 },
  });
  /** @type {Record<string, any>[]} */
  const asked = [];
  page.on("request", (request) => {
    const body = request.url().endsWith("/recommend") && request.postDataJSON();
    if (body?.geometry) asked.push(body);
  });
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
