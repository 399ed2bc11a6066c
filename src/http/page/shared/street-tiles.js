// Fetches the service's own streets, tile by tile, as a view needs them.

import { fetchJson } from "./api.js";
import { segments } from "./line.js";
import { LruCache } from "./lru-cache.js";

/** @import { Pixel, PlacedTile, StreetStyle, StreetTile, View } from "./types.js" */

const MAX_LEVEL = 15;
const MAX_CACHED = 150;
const RETRY_MS = 3000;
/** A run ends where the street has turned by more than this. */
const MAX_BEND_RADIANS = 0.15;

export class StreetTiles {
  /** A tile is null while it loads. @type {LruCache<StreetTile | null>} */
  #tiles = new LruCache(MAX_CACHED);

  /**
   * @param {string} version of the index
   * @param {() => void} onLoad
   */
  constructor(version, onLoad) {
    this.version = version;
    this.onLoad = onLoad;
  }

  /**
   * Returns the loaded tiles of a view. Coarser or finer tiles stand in for those still missing.
   * @param {View} view
   */
  inView(view) {
    const level = Math.min(Math.floor(view.zoom) - 1, MAX_LEVEL);
    const { left, top, worldPixels } = view;
    /** @type {Map<StreetTile, PlacedTile>} */
    const found = new Map();
    /** @type {(level: number, column: number, row: number, isWanted?: boolean) => boolean} */
    const add = (level, column, row, isWanted = false) => {
      const across = 2 ** level;
      const side = worldPixels / across;
      const tile = this.#tile(`${level}/${((column % across) + across) % across}/${row}`, isWanted);
      if (!tile) return false;
      found.set(tile, { ...tile, left: column * side - left, top: row * side - top, side });
      return true;
    };
    const side = worldPixels / 2 ** level;
    const bottom = Math.min(top + view.height, worldPixels);
    for (let row = Math.max(0, Math.floor(top / side)); row * side < bottom; row++) {
      for (let column = Math.floor(left / side); column * side < left + view.width; column++) {
        if ([0, 1, 2, 3].some((up) => add(level - up, column >> up, row >> up, up === 0))) continue;
        for (const down of [0, 1]) {
          for (const right of [0, 1]) add(level + 1, 2 * column + right, 2 * row + down);
        }
      }
    }
    return [...found.values()];
  }

  /**
   * @param {string} name
   * @param {boolean} isWanted whether to fetch the tile if it is not cached
   */
  #tile(name, isWanted) {
    const tile = this.#tiles.get(name);
    if (tile === undefined && isWanted) void this.#load(name);
    return tile;
  }

  /** @param {string} name */
  async #load(name) {
    this.#tiles.set(name, null);
    try {
      const drawing = await fetchJson({ path: `assets/streets/${name}?v=${this.version}` });
      this.#tiles.set(name, parse(drawing));
    } catch {
      await new Promise((resume) => setTimeout(resume, RETRY_MS));
      this.#tiles.delete(name);
    }
    this.onLoad();
  }
}

/**
 * @param {{extent: number, streets: (StreetStyle & {lines: number[][]})[]}} drawing
 * @returns {StreetTile}
 */
function parse({ extent, streets }) {
  /** @type {StreetTile} */
  const tile = { paths: new Map(), runs: [] };
  for (const { lines, ...style } of streets) {
    const path = tile.paths.get(style.class) ?? new Path2D();
    tile.paths.set(style.class, path);
    for (const steps of lines) {
      /** @type {Pixel[]} */
      const corners = [];
      const pen = { x: 0, y: 0 };
      for (let index = 0; index < steps.length; index += 2) {
        pen.x += (steps[index] ?? 0) / extent;
        pen.y += (steps[index + 1] ?? 0) / extent;
        if (index === 0) path.moveTo(pen.x, pen.y);
        else path.lineTo(pen.x, pen.y);
        corners.push({ ...pen });
      }
      if (style.name) tile.runs.push(...runsOf(corners).map((run) => ({ ...style, ...run })));
    }
  }
  return tile;
}

/** Joins a line's segments into nearly straight runs. @param {Pixel[]} corners */
function runsOf(corners) {
  /** @type {{from: Pixel, to: Pixel, startAngle: number}[]} */
  const runs = [];
  for (const { from, to } of segments(corners)) {
    const run = runs.at(-1);
    const angle = Math.atan2(to.y - from.y, to.x - from.x);
    if (run && Math.cos(angle - run.startAngle) > Math.cos(MAX_BEND_RADIANS)) run.to = to;
    else runs.push({ from, to, startAngle: angle });
  }
  return runs;
}
