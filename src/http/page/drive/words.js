// Turns and distances as a driver would say them.

/** @import { Step } from "./types.js" */

/** @type {Record<string, string>} */
const TURNS = {
  straight: "Go straight",
  left: "Turn left",
  right: "Turn right",
  slight_left: "Bear left",
  slight_right: "Bear right",
  sharp_left: "Turn sharp left",
  sharp_right: "Turn sharp right",
  u_turn: "Turn round",
  arrive: "End of the route",
};
const COMPASS = [
  "north",
  "north-east",
  "east",
  "south-east",
  "south",
  "south-west",
  "west",
  "north-west",
];

/**
 * The street is the headline, unless it has no name.
 * @param {Step} step
 */
export function turnInWords({ turn, exit, street }) {
  const words = exit ? `Take exit ${exit} of the roundabout` : (TURNS[turn] ?? "Go on");
  if (!street) return { headline: words };
  const preposition = ["arrive", "u_turn"].includes(turn) ? "on" : "into";
  return { action: `${words} ${preposition}`, headline: street };
}

/** @type {(degrees: number) => string} */
export const compass = (degrees) => COMPASS[Math.round(degrees / 45) % 8] ?? "";

/** Rounds a distance, so that it does not flicker. @param {number} metres */
export function roughly(metres) {
  if (metres >= 975) return `${Number((metres / 1000).toFixed(1))} km`;
  const step = metres < 300 ? 10 : 50;
  return `${Math.round(metres / step) * step} m`;
}
