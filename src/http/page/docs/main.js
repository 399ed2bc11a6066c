// Starts Swagger UI on the service's OpenAPI document.

/* global SwaggerUIBundle */

import { apiKey, asBytes } from "../shared/key.js";

const viewer = SwaggerUIBundle({
  dom_id: "#viewer",
  // The document's server is ".", which takes a proxy's prefix from this address.
  url: new URL("openapi.json", location.href).href,
  // Otherwise a link with `?url=` could show another document, and ask for the key in its name.
  queryConfigEnabled: false,
  validatorUrl: null,
  deepLinking: true,
  requestInterceptor: encodeSecrets,
  // The curl line needs a key as it was typed, not as `encodeSecrets` leaves it.
  showMutatedRequest: false,
  onComplete() {
    if (apiKey) viewer.preauthorizeApiKey("apiKey", apiKey);
  },
});

/** @param {{headers: Record<string, string>}} request */
function encodeSecrets(request) {
  for (const [name, value] of Object.entries(request.headers)) {
    if (/^(x-api-key|authorization)$/i.test(name)) request.headers[name] = asBytes(value);
  }
  return request;
}
