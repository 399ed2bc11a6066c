// One route: what it takes, what it answers, and a form to try it.

import { html } from "../shared/dom.js";
import { folded, listing, pretty, prose } from "./text.js";
import { trial } from "./trial.js";

/** @import { Schemas } from "./schema.js" */
/** @import { Media, Route, Spec } from "./types.js" */

/** @param {Route} route */
export function title({ method, path }) {
  return [
    html("span", { className: `method ${method}` }, method.toUpperCase()),
    " ",
    html("code", {}, path),
  ];
}

/**
 * @param {Route} route
 * @param {Spec} spec
 * @param {Schemas} schemas
 */
export function operation(route, spec, schemas) {
  const credentials = (route.security ?? []).flatMap(Object.keys).map((name) => {
    const scheme = spec.components.securitySchemes[name];
    return prose(`\`${scheme?.name ?? "Authorization: Bearer"}\`: ${scheme?.description}`);
  });
  const parameters = (route.parameters ?? []).map(({ name, schema, description, required }) =>
    schemas.field(name, { ...schema, description }, required),
  );
  const body = route.requestBody?.content["application/json"]?.schema;
  const responses = Object.entries(route.responses).map(
    ([status, { description, content = {} }]) => {
      const codes = Object.values(content).flatMap((media) => Object.keys(media.examples ?? {}));
      const summary = [
        html("strong", {}, status),
        ` ${description.replaceAll("`", "")} `,
        html("code", { className: "soft" }, codes.join(", ")),
      ];
      return folded(
        summary,
        ...Object.entries(content).flatMap(([type, media]) => representation(type, media, schemas)),
      );
    },
  );
  return html(
    "article",
    { id: route.operationId, className: "stack" },
    html("h3", {}, ...title(route)),
    prose(`${route.summary}.`),
    prose(route.description),
    ...credentials,
    trial(route),
    ...(parameters.length > 0 ? [html("h4", {}, "Query"), html("dl", {}, ...parameters)] : []),
    ...(body ? [html("h4", {}, "JSON body"), ...schemas.contents(body)] : []),
    html("h4", {}, "Responses"),
    ...responses,
  );
}

/**
 * @param {string} type
 * @param {Media} media
 * @param {Schemas} schemas
 */
function representation(type, { schema = {}, example, examples = {} }, schemas) {
  const values = [example ?? [], Object.values(examples).map(({ value }) => value)].flat();
  return [
    prose(`\`${type}\``),
    ...values.map((value) => listing(pretty(value))),
    ...schemas.contents(schema),
  ];
}
