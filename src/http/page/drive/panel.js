// The banner above the map, and the chance, the stops and the link below it.

import { byId, fill, html, refill } from "../shared/dom.js";
import { percent } from "../shared/format.js";
import { placeText } from "../shared/line.js";
import { roughly } from "./words.js";

/** @import { Guide, Instruction, Place, StopAhead } from "./types.js" */

/** The chance that matters now is that of so many metres. A whole route's is nearly always high. */
const SOON_M = 2000;
const LISTED_STOPS = 3;
/** Google Maps takes three places on the way, in a phone's browser. */
const MOST_WAYPOINTS = 3;

/** Turns to the left are these, mirrored. @type {Record<string, string>} */
const SIGNS = {
  straight: "M24 43V6M12 18L24 6L36 18",
  slight_right: "M16 43V28L35 8M21 7H36V22",
  right: "M11 43V24Q11 17 18 17H41M31 7L41 17L31 27",
  sharp_right: "M11 43V8L38 35M39 21V36H24",
  u_turn: "M37 43V17A10 10 0 0 0 17 17V36M7 27L17 37L27 27",
  roundabout: "M20 44V36A10 10 0 1 1 20.1 36M27 19L40 6M30 5H41V16",
  arrive: "M12 44V6H38L32 15L38 24H12",
};

/** @type {(id: string, text?: string) => void} */
function write(id, text = "") {
  const element = byId(id, HTMLElement);
  // A screen reader would repeat it.
  if (element.textContent !== text) fill(element, text);
  element.hidden = !text;
}

/** @param {Instruction} instruction */
export function showInstruction({ headline, action, metres, sign, then }) {
  write("headline", headline);
  write("action", action);
  write("distance", metres === undefined ? "" : metres < 15 ? "Now" : roughly(metres));
  write("then", then && `Then ${then.charAt(0).toLowerCase()}${then.slice(1)}`);
  const picture = byId("sign", SVGElement);
  const turn = typeof sign === "string" ? sign : "straight";
  picture.toggleAttribute("hidden", sign === undefined);
  picture.firstElementChild?.setAttribute("d", SIGNS[turn.replace("left", "right")] ?? "");
  picture.style.scale = turn.endsWith("left") ? "-1 1" : "";
  picture.style.rotate = typeof sign === "number" ? `${sign}deg` : "";
}

/**
 * @param {Guide | undefined} guide
 * @param {Place | undefined} home where the cab is heading there
 */
export function showRoute(guide, home) {
  const stops = guide?.stops ?? [];
  const soon = stops.filter((stop, place) => stop.metres <= SOON_M || place === 0);
  const chance = byId("chance", HTMLElement);
  chance.hidden = stops.length === 0;
  const reach =
    soon.length < stops.length ? `within ${roughly(Math.max(SOON_M, stops[0]?.metres ?? 0))}` : "";
  const whole = home ? "on the way home" : "on the whole route";
  const rest = reach && html("small", {}, `${percent(chanceAt(stops))} ${whole}`);
  refill(
    chance,
    html("strong", {}, percent(chanceAt(soon))),
    html("span", {}, `chance of a fare ${reach || whole}`, rest),
  );

  const list = byId("stops", HTMLElement);
  list.hidden = !guide?.isByStops || stops.length === 0;
  refill(list, ...(list.hidden ? [] : stops.slice(0, LISTED_STOPS).map(row)));
  showLink(home ? stops : soon, home);
}

/** @param {StopAhead[]} stops */
function chanceAt(stops) {
  return 1 - stops.reduce((miss, stop) => miss * (1 - stop.probability), 1);
}

/** @param {StopAhead} stop */
function row({ number, name, metres, probability, queue }) {
  const label = `${name ? `${number}. ${name}` : `Stop ${number}`}${queue ? ", long queue" : ""}`;
  const figures = [roughly(metres), percent(probability)].map((it) => html("span", {}, it));
  return html("li", {}, html("bdi", {}, label), ...figures);
}

/**
 * @param {Place[]} stops
 * @param {Place | undefined} home
 */
function showLink(stops, home) {
  const places = home ? [...stops, home] : stops;
  const count = Math.min(places.length, MOST_WAYPOINTS + 1);
  const spread = Array.from(
    { length: count },
    (_, at) => Math.ceil(((at + 1) * places.length) / count) - 1,
  );
  const chosen = places.filter((_, at) => spread.includes(at)).map(placeText);
  const [link, destination] = [byId("navigate", HTMLAnchorElement), chosen.pop()];
  link.hidden = !destination;
  if (!destination) return;
  const query = new URLSearchParams({ api: "1", travelmode: "driving", destination });
  if (chosen.length > 0) query.set("waypoints", chosen.join("|"));
  link.href = `https://www.google.com/maps/dir/?${query}`;
}
