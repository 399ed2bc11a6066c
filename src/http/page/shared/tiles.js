// Raster tiles from the server that the operator has configured.

import { LruCache } from "./lru-cache.js";
import { TILE_PIXELS } from "./view.js";

/** @import { View } from "./types.js" */

const MAX_CACHED = 500;
/** A tile up to this many levels coarser stands in for one that is loading or does not exist. */
const COARSER_LEVELS = 5;

export class Tiles {
  /** @type {LruCache<HTMLImageElement>} */
  #images = new LruCache(MAX_CACHED);
  hasLoaded = false;

  /**
   * @param {string} template
   * @param {() => void} onLoad
   */
  constructor(template, onLoad) {
    this.template = template;
    this.onLoad = onLoad;
  }

  /**
   * @param {CanvasRenderingContext2D} canvas
   * @param {View} view
   */
  draw(canvas, view) {
    const level = Math.round(view.zoom);
    const across = 2 ** level;
    const size = TILE_PIXELS * 2 ** (view.zoom - level);
    const { left, top } = view;
    // Whole pixels leave no seams.
    const xOf = (/** @type {number} */ column) => Math.round(column * size - left);
    const yOf = (/** @type {number} */ row) => Math.round(row * size - top);
    const firstRow = Math.max(0, Math.floor(top / size));
    for (let row = firstRow; row < across && yOf(row) < view.height; row++) {
      const height = yOf(row + 1) - yOf(row);
      for (let column = Math.floor(left / size); xOf(column) < view.width; column++) {
        const source = this.#source(level, ((column % across) + across) % across, row);
        if (!source) continue;
        this.hasLoaded = true;
        const { image, x, y, side } = source;
        const width = xOf(column + 1) - xOf(column);
        canvas.drawImage(image, x, y, side, side, xOf(column), yOf(row), width, height);
      }
    }
  }

  /**
   * Finds the finest loaded image that covers a tile, and the tile's square within it.
   * @param {number} level
   * @param {number} column
   * @param {number} row
   */
  #source(level, column, row) {
    let isWanted = true;
    for (let up = 0; up <= Math.min(level, COARSER_LEVELS); up++) {
      const image = this.#image(level - up, column >> up, row >> up, isWanted);
      if (image?.complete && image.naturalWidth > 0) {
        const side = image.naturalWidth / 2 ** up;
        return { image, side, x: (column % 2 ** up) * side, y: (row % 2 ** up) * side };
      }
      // A coarser tile is worth a request only once this one has failed.
      isWanted &&= Boolean(image?.complete);
    }
    return undefined;
  }

  /**
   * @param {number} z
   * @param {number} x
   * @param {number} y
   * @param {boolean} isWanted whether to fetch the image if it is not cached
   */
  #image(z, x, y, isWanted) {
    const url = this.template
      .replaceAll("{z}", `${z}`)
      .replaceAll("{x}", `${x}`)
      .replaceAll("{y}", `${y}`);
    let image = this.#images.get(url);
    if (!image && isWanted) {
      image = Object.assign(new Image(), { onload: this.onLoad, onerror: this.onLoad, src: url });
      this.#images.set(url, image);
    }
    return image;
  }
}
