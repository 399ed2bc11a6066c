// Starts Swagger UI on the service's OpenAPI document.

/* global SwaggerUIBundle */

import { apiKey, asBytes } from "../shared/key.js";

// The document's server is ".", which takes a proxy's prefix from this address.
const url = new URL("openapi.json", location.href).href;
/** The document on show was fetched with this key. Only a valid one gets examples in the city. */
let documentKey = apiKey;

const viewer = SwaggerUIBundle({
  dom_id: "#viewer",
  url,
  // Otherwise a link with `?url=` could show another document, and ask for the key in its name.
  queryConfigEnabled: false,
  validatorUrl: null,
  deepLinking: true,
  requestInterceptor: prepare,
  // The curl line needs a key as it was typed, not as `prepare` leaves it.
  showMutatedRequest: false,
  onComplete() {
    if (apiKey) viewer.preauthorizeApiKey("apiKey", apiKey);
    viewer.getStore().subscribe(followKey);
  },
});

/** Fetches the document again once **Authorize** has been given another key. */
async function followKey() {
  const key = viewer.authSelectors.authorized().getIn(["apiKey", "value"]);
  if (!key || key === documentKey) return;
  documentKey = key;
  const reply = await fetch(url, { headers: { "X-API-Key": asBytes(key) } }).catch(() => undefined);
  if (reply?.ok && key === documentKey) showDocument(await reply.text());
}

/** Swagger UI keeps the body of an open route, so each one that was not edited is replaced. @param {string} text */
function showDocument(text) {
  for (const [path, { post }] of Object.entries(JSON.parse(text).paths)) {
    const example = post?.requestBody?.content["application/json"].example;
    if (!example || viewer.oas3Selectors.hasUserEditedBody(path, "post")) continue;
    const value = JSON.stringify(example, null, 2);
    viewer.oas3Actions.setRequestBodyValue({ value, pathMethod: [path, "post"] });
  }
  viewer.specActions.updateSpec(text);
}

/** @param {{headers: Record<string, string>, loadSpec?: boolean}} request */
function prepare(request) {
  if (request.loadSpec && documentKey) request.headers["X-API-Key"] = documentKey;
  for (const [name, value] of Object.entries(request.headers)) {
    if (/^(x-api-key|authorization)$/i.test(name)) request.headers[name] = asBytes(value);
  }
  return request;
}
