// Shows the service's OpenAPI document.

import { ask, problemOf } from "../shared/api.js";
import { byId, fill, html } from "../shared/dom.js";
import { currentKey, setKey } from "../shared/key.js";
import { operation, title } from "./operation.js";
import { Schemas } from "./schema.js";
import { prose } from "./text.js";

const reference = byId("reference", HTMLElement);

/** @param {import("./types.js").Spec} spec */
function show(spec) {
  const schemas = new Schemas(spec.components.schemas);
  const routes = Object.entries(spec.paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, rest]) => ({ ...rest, method, path })),
  );
  // The document lists paths by name. Most readers come for these.
  const recommends = (/** @type {(typeof routes)[0]} */ route) =>
    Number(route.path.startsWith("/recommend"));
  routes.sort((a, b) => recommends(b) - recommends(a));
  const groups = spec.tags.map((tag) => ({
    ...tag,
    routes: routes.filter((it) => it.tags.includes(tag.name)),
  }));

  const links = groups
    .flatMap((group) => group.routes)
    .map((route) => html("a", { href: `#${route.operationId}` }, ...title(route)));
  fill(byId("contents", HTMLElement), ...links);
  const sections = groups.map(({ name, description, routes }) =>
    html(
      "section",
      {},
      html("h2", {}, name),
      prose(description),
      ...routes.map((route) => operation(route, spec, schemas)),
    ),
  );
  fill(
    reference,
    prose(`${spec.info.description} This is version ${spec.info.version}.`),
    ...sections,
  );
  document.getElementById(location.hash.slice(1))?.scrollIntoView();
}

const key = byId("key", HTMLInputElement);
key.value = currentKey();
key.oninput = () => setKey(key.value);

ask({ path: "openapi.json" })
  .then(show)
  .catch((error) => fill(reference, html("p", { className: "problem" }, problemOf(error).detail)));
