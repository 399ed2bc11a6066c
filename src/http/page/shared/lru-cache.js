// A cache that drops its least recently used entry when it is full.

/** @template Value */
export class LruCache {
  /** A Map keeps the order of insertion, so the oldest entry is first. @type {Map<string, Value>} */
  #entries = new Map();

  /** @param {number} capacity */
  constructor(capacity) {
    this.capacity = capacity;
  }

  /** @param {string} key */
  get(key) {
    const value = this.#entries.get(key);
    if (value !== undefined) this.set(key, value);
    return value;
  }

  /** @param {string} key @param {Value} value */
  set(key, value) {
    this.#entries.delete(key);
    this.#entries.set(key, value);
    const [oldest] = this.#entries.keys();
    if (oldest && this.#entries.size > this.capacity) this.#entries.delete(oldest);
  }

  /** @param {string} key */
  delete(key) {
    this.#entries.delete(key);
  }
}
