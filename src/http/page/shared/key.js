// The API key. It is kept until the tab closes, and never put in an address.

const NAME = `hailway key for ${new URL(".", location.href).pathname}`;

let key = "";
try {
  key = sessionStorage.getItem(NAME) ?? "";
} catch {
  // Storage is turned off, so no key was kept.
}

export function currentKey() {
  return key;
}

/** @param {string} text */
export function setKey(text) {
  key = text.trim();
  try {
    sessionStorage.setItem(NAME, key);
  } catch {
    // The key still serves until the page is left.
  }
}

/**
 * A header takes one byte for each character, and the service expects UTF-8.
 * @param {string} text
 */
export function asBytes(text) {
  return String.fromCharCode(...new TextEncoder().encode(text));
}
