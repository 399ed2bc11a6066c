// Swagger UI, as the service sets it up.

import assert from "node:assert/strict";
import { test } from "node:test";

import { PHONE, behindPrefix, eventually, listen, open, screenshot, serve } from "./support.js";
import { serveTown } from "./town.js";

/** @import { Locator, Page } from "playwright-core" */

const STATUS = ".live-responses-table tbody .response-col_status";

/**
 * Sends a route's example request, and returns the status.
 * @param {Locator} route
 */
async function tryOut(route) {
  await route.locator(".opblock-summary-control").click();
  await route.getByRole("button", { name: "Try it out" }).click();
  await route.getByRole("button", { name: "Execute" }).click();
  return route.locator(STATUS).innerText();
}

/**
 * @param {Page} page
 * @param {Record<string, string>} secrets by the name of their scheme
 */
async function authorize(page, secrets) {
  await page.getByRole("button", { name: "Authorize", exact: true }).click();
  for (const [scheme, secret] of Object.entries(secrets)) {
    const form = page.locator(".auth-container", { hasText: scheme });
    await form.getByRole("textbox").fill(secret);
    await form.locator("button.authorize").click();
  }
  await page.locator(".close-modal").click();
}

test("each route can be tried with a key, behind a path prefix, and nothing else is asked", async (t) => {
  const secrets = { apiKey: "clé-1", adminToken: "sésame" };
  const variables = { HAILWAY_API_KEYS: secrets.apiKey, HAILWAY_ADMIN_TOKEN: secrets.adminToken };
  const { url } = await serve(t, [], variables);
  await eventually(async () => (await fetch(`${url}readyz`)).status, 200);
  const base = await behindPrefix(t, url);
  const page = await open(t, "about:blank");
  /** @type {string[]} */
  const asked = [];
  page.on("request", (request) => asked.push(request.url()));
  await page.goto(`${base}docs`);

  const spec = await (await fetch(`${url}openapi.json`)).json();
  const operations = Object.values(spec.paths).flatMap(Object.values);
  await eventually(() => page.locator(".opblock").count(), operations.length);
  await screenshot(page, "docs");
  await authorize(page, secrets);
  for (const route of await page.locator(".opblock").all()) {
    assert.match(await tryOut(route), /^20[024]$/, String(await route.getAttribute("id")));
  }
  const picture = page.locator("#operations-routes-backdrop .live-responses-table img");
  await eventually(() => picture.evaluate((image) => Reflect.get(image, "naturalWidth") > 0), true);
  const curl = page.locator("#operations-operations-status .curl-command");
  assert.match(await curl.innerText(), /\/taxi\/status.*X-API-Key: clé-1/s);
  await curl.scrollIntoViewIfNeeded();
  await screenshot(page, "docs-trial");
  const foreign = asked.filter(
    (address) => !address.startsWith(base) && !/^(data|blob):/.test(address),
  );
  assert.deepEqual(foreign, []);
});

test("it is refused without a key, and takes the one that the map was given", async (t) => {
  const { url } = await serve(t, [], { HAILWAY_API_KEYS: "clé-1" });
  const base = await behindPrefix(t, url);
  const page = await open(t, `${base}docs`, PHONE);
  const status = page.locator("#operations-operations-status");
  assert.equal(await tryOut(status), "401");
  await screenshot(page, "docs-phone");

  await page.getByRole("link", { name: "Map", exact: true }).click();
  await page.getByLabel("API key").fill("clé-1");
  await page.keyboard.press("Enter");
  await page.getByRole("link", { name: "API" }).click();
  assert.equal(await tryOut(status), "200");
});

test("the examples move to the city that is served, once a key is given", async (t) => {
  const { url } = await serveTown(t, { variables: { HAILWAY_API_KEYS: "clé-1" } });
  await eventually(async () => (await fetch(`${url}readyz`)).status, 200);
  const page = await open(t, `${url}docs`);
  const route = (/** @type {string} */ name) => page.locator(`#operations-routes-${name}`);
  const triedEarly = [route("recommend"), route("recommendByBody")];
  for (const early of triedEarly) assert.equal(await tryOut(early), "401");

  await authorize(page, { apiKey: "clé-1" });
  await eventually(
    () => route("recommend").getByPlaceholder("lat", { exact: true }).inputValue(),
    /^36\./,
  );
  await eventually(() => route("recommendByBody").locator("textarea").inputValue(), /"lat": 36\./);
  for (const early of triedEarly) {
    await early.getByRole("button", { name: "Execute" }).click();
    await eventually(() => early.locator(STATUS).allInnerTexts(), ["200"]);
  }
  assert.equal(await tryOut(route("recommendGeojson")), "200");
});

test("its address cannot name another document", async (t) => {
  const { url } = await serve(t);
  let calls = 0;
  const other = await listen(t, (_, outgoing) => outgoing.end(String(++calls)));
  // The policy would not stop a document from the service's own origin.
  for (const query of ["url=status", "configUrl=status", `url=${other}`]) {
    const page = await open(t, "about:blank");
    /** @type {string[]} */
    const fetched = [];
    page.on("request", (request) => {
      if (request.resourceType() === "fetch") fetched.push(request.url());
    });
    await page.goto(`${url}docs?${query}`);
    await page.locator("#operations-routes-recommend").waitFor();
    assert.deepEqual(fetched, [`${url}openapi.json`]);
  }
  assert.equal(calls, 0);
});
