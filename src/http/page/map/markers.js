// What stands on the routes: stops, the number of each route, and the flag at a destination. Each
// marker finds room clear of the cabs and of those placed before it.

import { svg } from "../shared/dom.js";
import { apart } from "../shared/gestures.js";
import { colourClass } from "./cabs.js";

/** @import { View } from "../shared/view.js" */
/** @import { Dots } from "./dots.js" */
/** @import { Pixel, Place, Route } from "./types.js" */

const NUMBER_RADIUS = 10;
/** From the middle of a cab to just past its corners. */
const CAB_RADIUS = 24;
/** A marker that gives way tries this many directions, and then goes further out. */
const DIRECTIONS = 8;
const FLAG = "M0 0V-24H15L11 -18.5L15 -13H0";

export class Markers {
  /** @type {Pixel[]} */
  #taken = [];

  /**
   * @param {Place[]} cabs
   * @param {Dots} dots
   * @param {View} view
   */
  constructor(cabs, dots, view) {
    this.cabs = cabs.map((cab) => view.pixelOf(cab));
    this.dots = dots;
    this.view = view;
  }

  /**
   * @param {Route} route
   * @param {number} likely stops that are reached empty with a smaller chance fade
   */
  stops(route, likely) {
    const { dots, view } = this;
    const markers = route.stops.map(({ probability, empty, ...stop }, place) => {
      const [spot, fill] = [view.pixelOf(stop), dots.colour(probability)];
      // Numbers must leave room to see the line. Zooming in brings more of them.
      const room = NUMBER_RADIUS * (empty < likely ? 9 : route.stops.length > 12 ? 4.5 : 2);
      const isNumbered = this.#taken.every((other) => apart(other, spot) >= room);
      const r = isNumbered ? Math.max(dots.radius(probability, view), NUMBER_RADIUS) : 3.5;
      const { x, y } = this.#clearOfCabs(spot, r);
      if (isNumbered) this.#taken.push({ x, y });
      const isMoved = x !== spot.x || y !== spot.y;
      return svg(
        "g",
        { transform: `translate(${x} ${y})`, class: `stop ${empty < likely ? "faded" : ""}` },
        isMoved && svg("line", { x2: spot.x - x, y2: spot.y - y }),
        svg("circle", { r, fill }),
        isNumbered && svg("text", { fill: dots.ink(probability) }, `${place + 1}`),
      );
    });
    // Early stops lie on top of later ones, and numbers on top of plain dots.
    const hasNumber = (/** @type {Element} */ it) => Number(Boolean(it.textContent));
    return markers.reverse().sort((a, b) => hasNumber(a) - hasNumber(b));
  }

  /**
   * A route's number, as far out on its line as there is room on the screen.
   * @param {Pixel[]} line
   * @param {number} route from 0
   */
  tag(line, route) {
    const isFree = (/** @type {Pixel} */ spot) =>
      this.view.shows(spot) && [...this.#taken, ...this.cabs].every((it) => apart(it, spot) > 40);
    const middles = line.slice(1).map((to, at) => {
      const from = line[at] ?? to;
      return { x: (from.x + to.x) / 2, y: (from.y + to.y) / 2 };
    });
    const spot = middles.findLast(isFree);
    if (!spot) return "";
    this.#taken.push(spot);
    const box = svg("rect", { x: -10, y: -9, width: 20, height: 18, rx: 4 });
    const place = {
      class: `tag ${colourClass(route)}`,
      transform: `translate(${spot.x} ${spot.y})`,
    };
    return svg("g", place, box, svg("text", {}, `${route + 1}`));
  }

  /** @param {Place} place */
  flag(place) {
    const { x, y } = this.view.pixelOf(place);
    return svg("path", { class: "flag", d: FLAG, transform: `translate(${x} ${y})` });
  }

  /** Spots all over the markers and the cabs. */
  covered() {
    const steps = [-10, 0, 10];
    return [...this.#taken, ...this.cabs].flatMap(({ x, y }) =>
      steps.flatMap((right) => steps.map((down) => ({ x: x + right, y: y + down }))),
    );
  }

  /**
   * The spot itself, or the nearest place beside the cab that would hide it.
   * @param {Pixel} spot
   * @param {number} radius
   */
  #clearOfCabs(spot, radius) {
    const least = CAB_RADIUS + radius;
    const cab = this.cabs.find((it) => apart(it, spot) < least);
    if (!cab) return spot;
    const outward = Math.atan2(spot.y - cab.y, spot.x - cab.x);
    for (let tries = 0; ; tries++) {
      const angle = outward + (2 * Math.PI * tries) / DIRECTIONS;
      const reach = least + 1 + NUMBER_RADIUS * Math.floor(tries / DIRECTIONS);
      const beside = { x: cab.x + reach * Math.cos(angle), y: cab.y + reach * Math.sin(angle) };
      const isNear = (/** @type {number} */ room) => (/** @type {Pixel} */ it) =>
        apart(it, beside) < room;
      if (!this.cabs.some(isNear(least)) && !this.#taken.some(isNear(NUMBER_RADIUS + radius)))
        return beside;
    }
  }
}
