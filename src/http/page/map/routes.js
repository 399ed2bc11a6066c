// Each cab's line, and the numbered stops of the one that is selected.

import { byId, fill, svg } from "./dom.js";
import { colourClass } from "./cabs.js";
import { apart } from "./gestures.js";

/** @import { Dots } from "./dots.js" */
/** @import { Scene } from "./scene.js" */
/** @import { Pixel, Stop } from "./types.js" */
/** @import { View } from "./view.js" */

const ROOM_FOR_A_NUMBER_PIXELS = 10.5;

/**
 * @param {Scene} scene
 * @param {Dots} dots
 * @param {View} view
 */
export function drawRoutes({ plan, selected }, dots, view) {
  /** @type {Pixel[]} */
  const taken = [];
  /** @type {(stop: Stop, place: number) => Element} */
  const numbered = ({ probability, ...stop }, place) => {
    const { x, y } = view.pixelOf(stop);
    // A pile of numbers could not be read. Zooming in brings them back.
    if (taken.some((other) => apart(other, { x, y }) < 2 * ROOM_FOR_A_NUMBER_PIXELS)) {
      return svg("circle", { cx: x, cy: y, r: 3.5, fill: dots.colour(probability) });
    }
    taken.push({ x, y });
    const r = Math.max(dots.radius(probability, view), ROOM_FOR_A_NUMBER_PIXELS);
    const circle = svg("circle", { r, fill: dots.colour(probability) });
    const number = svg("text", { fill: dots.ink(probability) }, `${place + 1}`);
    return svg("g", { transform: `translate(${x} ${y})` }, circle, number);
  };
  const drawings = (plan?.outcomes ?? []).map((route, cab) => {
    if (!("stops" in route)) return undefined;
    const pixels = route.line.map((place) => view.pixelOf(place));
    const points = pixels.map(({ x, y }) => `${x},${y}`).join(" ");
    const [group, line] = [{ class: colourClass(cab) }, svg("polyline", { points })];
    if (cab !== selected) return svg("g", group, line);
    const stops = route.stops.map(numbered);
    // The numbers go on top of the plain dots.
    stops.sort((a, b) => a.childElementCount - b.childElementCount);
    return svg("g", group, svg("polyline", { points, class: "casing" }), line, ...stops);
  });
  const onTop = drawings.splice(selected, 1);
  fill(byId("routes", SVGElement), ...drawings, ...onTop);
}
