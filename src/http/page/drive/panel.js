// The banner above the map, and the chance, the stops and the link below it.

import { byId, fillIfChanged, html } from "../shared/dom.js";
import { percent } from "../shared/format.js";
import { placeText } from "../shared/line.js";
import { words } from "./settings.js";

/** @import { Guide, Instruction, Phrase, Place, StopAhead } from "./types.js" */

/** The chance within this distance is shown first, since a whole route's is nearly always high. */
const SOON_M = 2000;
const NOW_M = 15;
const LISTED_STOPS = 3;
/** Google Maps takes three places on the way, in a phone's browser. */
const MAX_WAYPOINTS = 3;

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
export function write(id, text = "") {
  fillIfChanged(byId(id), new Text(text));
  byId(id).hidden = !text;
}

/** Puts the page's fixed texts into the driver's language. */
export function translatePage() {
  document.documentElement.lang = words.locale;
  for (const element of document.querySelectorAll("[data-text], [data-label]")) {
    const { text, label } = /** @type {{text?: Phrase, label?: Phrase}} */ (
      /** @type {HTMLElement} */ (element).dataset
    );
    if (text) element.textContent = words.say(text);
    if (label) element.ariaLabel = words.say(label);
  }
}

/** @param {Instruction} instruction */
export function showInstruction({ headline, action, metres, sign, then }) {
  write("headline", headline);
  write("action", action);
  const distance =
    metres !== undefined && (metres < NOW_M ? words.say("now") : words.distance(metres));
  write("distance", distance || "");
  write("then", then);
  const picture = byId("sign", SVGElement);
  const turn = typeof sign === "string" ? sign : "straight";
  picture.toggleAttribute("hidden", sign === undefined);
  picture.firstElementChild?.setAttribute("d", SIGNS[turn.replace("left", "right")] ?? "");
  picture.style.scale = turn.endsWith("left") ? "-1 1" : "";
  picture.style.rotate = typeof sign === "number" ? `${sign}deg` : "";
}

/**
 * @param {Guide | undefined} guide
 * @param {Place | undefined} home is given if the cab is heading there
 */
export function showRoute(guide, home) {
  const stops = guide?.stops ?? [];
  const soon = stops.filter((stop, index) => stop.metres <= SOON_M || index === 0);
  const chance = byId("chance");
  // The chance at a rank leaves out the wait, and a way back has no chances.
  chance.hidden = stops.length === 0 || (guide?.answer.advice?.action ?? "cruise") !== "cruise";
  const soonM = Math.max(SOON_M, stops[0]?.metres ?? 0);
  const whole = words.say(home ? "onWayHome" : "onWholeRoute");
  const hasLater = soon.length < stops.length;
  const scope = hasLater ? words.say("within", { distance: words.distance(soonM) }) : whole;
  const overall = hasLater && html("small", {}, `${percent(chanceAt(stops))} ${whole}`);
  const caption = html("span", {}, words.say("chance", { scope }), overall);
  fillIfChanged(chance, html("strong", {}, percent(chanceAt(soon))), caption);

  const list = byId("stops");
  list.hidden = !guide?.isByStops || chance.hidden;
  fillIfChanged(list, ...(list.hidden ? [] : stops.slice(0, LISTED_STOPS).map(row)));
  showLink(home ? stops : soon, home);
}

/** @param {StopAhead[]} stops */
function chanceAt(stops) {
  return 1 - stops.reduce((miss, stop) => miss * (1 - stop.probability), 1);
}

/** @param {StopAhead} stop */
function row({ number, name, metres, probability, queue }) {
  const title = name ? `${number}. ${name}` : words.say("stop", { number });
  const label = queue ? words.say("longQueue", { stop: title }) : title;
  const figures = [words.distance(metres), percent(probability)].map((text) =>
    html("span", {}, text),
  );
  return html("li", {}, html("bdi", {}, label), ...figures);
}

/**
 * @param {Place[]} stops
 * @param {Place | undefined} home
 */
function showLink(stops, home) {
  const places = home ? [...stops, home] : stops;
  const count = Math.min(places.length, MAX_WAYPOINTS + 1);
  // The chosen places are spread evenly, and the last of all is always among them.
  const indexOfPick = (/** @type {number} */ pick) => Math.ceil((pick * places.length) / count) - 1;
  const indexes = Array.from({ length: count }, (_, pick) => indexOfPick(pick + 1));
  const chosen = places.filter((_, index) => indexes.includes(index)).map(placeText);
  const destination = chosen.pop();
  const link = byId("navigate", HTMLAnchorElement);
  link.hidden = !destination;
  if (!destination) return;
  const query = new URLSearchParams({ api: "1", travelmode: "driving", destination });
  if (chosen.length > 0) query.set("waypoints", chosen.join("|"));
  link.href = `https://www.google.com/maps/dir/?${query}`;
}
