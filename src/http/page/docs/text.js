// The small pieces that the viewer is made of.

import { html } from "../shared/dom.js";

/** @import { Child } from "../shared/dom.js" */

/**
 * A paragraph. Backticks are the only Markdown in the document.
 * @param {string | undefined} text
 */
export function prose(text) {
  const parts = text?.split("`").map((part, place) => (place % 2 ? html("code", {}, part) : part));
  return parts && html("p", {}, ...parts);
}

/** @param {unknown} value */
export function pretty(value) {
  return typeof value === "string" ? value : JSON.stringify(value, null, 2);
}

/** @param {string} text */
export function listing(text) {
  // It may scroll, so the keyboard must be able to reach it.
  return html("pre", { tabIndex: 0 }, text);
}

/**
 * @param {Child[]} summary
 * @param {Child[]} contents
 */
export function folded(summary, ...contents) {
  return html(
    "details",
    {},
    html("summary", {}, ...summary),
    html("div", { className: "stack" }, ...contents),
  );
}
