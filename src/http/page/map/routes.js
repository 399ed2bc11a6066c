// The line of each route, which fades as the chance of getting that far with no fare falls.

import { chevrons, spotsOn } from "../shared/along.js";
import { byId, fill, svg } from "../shared/dom.js";
import { apart } from "../shared/gestures.js";
import { colourClass } from "./cabs.js";
import { Markers } from "./markers.js";

/** @import { View } from "../shared/view.js" */
/** @import { Dots } from "./dots.js" */
/** @import { Scene } from "./scene.js" */
/** @import { Pixel, Route } from "./types.js" */

/** Each band of a line has a class, and lasts while the cab is still empty with at least this chance. */
const BANDS = { likely: 0.3, possible: 0.1, rare: -1 };
/** Routes that share a street lie side by side, in up to so many lanes. */
const [LANES, LANE_PIXELS] = [4, 5];
const ARROW_SPACING_PIXELS = 46;

/**
 * Metres along the line to where the chance of being empty falls below `least`.
 * @param {Route} route
 * @param {number} least
 */
function reach({ stops, line }, least) {
  return stops.find((it) => it.empty * (1 - it.probability) < least)?.along ?? line.length;
}

/** @param {Route} route */
export function likelyPart(route) {
  return route.line.slice(0, reach(route, BANDS.likely));
}

/**
 * Returns the spots that a street's name should keep clear of.
 * @param {Scene} scene
 * @param {Dots} dots
 * @param {View} view
 */
export function drawRoutes({ plan, featured, cabs }, dots, view) {
  const markers = new Markers(cabs, dots, view);
  const outcomes = [...(plan?.outcomes ?? []).entries()];
  // The featured route is drawn last, and has the first choice of room for its markers.
  outcomes.unshift(...outcomes.splice(featured, 1));
  /** @type {Pixel[]} */
  const covered = [];
  const tags = svg("svg", { overflow: "visible" });
  const drawings = outcomes.map(([place, route]) => {
    if (!("stops" in route)) return undefined;
    const aside = outcomes.length > 1 ? (0.5 + (place % LANES)) * LANE_PIXELS : 0;
    const group = svg("g", {
      class: `${colourClass(place)} ${place === featured ? "featured" : ""}`,
    });
    if (place === featured) group.append(...markers.stops(route, BANDS.likely));
    let start = 0;
    for (const [band, least] of Object.entries(BANDS)) {
      const end = reach(route, least);
      const places = end > start ? route.line.slice(start, end) : [];
      const pixels = shifted(
        places.map((it) => view.pixelOf(it)),
        aside,
      );
      group.prepend(lineOf(pixels, band, view));
      if (band === "likely") covered.push(...spotsOn(pixels, view));
      if (band === "likely" && outcomes.length > 1) tags.append(markers.tag(pixels, place));
      start = end;
    }
    if (route.finish) group.append(markers.flag(route.finish));
    return group;
  });
  fill(byId("routes", SVGElement), ...drawings.reverse(), tags);
  return [...covered, ...markers.covered()];
}

/**
 * @param {Pixel[]} pixels
 * @param {string} band
 * @param {View} view
 */
function lineOf(pixels, band, view) {
  const points = pixels.map(({ x, y }) => `${x},${y}`).join(" ");
  const size = band === "likely" ? 2.4 : 3.5;
  const spacing = ARROW_SPACING_PIXELS * (band === "likely" ? 1 : 2);
  const d = chevrons(pixels, spacing, size, (pixel) => view.shows(pixel));
  const casing = band === "likely" && svg("polyline", { points, class: "casing" });
  return svg(
    "g",
    { class: band },
    casing,
    svg("polyline", { points }),
    svg("path", { d, class: "arrows" }),
  );
}

/**
 * The line, moved to its right.
 * @param {Pixel[]} line
 * @param {number} aside
 */
function shifted(line, aside) {
  /** @type {Pixel[]} */
  const corners = [];
  // Corners that are closer than the shift would make loops.
  for (const pixel of line) {
    const last = corners.at(-1);
    if (!last || apart(last, pixel) > aside) corners.push(pixel);
  }
  return corners.map((pixel, at) => {
    const sides = [
      [corners[at - 1] ?? pixel, pixel],
      [pixel, corners[at + 1] ?? pixel],
    ].map(([from = pixel, to = pixel]) => {
      const length = apart(from, to) || Infinity;
      return { x: (from.y - to.y) / length, y: (to.x - from.x) / length };
    });
    const [x, y] = [
      sides.reduce((sum, it) => sum + it.x, 0),
      sides.reduce((sum, it) => sum + it.y, 0),
    ];
    const mitre =
      aside / (at === 0 || at === corners.length - 1 ? 1 : Math.max((x * x + y * y) / 2, 1));
    return { x: pixel.x + x * mitre, y: pixel.y + y * mitre };
  });
}
