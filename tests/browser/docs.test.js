// The viewer of the OpenAPI document.

import assert from "node:assert/strict";
import { test } from "node:test";

import { PHONE, eventually, inspect, open, serve } from "./support.js";

test("it shows every route, field and error code of the document", async (t) => {
  const { url } = await serve(t);
  const page = await open(t, `${url}docs`);
  const spec = await (await fetch(`${url}openapi.json`)).json();
  const operations = Object.values(spec.paths).flatMap(Object.values);
  await eventually(() => page.locator("article").count(), operations.length);
  const names = Object.values(spec.components.schemas).flatMap((schema) =>
    [schema, ...(schema.allOf ?? [])].flatMap((part) => Object.keys(part.properties ?? {})),
  );
  const shown = await page.locator("dt code").allTextContents();
  assert(names.length > 100);
  assert.deepEqual(
    names.filter((name) => !shown.includes(name)),
    [],
  );
  const summaries = (await page.locator("summary").allTextContents()).join();
  for (const code of spec.components.schemas.Code.enum) assert(summaries.includes(code), code);

  await inspect(page, "docs");
  const phone = await open(t, `${url}docs#recommendFleet`, { ...PHONE, colorScheme: "dark" });
  await phone.locator("#recommendFleet summary", { hasText: "200" }).click();
  await inspect(phone, "docs-phone");
});

test("each route can be tried as it is offered", async (t) => {
  const { url } = await serve(t, [], { HAILWAY_ADMIN_TOKEN: "sesame" });
  await eventually(async () => (await fetch(`${url}readyz`)).status, 200);
  const page = await open(t, `${url}docs`);
  await page.locator("#rebuild").waitFor();
  for (const article of await page.locator("article").all()) {
    await article.getByText("Try it").click();
    if ((await article.getAttribute("id")) === "rebuild")
      await article.getByLabel("admin token").fill("sesame");
    await article.getByRole("button", { name: "Send" }).click();
    await eventually(() => article.getByRole("status").innerText(), /^curl .*Status 20[02]/s);
  }
  assert.doesNotMatch(await page.locator("main").innerText(), /sesame/);

  const route = page.locator("#recommend");
  await route.getByLabel("max_stops").fill("0");
  await route.getByRole("button", { name: "Send" }).click();
  await eventually(
    () => route.getByRole("status").innerText(),
    /Status 400.*"field": "max_stops"/s,
  );
  await inspect(page, "docs-trial");
});
