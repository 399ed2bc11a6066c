// Shows the request behind the map as a curl line, with a Copy button.

import { byId, fill } from "../shared/dom.js";
import { apiKey } from "../shared/key.js";

/** @import { Call } from "./types.js" */

const section = byId("request", HTMLDetailsElement);
const line = byId("curl");
const button = byId("copy");

// On a phone the section starts folded away.
section.open = matchMedia("(width > 50rem) and (height > 30rem)").matches;

/** @param {Call} call */
export function showRequest(call) {
  section.hidden = false;
  const text = curlLine(call);
  if (text === line.textContent) return;
  fill(line, text);
  fill(button, "Copy");
}

/** The key appears as a shell variable, so that the line is safe to share. @param {Call} call */
function curlLine(call) {
  const words = ["curl", shellQuoted(new URL(call.path, location.href).href)];
  if (apiKey) words.push('-H "X-API-Key: $API_KEY"');
  if (call.body !== undefined) {
    words.push("-H 'Content-Type: application/json' --data-raw", shellQuoted(call.body));
  }
  return words.join(" ");
}

/** @param {string} text */
function shellQuoted(text) {
  return `'${text.replaceAll("'", "'\\''")}'`;
}

button.onclick = async () => {
  try {
    await navigator.clipboard.writeText(line.textContent);
    fill(button, "Copied");
  } catch {
    // Pages on plain HTTP have no clipboard, unless they are on loopback.
    getSelection()?.selectAllChildren(line);
    fill(button, document.execCommand("copy") ? "Copied" : "Selected: copy it by hand");
  }
};
