// Writes a call as a line for a POSIX shell. The key appears as a variable, so it is safe to share.

import { currentKey } from "../shared/key.js";

/** @param {import("../shared/api.js").Call} call */
export function curlLine(call) {
  const words = ["curl", quoted(new URL(call.path, location.href).href)];
  if (currentKey()) words.push('-H "X-API-Key: $API_KEY"');
  if (call.body !== undefined) {
    words.push("-H 'Content-Type: application/json' --data-raw", quoted(call.body));
  }
  return words.join(" ");
}

/** @param {string} text */
function quoted(text) {
  return `'${text.replaceAll("'", "'\\''")}'`;
}
