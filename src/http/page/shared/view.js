// Which part of the world is on screen, in the Web Mercator projection that tiles use.

import { RADIANS } from "./line.js";

/** @import { Pixel, Place } from "./types.js" */

export const TILE_PIXELS = 256;
const EQUATOR_M = 40_075_017;
const FURTHEST_LAT = 85.05;
const [LEAST_ZOOM, MOST_ZOOM] = [2, 19];

/** @type {(value: number, least: number, most: number) => number} */
export const clamp = (value, least, most) => Math.min(Math.max(value, least), most);

/**
 * The world as a unit square, from its north-west corner.
 * @param {Place} place
 * @returns {Pixel}
 */
function project({ lat, lon }) {
  const north = Math.asinh(Math.tan(clamp(lat, -FURTHEST_LAT, FURTHEST_LAT) * RADIANS));
  return { x: lon / 360 + 0.5, y: 0.5 - north / (2 * Math.PI) };
}

/** @type {(turns: number) => number} */
const shortWayRound = (turns) => turns - Math.round(turns);

export class View {
  centre = { x: 0.5, y: 0.5 };
  zoom = LEAST_ZOOM;
  /** The most that `fit` zooms in. */
  closestFit = 15;
  width = 0;
  height = 0;

  /** @param {() => void} onChange */
  constructor(onChange) {
    this.onChange = onChange;
  }

  get worldPixels() {
    return TILE_PIXELS * 2 ** this.zoom;
  }

  /** The window's edges, in pixels from those of the world. */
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
      x: this.width / 2 + shortWayRound(x - this.centre.x) * this.worldPixels,
      y: this.height / 2 + (y - this.centre.y) * this.worldPixels,
    };
  }

  /**
   * @param {Pixel} pixel
   * @returns {Place}
   */
  placeAt(pixel) {
    const x = this.centre.x + (pixel.x - this.width / 2) / this.worldPixels;
    const y = this.centre.y + (pixel.y - this.height / 2) / this.worldPixels;
    const lat = Math.atan(Math.sinh((0.5 - y) * 2 * Math.PI)) / RADIANS;
    return { lat, lon: shortWayRound(x - 0.5) * 360 };
  }

  /** @param {Pixel} pixel */
  shows({ x, y }) {
    return x >= 0 && y >= 0 && x <= this.width && y <= this.height;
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
    const zoom = clamp(this.zoom + levels, LEAST_ZOOM, MOST_ZOOM);
    const drift = 2 ** (zoom - this.zoom) - 1;
    this.zoom = zoom;
    this.pan((anchor.x - this.width / 2) * drift, (anchor.y - this.height / 2) * drift);
  }

  /**
   * @param {Place} place
   * @param {number} zoom
   */
  centreOn(place, zoom) {
    [this.centre, this.zoom] = [project(place), zoom];
  }

  /** @param {Place[]} places */
  fit(places) {
    const corners = places.map(project);
    const origin = corners[0]?.x;
    if (origin === undefined) return;
    const [x, width] = middleAndSpan(corners.map((it) => shortWayRound(it.x - origin)));
    const [y, height] = middleAndSpan(corners.map((it) => it.y));
    const worldPixels = 0.85 * Math.min((this.width || 1) / width, (this.height || 1) / height);
    this.zoom = clamp(Math.log2(worldPixels / TILE_PIXELS), LEAST_ZOOM, this.closestFit);
    this.centre = { x: origin + x, y };
    this.onChange();
  }
}

/**
 * @param {number[]} values
 * @returns {[number, number]}
 */
function middleAndSpan(values) {
  const least = values.reduce((a, b) => Math.min(a, b));
  const most = values.reduce((a, b) => Math.max(a, b));
  return [(least + most) / 2, most - least];
}
