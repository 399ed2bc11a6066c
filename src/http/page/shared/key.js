// The API key. It is never put in an address.

import { load, save } from "./storage.js";

/** @import { Kind } from "./storage.js" */

let key = load("sessionStorage", "key") || load("localStorage", "key");

export function currentKey() {
  return key;
}

/**
 * @param {string} text
 * @param {Kind} storage
 */
export function setKey(text, storage = "sessionStorage") {
  key = text.trim();
  save("sessionStorage", "key", key);
  save(storage, "key", key);
}

/**
 * A header takes one byte for each character, and the service expects UTF-8.
 * @param {string} text
 */
export function asBytes(text) {
  return String.fromCharCode(...new TextEncoder().encode(text));
}
