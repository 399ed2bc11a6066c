// Reads the map page as a person would.

import { execFile } from "node:child_process";
import { promisify } from "node:util";

import { eventually, nextFrame } from "./support.js";

/** @import { Page } from "playwright-core" */

/** @type {(page: Page, selector: string) => () => Promise<string>} */
export const textOf = (page, selector) => () => page.locator(selector).innerText();

/** @type {(page: Page) => Promise<string[]>} */
export const stopsOf = (page) => page.locator("#stops bdi").allTextContents();

/**
 * A redraw may replace the element between finding and measuring it, so this tries until it holds.
 * @param {Page} page
 * @param {string} selector
 */
export async function middleOf(page, selector) {
  let box = await page.locator(selector).boundingBox();
  await eventually(async () => (box ??= await page.locator(selector).boundingBox()) !== null, true);
  if (!box) throw new Error(`${selector} is not on show`);
  return { x: box.x + box.width / 2, y: box.y + box.height / 2 };
}

/** @type {(page: Page, number: number) => ReturnType<typeof middleOf>} */
export const middleOfStop = (page, number) =>
  middleOf(page, `#routes .stop:has(text:text-is('${number}')) circle`);

/** @param {Page} page */
export function metresPerPixel(page) {
  return page.locator("#scale").evaluate((bar) => {
    const metres = parseFloat(bar.textContent) * (bar.textContent.endsWith("km") ? 1000 : 1);
    return metres / bar.getBoundingClientRect().width;
  });
}

/** @type {(page: Page) => Promise<string>} */
export const curlOf = async (page) => String(await page.locator("#curl").textContent());

/** @type {(page: Page) => Promise<string[]>} */
export const loadedUrls = (page) =>
  page.evaluate(() => performance.getEntriesByType("resource").map(({ name }) => name));

/**
 * Waits for the curl line to match, runs it in a shell, and waits for the page to show its stops.
 * @param {Page} page
 * @param {RegExp} line
 * @param {Record<string, string>} variables
 */
export async function agreesWithCurl(page, line, variables = {}) {
  await eventually(() => curlOf(page), line);
  await page.locator("#summary[aria-busy=false]").waitFor();
  const env = { PATH: process.env.PATH, ...variables };
  const { stdout } = await promisify(execFile)("sh", ["-c", await curlOf(page)], { env });
  const answer = JSON.parse(stdout);
  /** @type {{id: string, name?: string}[]} */
  const route = (answer.cabs?.at(-1) ?? answer).route;
  const labels = route.map(({ id, name }) => (name ? `${name} (${id})` : id));
  await eventually(() => stopsOf(page), labels);
  await nextFrame(page);
  await eventually(() => page.locator("#routes circle").count(), route.length);
  return answer;
}

/**
 * Counts the canvas's pixels that are close to a colour.
 * @param {Page} page
 * @param {number[]} colour red, green and blue
 */
export function pixelsLike(page, colour) {
  return page.locator("canvas").evaluate((/** @type {HTMLCanvasElement} */ canvas, colour) => {
    const data =
      canvas.getContext("2d")?.getImageData(0, 0, canvas.width, canvas.height).data ?? [];
    let count = 0;
    for (let start = 0; start < data.length; start += 4) {
      if (colour.every((value, channel) => Math.abs(Number(data[start + channel]) - value) < 8))
        count++;
    }
    return count;
  }, colour);
}
