// Raster tiles from the server that the operator has configured.

import { TILE_PIXELS } from "./view.js";

/** @import { View } from "./view.js" */

const MOST_KEPT = 500;
/** Levels to look up for a stand-in while a tile loads, or where the server has none so deep. */
const COARSER_LEVELS = 5;

export class Tiles {
  /** Least recently drawn first. @type {Map<string, HTMLImageElement>} */
  #images = new Map();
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
    for (
      let row = Math.max(0, Math.floor(top / size));
      row < across && yOf(row) < view.height;
      row++
    ) {
      for (let column = Math.floor(left / size); xOf(column) < view.width; column++) {
        const source = this.#source(level, ((column % across) + across) % across, row);
        if (!source) continue;
        this.hasLoaded = true;
        const [x, y] = [xOf(column), yOf(row)];
        const { image, side } = source;
        canvas.drawImage(
          image,
          source.x,
          source.y,
          side,
          side,
          x,
          y,
          xOf(column + 1) - x,
          yOf(row + 1) - y,
        );
      }
    }
  }

  /**
   * The square of the finest loaded image that covers a tile.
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
   * @param {boolean} isWanted whether to fetch it if it is not at hand
   * @returns {HTMLImageElement | undefined}
   */
  #image(z, x, y, isWanted) {
    const url = this.template
      .replaceAll("{z}", `${z}`)
      .replaceAll("{x}", `${x}`)
      .replaceAll("{y}", `${y}`);
    let image = this.#images.get(url);
    if (!image && isWanted) {
      image = Object.assign(new Image(), { onload: this.onLoad, onerror: this.onLoad, src: url });
    }
    if (!image) return undefined;
    this.#images.delete(url);
    this.#images.set(url, image);
    const [oldest] = this.#images.keys();
    if (oldest && this.#images.size > MOST_KEPT) this.#images.delete(oldest);
    return image;
  }
}
