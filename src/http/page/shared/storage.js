// What a page keeps in the browser. Where storage is turned off, nothing is kept.

/** @typedef {"localStorage" | "sessionStorage"} StorageName */

/** Several services may share a host, each under a path of its own. @param {string} name */
const qualified = (name) => `hailway ${name} for ${new URL(".", location.href).pathname}`;

/**
 * @param {StorageName} storage
 * @param {string} name
 */
export function load(storage, name) {
  try {
    return window[storage].getItem(qualified(name)) ?? "";
  } catch {
    return "";
  }
}

/**
 * @param {StorageName} storage
 * @param {string} name
 * @param {string} value
 */
export function save(storage, name, value) {
  try {
    window[storage].setItem(qualified(name), value);
  } catch {
    // The page also works without storage.
  }
}
