// Fetches the service's own streets, tile by tile, as a view needs them.

import { ask } from "./api.js";

/** @import { Pixel } from "./types.js" */
/** @import { View } from "./view.js" */

/**
 * @typedef {"motorway" | "main" | "minor" | "service"} RoadClass
 * @typedef {{class: RoadClass, name: string, is_one_way: boolean}} Style
 * @typedef {Style & {from: Pixel, to: Pixel}} Run a nearly straight stretch, on which a name can lie
 * @typedef {{paths: Map<RoadClass, Path2D>, runs: Run[]}} Tile with a side of 1
 * @typedef {Tile & {left: number, top: number, side: number}} PlacedTile in pixels
 */

const DEEPEST_LEVEL = 15;
const MOST_KEPT = 150;
const RETRY_MS = 3000;
/** A run ends where it has turned by more than this many radians. */
const MOST_BEND = 0.15;

export class StreetTiles {
  /** Least recently used first, and null while on its way. @type {Map<string, Tile | null>} */
  #tiles = new Map();

  /**
   * @param {string} version of the index
   * @param {() => void} onLoad
   */
  constructor(version, onLoad) {
    this.version = version;
    this.onLoad = onLoad;
  }

  /**
   * The loaded tiles of a view. Those of a level near by stand in for the others.
   * @param {View} view
   */
  inView(view) {
    const level = Math.min(Math.floor(view.zoom) - 1, DEEPEST_LEVEL);
    const { left, top, worldPixels } = view;
    /** @type {Map<Tile, PlacedTile>} */
    const found = new Map();
    /** @type {(level: number, column: number, row: number, isWanted?: boolean) => boolean} */
    const add = (level, column, row, isWanted = false) => {
      const [across, side] = [2 ** level, worldPixels / 2 ** level];
      const tile = this.#tile(`${level}/${((column % across) + across) % across}/${row}`, isWanted);
      if (tile)
        found.set(tile, { ...tile, left: column * side - left, top: row * side - top, side });
      return Boolean(tile);
    };
    const side = worldPixels / 2 ** level;
    const bottom = Math.min(top + view.height, worldPixels);
    for (let row = Math.max(0, Math.floor(top / side)); row * side < bottom; row++) {
      for (let column = Math.floor(left / side); column * side < left + view.width; column++) {
        if ([0, 1, 2, 3].some((up) => add(level - up, column >> up, row >> up, up === 0))) continue;
        for (const part of [0, 1, 2, 3])
          add(level + 1, 2 * column + (part & 1), 2 * row + (part >> 1));
      }
    }
    return [...found.values()];
  }

  /**
   * @param {string} name
   * @param {boolean} isWanted whether to fetch it if it is not at hand
   */
  #tile(name, isWanted) {
    const tile = this.#tiles.get(name);
    if (tile === undefined && !isWanted) return undefined;
    this.#tiles.delete(name);
    this.#tiles.set(name, tile ?? null);
    if (tile === undefined) void this.#load(name);
    const [oldest] = this.#tiles.keys();
    if (oldest && this.#tiles.size > MOST_KEPT) this.#tiles.delete(oldest);
    return tile;
  }

  /** @param {string} name */
  async #load(name) {
    try {
      this.#tiles.set(name, parse(await ask({ path: `assets/streets/${name}?v=${this.version}` })));
    } catch {
      await new Promise((resume) => setTimeout(resume, RETRY_MS));
      this.#tiles.delete(name);
    }
    this.onLoad();
  }
}

/**
 * @param {{extent: number, streets: (Style & {lines: number[][]})[]}} drawing
 * @returns {Tile}
 */
function parse({ extent, streets }) {
  /** @type {Tile} */
  const tile = { paths: new Map(), runs: [] };
  for (const { lines, ...style } of streets) {
    const path = tile.paths.get(style.class) ?? new Path2D();
    tile.paths.set(style.class, path);
    for (const steps of lines) {
      /** @type {Pixel[]} */
      const corners = [];
      for (let at = 0, x = 0, y = 0; at < steps.length; at += 2) {
        x += (steps[at] ?? 0) / extent;
        y += (steps[at + 1] ?? 0) / extent;
        path[at === 0 ? "moveTo" : "lineTo"](x, y);
        corners.push({ x, y });
      }
      if (style.name) tile.runs.push(...runsOf(corners).map((run) => ({ ...style, ...run })));
    }
  }
  return tile;
}

/** @param {Pixel[]} corners */
function runsOf(corners) {
  /** @type {{from: Pixel, to: Pixel}[]} */
  const runs = [];
  let start = NaN;
  corners.slice(1).forEach((to, at) => {
    const [from, run] = [corners[at] ?? to, runs.at(-1)];
    const angle = Math.atan2(to.y - from.y, to.x - from.x);
    if (run && Math.cos(angle - start) > Math.cos(MOST_BEND)) run.to = to;
    else {
      runs.push({ from, to });
      start = angle;
    }
  });
  return runs;
}
