// Starts the real program and a real Chromium, and cleans up after each test.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createServer, request } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";

import { chromium } from "playwright-core";

/** @import { TestContext } from "node:test" */
/** @import { BrowserContextOptions, Page } from "playwright-core" */

const { PROGRAM: program, CHROMIUM: executablePath, SCREENSHOTS: screenshots } = process.env;
assert(program && executablePath, "set PROGRAM and CHROMIUM to their paths, or run .ci/browser.sh");

/** The deadline is only there to end a test that would hang. */
const DEADLINE_MS = 60_000;
export const PHONE = {
  viewport: { width: 390, height: 800 },
  deviceScaleFactor: 2,
  isMobile: true,
  hasTouch: true,
};

const browser = await chromium.launch({
  executablePath,
  args: ["--disable-gpu", "--disable-quic"],
});
after(() => browser.close());

/**
 * Starts the service on a free port, and returns its address without waiting for the index.
 * @param {TestContext} t
 * @param {string[]} flags
 * @param {Record<string, string>} variables
 */
export async function serve(t, flags = [], variables = {}) {
  const env = { HAILWAY_LISTEN: "127.0.0.1:0", HAILWAY_FILL_BUDGET_S: "0", ...variables };
  const child = spawn(String(program), ["serve", ...flags], {
    env,
    cwd: new URL("../..", import.meta.url),
  });
  t.after(() => child.kill("SIGKILL"));
  let log = "";
  child.stderr.on("data", (text) => (log += text));
  child.on("close", (code) => assert(!code, `the service failed:\n${log}`));
  const address = () => log.match(/listening on (\S+)\n/)?.[1];
  await eventually(() => Boolean(address()) || log, true);
  return { url: `${address()}/`, child };
}

/**
 * Starts a server of the test's own on a free port, and returns its address.
 * @param {TestContext} t
 * @param {import("node:http").RequestListener} listener
 */
export async function listen(t, listener) {
  const server = createServer(listener).listen(0, "127.0.0.1");
  await once(server, "listening");
  t.after(() => server.close().closeAllConnections());
  const { port } = /** @type {import("node:net").AddressInfo} */ (server.address());
  return `http://127.0.0.1:${port}/`;
}

/**
 * Puts a proxy in front of a service, and returns the service's address under `/taxi/` there.
 * @param {TestContext} t
 * @param {string} url
 */
export async function behindPrefix(t, url) {
  const proxy = await listen(t, (incoming, outgoing) => {
    const { method, headers, url: path = "" } = incoming;
    if (!path.startsWith("/taxi/")) return outgoing.writeHead(404).end();
    const relayed = request(url + path.slice("/taxi/".length), { method, headers }, (reply) =>
      reply.pipe(outgoing.writeHead(Number(reply.statusCode), reply.headers)),
    );
    incoming.pipe(relayed.on("error", () => outgoing.destroy()));
  });
  return `${proxy}taxi/`;
}

/**
 * @param {TestContext} t
 * @param {string} contents
 */
export function scratchFile(t, contents, name = "points.csv") {
  const folder = mkdtempSync(join(tmpdir(), "hailway-"));
  t.after(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, name), contents);
  return join(folder, name);
}

/**
 * Opens a page. A script error or a breach of the security policy fails the test.
 * @param {TestContext} t
 * @param {string} url
 * @param {BrowserContextOptions} options
 */
export async function open(t, url, options = {}) {
  const permissions = ["clipboard-read", "clipboard-write"];
  const context = await browser.newContext({
    viewport: { width: 1280, height: 800 },
    permissions,
    ...options,
  });
  context.setDefaultTimeout(DEADLINE_MS);
  const page = await context.newPage();
  /** @type {string[]} */
  const faults = [];
  page.on("pageerror", (error) => faults.push(String(error)));
  page.on("console", (message) => {
    // The browser also logs each refusal by the service, which tests provoke.
    const isFailedRequest = message.text().startsWith("Failed to load resource");
    if (message.type() === "error" && !isFailedRequest) faults.push(message.text());
  });
  t.after(async () => {
    await context.close();
    assert.deepEqual(faults, []);
  });
  await page.goto(url);
  return page;
}

/** @param {Page} page */
export const nextFrame = (page) => page.evaluate(() => new Promise(requestAnimationFrame));

/**
 * Polls until `read` returns the expected value, or text that matches it.
 * @param {() => unknown} read
 * @param {unknown} expected
 */
export async function eventually(read, expected) {
  const deadline = Date.now() + DEADLINE_MS;
  for (;;) {
    const found = await read();
    if (expected instanceof RegExp && expected.test(String(found))) return;
    if (isDeepStrictEqual(found, expected)) return;
    assert(Date.now() < deadline, `${JSON.stringify(found)} never became ${expected}`);
    await sleep(30);
  }
}

/**
 * Saves a picture where SCREENSHOTS names a folder.
 * @param {Page} page
 * @param {string} name
 */
export async function screenshot(page, name) {
  if (screenshots) await page.screenshot({ path: join(screenshots, `${name}.png`) });
}

/**
 * Takes a screenshot, and checks the page with axe.
 * @param {Page} page
 * @param {string} name
 */
export async function inspect(page, name) {
  await screenshot(page, name);
  await page.evaluate((await import("axe-core")).default.source);
  /** @type {import("axe-core").AxeResults} */
  const { violations } = await page.evaluate("axe.run({ preload: false })");
  const faults = violations.map(({ id, nodes }) => `${id}: ${nodes.map((node) => node.target)}`);
  assert.deepEqual(faults, []);
  const overflows = await page
    .locator("html, main")
    .evaluateAll((all) => all.some((element) => element.scrollWidth > element.clientWidth));
  assert(!overflows, "the page scrolls sideways");
}
