// Reads the map page as a person would.

import { execFile } from "node:child_process";
import { promisify } from "node:util";

import { eventually } from "./support.js";

/** @import { Page } from "playwright-core" */

/** @type {(page: Page, selector: string) => () => Promise<string>} */
export const textOf = (page, selector) => () => page.locator(selector).innerText();

/** @type {(page: Page) => Promise<string[]>} */
export const stopsOf = (page) => page.locator("#stops bdi").allTextContents();

/**
 * @param {Page} page
 * @param {string} selector
 */
export async function middleOf(page, selector) {
  const box = await page.locator(selector).boundingBox();
  if (!box) throw new Error(`${selector} is not on show`);
  return { x: box.x + box.width / 2, y: box.y + box.height / 2 };
}

/** @param {Page} page */
export async function metresPerPixel(page) {
  const bar = page.locator("#scale");
  return bar.evaluate(
    (it) =>
      (parseFloat(it.textContent) * (it.textContent.endsWith("km") ? 1000 : 1)) /
      it.getBoundingClientRect().width,
  );
}

/**
 * Waits for the curl line to match, runs it in a shell, and waits for the page to show its stops.
 * @param {Page} page
 * @param {RegExp} line
 * @param {Record<string, string>} variables
 */
export async function agreesWithCurl(page, line, variables = {}) {
  const curl = () => page.locator("#curl").textContent();
  await eventually(curl, line);
  await page.locator("#summary[aria-busy=false]").waitFor();
  const env = { PATH: process.env.PATH, ...variables };
  const { stdout } = await promisify(execFile)("sh", ["-c", String(await curl())], {
    env,
  });
  const answer = JSON.parse(stdout);
  /** @type {{id: string, name?: string}[]} */
  const route = (answer.cabs?.at(-1) ?? answer).route;
  await eventually(
    () => stopsOf(page),
    route.map(({ id, name }) => (name ? `${name} (${id})` : id)),
  );
  await page.evaluate(() => new Promise(requestAnimationFrame));
  await eventually(() => page.locator("#routes circle").count(), route.length);
  return answer;
}

/**
 * How many of the canvas's pixels are close to a colour.
 * @param {Page} page
 * @param {number[]} colour red, green and blue
 */
export function pixelsLike(page, colour) {
  return page.locator("canvas").evaluate((/** @type {HTMLCanvasElement} */ canvas, colour) => {
    const data =
      canvas.getContext("2d")?.getImageData(0, 0, canvas.width, canvas.height).data ?? [];
    let count = 0;
    for (let at = 0; at < data.length; at += 4) {
      count += Number(colour.every((part, place) => Math.abs(Number(data[at + place]) - part) < 8));
    }
    return count;
  }, colour);
}
