// The curl line for what the map shows, and its Copy button.

import { curlLine } from "./curl.js";
import { byId, fill } from "../shared/dom.js";

const line = byId("curl", HTMLElement);
const button = byId("copy", HTMLElement);

// On a phone it starts folded away.
byId("request", HTMLDetailsElement).open = matchMedia(
  "(width > 50rem) and (height > 30rem)",
).matches;

/** @param {import("../shared/api.js").Call} call */
export function showRequest(call) {
  byId("request", HTMLElement).hidden = false;
  const text = curlLine(call);
  if (text === line.textContent) return;
  fill(line, text);
  fill(button, "Copy");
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
