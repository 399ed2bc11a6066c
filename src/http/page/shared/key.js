// The API key. It is never put in an address.

import { load, save } from "./storage.js";

export let apiKey = load("sessionStorage", "key") || load("localStorage", "key");

/**
 * @param {string} text
 * @param {import("./storage.js").StorageName} storage
 */
export function setKey(text, storage = "sessionStorage") {
  apiKey = text.trim();
  save("sessionStorage", "key", apiKey);
  save(storage, "key", apiKey);
}

/**
 * A header takes one byte for each character, and the service expects UTF-8.
 * @param {string} text
 */
export function asBytes(text) {
  return String.fromCharCode(...new TextEncoder().encode(text));
}
