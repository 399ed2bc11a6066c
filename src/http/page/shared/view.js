// Which part of the world is on screen, in the Web Mercator projection that tiles use.

import { RADIANS } from "./line.js";

/** @import { Box, Pixel, Place } from "./types.js" */

export const TILE_PIXELS = 256;
const EQUATOR_M = 40_075_017;
const MAX_LAT = 85.05;
const MIN_ZOOM = 2;
const MAX_ZOOM = 19;

/** @type {(value: number, min: number, max: number) => number} */
export const clamp = (value, min, max) => Math.min(Math.max(value, min), max);

/**
 * Projects a place onto a unit square whose origin is the world's north-west corner.
 * @param {Place} place
 * @returns {Pixel}
 */
function project({ lat, lon }) {
  const north = Math.asinh(Math.tan(clamp(lat, -MAX_LAT, MAX_LAT) * RADIANS));
  return { x: lon / 360 + 0.5, y: 0.5 - north / (2 * Math.PI) };
}

/** Takes the short way round the world. @type {(turns: number) => number} */
const wrapTurns = (turns) => turns - Math.round(turns);

export class View {
  centre = { x: 0.5, y: 0.5 };
  zoom = MIN_ZOOM;
  maxFitZoom = 15;
  width = 0;
  height = 0;

  /** @param {() => void} onChange */
  constructor(onChange) {
    this.onChange = onChange;
  }

  get worldPixels() {
    return TILE_PIXELS * 2 ** this.zoom;
  }

  /** `left` and `top` are the window's edges, in pixels from those of the world. */
  get left() {
    return this.centre.x * this.worldPixels - this.width / 2;
  }

  get top() {
    return this.centre.y * this.worldPixels - this.height / 2;
  }

  get middle() {
    return { x: this.width / 2, y: this.height / 2 };
  }

  get metresPerPixel() {
    return (EQUATOR_M * Math.cos(this.placeAt(this.middle).lat * RADIANS)) / this.worldPixels;
  }

  /** @param {Place} place */
  pixelOf(place) {
    const { x, y } = project(place);
    return {
      x: this.width / 2 + wrapTurns(x - this.centre.x) * this.worldPixels,
      y: this.height / 2 + (y - this.centre.y) * this.worldPixels,
    };
  }

  /** @param {Place[]} places */
  pixelsOf(places) {
    return places.map((place) => this.pixelOf(place));
  }

  /**
   * @param {Pixel} pixel
   * @returns {Place}
   */
  placeAt(pixel) {
    const x = this.centre.x + (pixel.x - this.width / 2) / this.worldPixels;
    const y = this.centre.y + (pixel.y - this.height / 2) / this.worldPixels;
    const lat = Math.atan(Math.sinh((0.5 - y) * 2 * Math.PI)) / RADIANS;
    return { lat, lon: wrapTurns(x - 0.5) * 360 };
  }

  /** @param {Pixel} pixel */
  shows({ x, y }, margin = 0) {
    return x >= -margin && y >= -margin && x <= this.width + margin && y <= this.height + margin;
  }

  /** @param {Pixel} pixel is moved to the middle */
  panTo({ x, y }) {
    this.pan(x - this.middle.x, y - this.middle.y);
  }

  /**
   * Moves the window over the world by this many pixels.
   * @param {number} right
   * @param {number} down
   */
  pan(right, down) {
    this.centre.x += right / this.worldPixels;
    this.centre.y = clamp(this.centre.y + down / this.worldPixels, 0, 1);
    this.onChange();
  }

  /**
   * @param {number} levels
   * @param {Pixel} anchor stays over the same place
   */
  zoomBy(levels, anchor = this.middle) {
    const zoom = clamp(this.zoom + levels, MIN_ZOOM, MAX_ZOOM);
    const drift = 2 ** (zoom - this.zoom) - 1;
    this.zoom = zoom;
    this.pan((anchor.x - this.width / 2) * drift, (anchor.y - this.height / 2) * drift);
  }

  /**
   * @param {Place} place
   * @param {number} zoom
   */
  centreOn(place, zoom) {
    this.centre = project(place);
    this.zoom = zoom;
  }

  /**
   * @param {Place[]} places
   * @param {Box[]} boxes parts of the window, of which the one that shows the places largest is used
   */
  fit(places, boxes = [{ left: 0, top: 0, width: this.width, height: this.height }]) {
    const corners = places.map(project);
    const origin = corners[0]?.x;
    if (origin === undefined) return;
    const x = range(corners.map((corner) => wrapTurns(corner.x - origin)));
    const y = range(corners.map((corner) => corner.y));
    /** @param {Box} box */
    const zoomIn = ({ width, height }) => {
      const worldPixels =
        0.85 * Math.min(Math.max(width, 1) / x.span, Math.max(height, 1) / y.span);
      return clamp(Math.log2(worldPixels / TILE_PIXELS), MIN_ZOOM, this.maxFitZoom);
    };
    const box = boxes.reduce((best, other) => (zoomIn(other) > zoomIn(best) ? other : best));
    this.zoom = zoomIn(box);
    this.centre = { x: origin + x.middle, y: y.middle };
    this.pan(this.middle.x - box.left - box.width / 2, this.middle.y - box.top - box.height / 2);
  }
}

/** @param {number[]} values */
function range(values) {
  const min = values.reduce((a, b) => Math.min(a, b));
  const max = values.reduce((a, b) => Math.max(a, b));
  return { middle: (min + max) / 2, span: max - min };
}
