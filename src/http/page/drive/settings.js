// What the page's address says, or else what this phone has kept.

import { parsePlace, placeText } from "../shared/line.js";
import { load, save } from "../shared/storage.js";

/** @import { Place } from "./types.js" */

/** After the `#` a value reaches no server's log, and can change without a reload. @param {string} name */
export function given(name) {
  const [fragment, query] = [location.hash.slice(1), location.search];
  return new URLSearchParams(fragment).get(name) || new URLSearchParams(query).get(name) || "";
}

export function cabId() {
  return given("cab_id") || ownId;
}

const ownId =
  load("localStorage", "cab") || `phone-${crypto.getRandomValues(new Uint32Array(2)).join("-")}`;
save("localStorage", "cab", ownId);

/** What the driver chose comes first, or a link would undo the choice. */
export let home =
  parsePlace(load("localStorage", "home")) ??
  parsePlace(`${given("home_lat")},${given("home_lon")}`);

/** @param {Place} place */
export function setHome(place) {
  home = place;
  save("localStorage", "home", placeText(place));
}
