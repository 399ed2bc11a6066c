// Distances and directions on the ground, and a route's line, measured in metres from its start.

/** @import { Place } from "./types.js" */

export const RADIANS = Math.PI / 180;
const METRES_PER_DEGREE = 6_371_009 * RADIANS;

/** From -180 to 180. @type {(degrees: number) => number} */
export const shortWay = (degrees) => degrees - 360 * Math.round(degrees / 360);

/**
 * Metres east and north. The ground is taken to be flat, as it is across a city.
 * @param {Place} from
 * @param {Place} to
 */
function offset(from, to) {
  const narrowing = Math.cos(((from.lat + to.lat) / 2) * RADIANS);
  return {
    east: shortWay(to.lon - from.lon) * narrowing * METRES_PER_DEGREE,
    north: (to.lat - from.lat) * METRES_PER_DEGREE,
  };
}

/** @type {(from: Place, to: Place) => number} */
export function metres(from, to) {
  const { east, north } = offset(from, to);
  return Math.hypot(east, north);
}

/** Degrees clockwise from north. @type {(from: Place, to: Place) => number} */
export function bearing(from, to) {
  const { east, north } = offset(from, to);
  return (Math.atan2(east, north) / RADIANS + 360) % 360;
}

/** @type {(from: Place, to: Place, share: number) => Place} */
export const between = (from, to, share) => ({
  lat: from.lat + (to.lat - from.lat) * share,
  lon: shortWay(from.lon + shortWay(to.lon - from.lon) * share),
});

/** Reads "37.79, -122.4". @param {string} text */
export function parsePlace(text) {
  const parts = text.split(",").map((part) => (part.trim() ? Number(part) : NaN));
  const [lat = NaN, lon = NaN] = parts;
  const isPlace = parts.length === 2 && Math.abs(lat) <= 90 && Math.abs(lon) <= 180;
  return isPlace ? { lat, lon } : undefined;
}

/** To about a metre. @type {(place: Place) => string} */
export const placeText = ({ lat, lon }) => `${lat.toFixed(5)},${lon.toFixed(5)}`;

/** @param {string} polyline6 */
function decode(polyline6) {
  /** @type {number[]} */
  const sums = [];
  let [value, shift] = [0, 0];
  for (const character of polyline6) {
    const bits = character.charCodeAt(0) - 63;
    value |= (bits & 31) << shift;
    shift += 5;
    if (bits & 32) continue;
    sums.push((sums.at(-2) ?? 0) + (value & 1 ? ~(value >> 1) : value >> 1));
    [value, shift] = [0, 0];
  }
  return sums.flatMap((lon, at) =>
    at % 2 ? [{ lat: (sums[at - 1] ?? 0) / 1e6, lon: lon / 1e6 }] : [],
  );
}

export class Line {
  length = 0;

  /** @param {string} polyline6 */
  constructor(polyline6) {
    this.places = decode(polyline6);
    this.pieces = this.places.slice(1).map((to, at) => {
      const [from, start] = [this.places[at] ?? to, this.length];
      this.length += metres(from, to);
      return { from, to, start, end: this.length };
    });
  }

  /**
   * The line between two distances along it.
   * @param {number} start
   * @param {number} end
   */
  slice(start, end) {
    return this.#within(start, end).flatMap((piece, at) => {
      /** @param {number} along */
      const place = (along) =>
        between(piece.from, piece.to, (along - piece.start) / (piece.end - piece.start || 1));
      const last = place(Math.min(end, piece.end));
      return at === 0 ? [place(Math.max(start, piece.start)), last] : [last];
    });
  }

  /**
   * For each straight piece between two distances, the spot on it that is nearest to a place.
   * @param {Place} place
   * @param {number} start
   * @param {number} end
   */
  feet(place, start, end) {
    return this.#within(start, end).map((piece) => {
      const [way, there] = [offset(piece.from, piece.to), offset(piece.from, place)];
      const length = piece.end - piece.start || 1;
      const ahead = (way.east * there.east + way.north * there.north) / length;
      const along = Math.min(Math.max(piece.start + ahead, piece.start, start), piece.end, end);
      const foot = between(piece.from, piece.to, (along - piece.start) / length);
      return { ...foot, along, away: metres(place, foot), heading: bearing(piece.from, piece.to) };
    });
  }

  /** @param {number} start @param {number} end */
  #within(start, end) {
    return this.pieces.filter((piece) => piece.end >= start && piece.start <= end);
  }
}
