// The line of each route, which fades as the chance of getting that far with no fare falls.

import { byId, fill, svg } from "../shared/dom.js";
import { chevrons, pixelDistance, spotsOn } from "../shared/pixels.js";
import { colourClass } from "./cabs.js";
import { Markers } from "./markers.js";

/** @import { Dots, Pixel, Route, Scene, View } from "./types.js" */

/** Each band of a line is a CSS class, and lasts while the cab is still empty with this chance. */
const BANDS = { likely: 0.3, possible: 0.1, rare: -1 };
/** Routes that share a street lie side by side, in up to this many lanes. */
const LANES = 4;
const LANE_PIXELS = 5;
const ARROW_SPACING_PIXELS = 46;

/**
 * Returns the metres along the line at which the chance of being empty falls below `minChance`.
 * @param {Route} route
 * @param {number} minChance
 */
function bandEnd({ stops, line }, minChance) {
  const last = stops.find((stop) => stop.emptyChance * (1 - stop.probability) < minChance);
  return last?.along ?? line.length;
}

/** @param {Route} route */
export function likelyPart(route) {
  return route.line.slice(0, bandEnd(route, BANDS.likely));
}

/**
 * Draws the routes, and returns where their numbers lie and the spots that street names should avoid.
 * @param {Scene} scene
 * @param {Dots} dots
 * @param {View} view
 */
export function drawRoutes({ plan, featured, cabs }, dots, view) {
  const markers = new Markers(cabs, dots, view);
  const outcomes = [...(plan?.outcomes ?? []).entries()];
  // The featured route is drawn last, and has the first choice of room for its markers.
  if (featured > 0) outcomes.unshift(...outcomes.splice(featured, 1));
  /** @type {Pixel[]} */
  const covered = [];
  const tags = svg("svg", { overflow: "visible" });
  const drawings = outcomes.map(([index, route]) => {
    if (!("stops" in route)) return undefined;
    const aside = outcomes.length > 1 ? (0.5 + (index % LANES)) * LANE_PIXELS : 0;
    const number = plan?.numbers[index] ?? 1;
    const group = svg("g", {
      class: `${colourClass(number)} ${index === featured ? "featured" : "dimmed"}`,
    });
    for (const leg of route.guessedLegs) {
      const ends = leg === "first" ? route.line.places.slice(0, 2) : route.line.places.slice(-2);
      const d = `M${pointsText(shifted(view.pixelsOf(ends), aside))}`;
      if (ends.length > 0) group.append(svg("path", { d, class: "guess" }));
    }
    if (route.finish) group.append(markers.flag(route.finish));
    if (index === featured) group.append(...markers.stops(route, BANDS.likely));
    let start = 0;
    for (const [band, minChance] of Object.entries(BANDS)) {
      const end = bandEnd(route, minChance);
      const places = end > start ? route.line.slice(start, end) : [];
      const pixels = shifted(view.pixelsOf(places), aside);
      group.prepend(lineOf(pixels, band, view));
      if (band === "likely") covered.push(...spotsOn(pixels, view));
      if (band === "likely" && outcomes.length > 1) tags.append(markers.tag(pixels, index, number));
      start = end;
    }
    return group;
  });
  fill(byId("routes", SVGElement), ...drawings.reverse(), tags);
  return { tags: markers.tags, covered: [...covered, ...markers.covered()] };
}

/** @type {(pixels: Pixel[]) => string} */
const pointsText = (pixels) => pixels.map(({ x, y }) => `${x},${y}`).join(" ");

/**
 * @param {Pixel[]} pixels
 * @param {string} band
 * @param {View} view
 */
function lineOf(pixels, band, view) {
  const points = pointsText(pixels);
  const isLikely = band === "likely";
  const spacing = ARROW_SPACING_PIXELS * (isLikely ? 1 : 2);
  const d = chevrons(pixels, spacing, isLikely ? 2.4 : 3.5, view);
  const arrows = svg("path", { d, class: "arrows" });
  const casing = isLikely && svg("polyline", { points, class: "casing" });
  return svg("g", { class: band }, casing, svg("polyline", { points }), arrows);
}

/**
 * Moves a line `aside` pixels to its right.
 * @param {Pixel[]} line
 * @param {number} aside
 */
function shifted(line, aside) {
  /** @type {Pixel[]} */
  const corners = [];
  // Corners that are closer than the shift would make loops.
  for (const pixel of line) {
    const last = corners.at(-1);
    if (!last || pixelDistance(last, pixel) > aside) corners.push(pixel);
  }
  return corners.map((pixel, index) => {
    const before = normal(corners[index - 1] ?? pixel, pixel);
    const after = normal(pixel, corners[index + 1] ?? pixel);
    const x = before.x + after.x;
    const y = before.y + after.y;
    const mitre = aside / Math.max((x * x + y * y) / 2, 1);
    return { x: pixel.x + x * mitre, y: pixel.y + y * mitre };
  });
}

/** Returns the unit vector to the right, or zero. @type {(from: Pixel, to: Pixel) => Pixel} */
function normal(from, to) {
  const length = pixelDistance(from, to) || Infinity;
  return { x: (from.y - to.y) / length, y: (to.x - from.x) / length };
}
