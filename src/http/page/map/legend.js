// The legend and the scale bar.

import { byId, fill, html, svg } from "../shared/dom.js";
import { OUTLINE } from "./dots.js";
import { percent, roundDown } from "../shared/format.js";

/** @import { Dots } from "./dots.js" */
/** @import { View } from "../shared/view.js" */

const LONGEST_BAR_PIXELS = 130;
const SHARES = [0.1, 0.4, 0.7, 1];

/**
 * @param {Dots} dots
 * @param {View} view
 */
export function drawLegend(dots, view) {
  const side = 2 * Math.ceil(dots.radius(dots.top, view)) + 2;
  const samples = SHARES.map((share) => {
    const chance = share * dots.top;
    const look = { r: dots.radius(chance, view), fill: dots.colour(chance), stroke: OUTLINE };
    const dot = svg("circle", { cx: side / 2, cy: side / 2, ...look });
    return html(
      "span",
      {},
      svg("svg", { width: side, height: side, viewBox: `0 0 ${side} ${side}` }, dot),
      percent(chance),
    );
  });
  fill(byId("legend", HTMLElement), ...samples);

  const metres = roundDown(LONGEST_BAR_PIXELS * view.metresPerPixel);
  const bar = fill(
    byId("scale", HTMLElement),
    metres < 1000 ? `${metres} m` : `${metres / 1000} km`,
  );
  bar.style.width = `${metres / view.metresPerPixel}px`;
  byId("key-to-map", HTMLElement).hidden = dots.points.length === 0;
}
