// The markers on the routes: stops, the number of each route, and the flag at a destination. Each
// marker keeps clear of the cabs and of the markers placed before it.

import { svg } from "../shared/dom.js";
import { segments } from "../shared/line.js";
import { midpoint, pixelDistance, spotsOn } from "../shared/pixels.js";
import { colourClass } from "./cabs.js";

/** @import { Dots, Pixel, Place, Route, View } from "./types.js" */

const NUMBER_RADIUS = 10;
/** This radius reaches just past the corners of a cab. */
const CAB_RADIUS = 24;
/** A marker that gives way tries this many directions, and then goes further out. */
const DIRECTIONS = 8;
const FLAG = "M0 0V-24H15L11 -18.5L15 -13H0";

/** @type {(spot: Pixel, others: Pixel[], gap: number) => boolean} */
const isClear = (spot, others, gap) => others.every((other) => pixelDistance(other, spot) >= gap);

export class Markers {
  /** @type {Pixel[]} */
  #taken = [];
  /** Each route's number lies here, and has the `index` of its outcome. @type {(Pixel & {index: number})[]} */
  tags = [];

  /**
   * @param {Place[]} cabs
   * @param {Dots} dots
   * @param {View} view
   */
  constructor(cabs, dots, view) {
    this.cabs = view.pixelsOf(cabs);
    this.dots = dots;
    this.view = view;
  }

  /**
   * @param {Route} route
   * @param {number} minChance a stop fades if the cab is less likely than this to reach it empty
   */
  stops(route, minChance) {
    const { dots, view } = this;
    const usualGap = route.stops.length > 12 ? 4.5 : 2;
    const markers = route.stops.map(({ probability, emptyChance, ...stop }, index) => {
      const spot = view.pixelOf(stop);
      const isFaded = emptyChance < minChance;
      // Numbers must leave room to see the line. Zooming in brings more of them.
      const isNumbered = isClear(spot, this.#taken, NUMBER_RADIUS * (isFaded ? 9 : usualGap));
      const radius = isNumbered ? Math.max(dots.radius(probability, view), NUMBER_RADIUS) : 3.5;
      const { x, y } = this.#clearOfCabs(spot, radius);
      if (isNumbered) this.#taken.push({ x, y });
      const isMoved = x !== spot.x || y !== spot.y;
      return svg(
        "g",
        { transform: `translate(${x} ${y})`, class: `stop ${isFaded ? "faded" : ""}` },
        isMoved && svg("line", { x2: spot.x - x, y2: spot.y - y }),
        svg("circle", { r: radius, fill: dots.colour(probability) }),
        isNumbered && svg("text", { fill: dots.ink(probability) }, `${index + 1}`),
      );
    });
    // Early stops lie on top of later ones, and numbers on top of plain dots.
    const layer = (/** @type {Element} */ marker) => (marker.textContent ? 1 : 0);
    return markers.reverse().sort((a, b) => layer(a) - layer(b));
  }

  /**
   * Places a route's number as far out on its line as there is room on the screen.
   * @param {Pixel[]} line
   * @param {number} index among the plan's outcomes
   * @param {number} number
   */
  tag(line, index, number) {
    const others = [...this.#taken, ...this.cabs];
    const middles = segments(line).map(({ from, to }) => midpoint(from, to));
    /** @type {(spots: Pixel[], gap: number) => Pixel | undefined} */
    const lastFree = (spots, gap) =>
      spots.findLast((spot) => this.view.shows(spot) && isClear(spot, others, gap));
    const spot = lastFree(middles, 40) ?? lastFree(spotsOn(line, this.view), 28);
    if (!spot) return "";
    this.#taken.push(spot);
    this.tags.push({ ...spot, index });
    const box = svg("rect", { x: -10, y: -9, width: 20, height: 18, rx: 4 });
    const transform = `translate(${spot.x} ${spot.y})`;
    const text = svg("text", {}, `${number}`);
    return svg("g", { class: `tag ${colourClass(number)}`, transform }, box, text);
  }

  /** @param {Place} place */
  flag(place) {
    const { x, y } = this.view.pixelOf(place);
    return svg("path", { class: "flag", d: FLAG, transform: `translate(${x} ${y})` });
  }

  /** Returns spots all over the markers and the cabs, to keep street names off them. */
  covered() {
    const steps = [-10, 0, 10];
    return [...this.#taken, ...this.cabs].flatMap(({ x, y }) =>
      steps.flatMap((right) => steps.map((down) => ({ x: x + right, y: y + down }))),
    );
  }

  /**
   * Returns the spot, or the nearest free one beside the cab that would hide it.
   * @param {Pixel} spot
   * @param {number} radius
   */
  #clearOfCabs(spot, radius) {
    const cabGap = CAB_RADIUS + radius;
    const markerGap = NUMBER_RADIUS + radius;
    const cab = this.cabs.find((cab) => pixelDistance(cab, spot) < cabGap);
    if (!cab) return spot;
    const outward = Math.atan2(spot.y - cab.y, spot.x - cab.x);
    for (let tries = 0; ; tries++) {
      const angle = outward + (2 * Math.PI * tries) / DIRECTIONS;
      const reach = cabGap + 1 + NUMBER_RADIUS * Math.floor(tries / DIRECTIONS);
      const beside = { x: cab.x + reach * Math.cos(angle), y: cab.y + reach * Math.sin(angle) };
      if (isClear(beside, this.cabs, cabGap) && isClear(beside, this.#taken, markerGap)) {
        return beside;
      }
    }
  }
}
