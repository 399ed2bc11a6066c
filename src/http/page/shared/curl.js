// Writes a call as a line for a POSIX shell. Secrets appear as variables, so it is safe to share.

import { methodOf } from "./api.js";
import { currentKey } from "./key.js";

/** @param {import("./api.js").Call} call */
export function curlLine(call) {
  const words = ["curl", quoted(new URL(call.path, location.href).href)];
  if (call.body === undefined && methodOf(call) !== "GET") words.push("-X", methodOf(call));
  if (currentKey()) words.push('-H "X-API-Key: $API_KEY"');
  if (call.token) words.push('-H "Authorization: Bearer $HAILWAY_ADMIN_TOKEN"');
  if (call.body !== undefined) {
    words.push("-H 'Content-Type: application/json' --data-raw", quoted(call.body));
  }
  return words.join(" ");
}

/** @param {string} text */
function quoted(text) {
  return `'${text.replaceAll("'", "'\\''")}'`;
}
