// Distances and directions on the ground, and a route's line, measured in metres from its start.

/** @import { Place } from "./types.js" */

export const RADIANS = Math.PI / 180;
const METRES_PER_DEGREE = 6_371_009 * RADIANS;

/** Wraps an angle into -180 to 180. @type {(degrees: number) => number} */
export const wrapDegrees = (degrees) => degrees - 360 * Math.round(degrees / 360);

/** Pairs each corner of a line with the next. @type {<T>(corners: T[]) => {from: T, to: T}[]} */
export const segments = (corners) =>
  corners.slice(1).map((to, index) => ({ from: corners[index] ?? to, to }));

/**
 * Returns the metres east and north. The ground is taken to be flat, as it is across a city.
 * @param {Place} from
 * @param {Place} to
 */
function offset(from, to) {
  const lonScale = Math.cos(((from.lat + to.lat) / 2) * RADIANS);
  return {
    east: wrapDegrees(to.lon - from.lon) * lonScale * METRES_PER_DEGREE,
    north: (to.lat - from.lat) * METRES_PER_DEGREE,
  };
}

/** @type {(from: Place, to: Place) => number} */
export function metresBetween(from, to) {
  const { east, north } = offset(from, to);
  return Math.hypot(east, north);
}

/** Returns degrees clockwise from north. @type {(from: Place, to: Place) => number} */
export function bearing(from, to) {
  const { east, north } = offset(from, to);
  return (Math.atan2(east, north) / RADIANS + 360) % 360;
}

/** @type {(from: Place, to: Place, share: number) => Place} */
export const interpolate = (from, to, share) => ({
  lat: from.lat + (to.lat - from.lat) * share,
  lon: wrapDegrees(from.lon + wrapDegrees(to.lon - from.lon) * share),
});

/** Reads "37.79, -122.4". @param {string} text */
export function parsePlace(text) {
  const parts = text.split(",").map((part) => (part.trim() ? Number(part) : NaN));
  const [lat = NaN, lon = NaN] = parts;
  const isPlace = parts.length === 2 && Math.abs(lat) <= 90 && Math.abs(lon) <= 180;
  return isPlace ? { lat, lon } : undefined;
}

/** Writes a place to about a metre. @type {(place: Place) => string} */
export const placeText = ({ lat, lon }) => `${lat.toFixed(5)},${lon.toFixed(5)}`;

/** @param {string} polyline6 */
function decode(polyline6) {
  /** The latitudes and longitudes alternate, in millionths of a degree. @type {number[]} */
  const numbers = [];
  let value = 0;
  let shift = 0;
  for (const character of polyline6) {
    const bits = character.charCodeAt(0) - 63;
    value |= (bits & 31) << shift;
    shift += 5;
    if (bits & 32) continue;
    const change = value & 1 ? ~(value >> 1) : value >> 1;
    numbers.push((numbers.at(-2) ?? 0) + change);
    value = shift = 0;
  }
  const pairs = segments(numbers).filter((_, index) => index % 2 === 0);
  return pairs.map(({ from: lat, to: lon }) => ({ lat: lat / 1e6, lon: lon / 1e6 }));
}

export class Line {
  length = 0;

  /** @param {string} polyline6 */
  constructor(polyline6) {
    this.places = decode(polyline6);
    this.segments = segments(this.places).map(({ from, to }) => {
      const start = this.length;
      this.length += metresBetween(from, to);
      return { from, to, start, end: this.length };
    });
  }

  /**
   * Returns the part of the line between two distances along it.
   * @param {number} start
   * @param {number} end
   */
  slice(start, end) {
    return this.#within(start, end).flatMap((segment, index) => {
      const last = placeAlong(segment, Math.min(end, segment.end));
      return index === 0 ? [placeAlong(segment, Math.max(start, segment.start)), last] : [last];
    });
  }

  /**
   * Projects a place onto each segment between two distances along the line.
   * @param {Place} place
   * @param {number} start
   * @param {number} end
   */
  projections(place, start, end) {
    return this.#within(start, end).map((segment) => {
      const direction = offset(segment.from, segment.to);
      const toPlace = offset(segment.from, place);
      const length = segment.end - segment.start || 1;
      const ahead = (direction.east * toPlace.east + direction.north * toPlace.north) / length;
      const earliest = Math.max(segment.start, start);
      const along = Math.min(Math.max(segment.start + ahead, earliest), segment.end, end);
      const nearest = placeAlong(segment, along);
      const heading = bearing(segment.from, segment.to);
      return { ...nearest, along, away: metresBetween(place, nearest), heading };
    });
  }

  /** @param {number} start @param {number} end */
  #within(start, end) {
    return this.segments.filter((segment) => segment.end >= start && segment.start <= end);
  }
}

/** @type {(segment: Line["segments"][number], along: number) => Place} */
const placeAlong = ({ from, to, start, end }, along) =>
  interpolate(from, to, (along - start) / (end - start || 1));
