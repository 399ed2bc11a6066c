// The legend and the scale bar.

import { byId, fill, html, svg } from "../shared/dom.js";
import { percent, roundDown } from "../shared/format.js";
import { OUTLINE } from "./dots.js";

/** @import { Dots, View } from "./types.js" */

const MAX_BAR_PIXELS = 130;
const SHARES = [0.1, 0.4, 0.7, 1];

/**
 * @param {Dots} dots
 * @param {View} view
 */
export function drawLegend(dots, view) {
  const side = 2 * Math.ceil(dots.radius(dots.topChance, view)) + 2;
  const samples = SHARES.map((share) => {
    const chance = share * dots.topChance;
    const style = { r: dots.radius(chance, view), fill: dots.colour(chance), stroke: OUTLINE };
    const dot = svg("circle", { cx: side / 2, cy: side / 2, ...style });
    const picture = svg("svg", { width: side, height: side, viewBox: `0 0 ${side} ${side}` }, dot);
    return html("span", {}, picture, percent(chance));
  });
  fill(byId("legend"), ...samples);

  const metres = roundDown(MAX_BAR_PIXELS * view.metresPerPixel);
  const bar = fill(byId("scale"), metres < 1000 ? `${metres} m` : `${metres / 1000} km`);
  bar.style.width = `${metres / view.metresPerPixel}px`;
  byId("key-to-map").hidden = dots.points.length === 0;
}
