// Settings from the page's address, or else from what this phone has stored.

import { parsePlace, placeText } from "../shared/line.js";
import { load, save } from "../shared/storage.js";

/** @import { Place } from "./types.js" */

/**
 * The fragment comes first, because it reaches no server's log and can change without a reload.
 * @param {string} name
 */
export function urlParameter(name) {
  const fragment = new URLSearchParams(location.hash.slice(1));
  return fragment.get(name) || new URLSearchParams(location.search).get(name) || "";
}

export function cabId() {
  return urlParameter("cab_id") || ownId;
}

const ownId =
  load("localStorage", "cab") || `phone-${crypto.getRandomValues(new Uint32Array(2)).join("-")}`;
save("localStorage", "cab", ownId);

/** What the driver chose comes first, or a link would undo the choice. */
export let home =
  parsePlace(load("localStorage", "home")) ??
  parsePlace(`${urlParameter("home_lat")},${urlParameter("home_lon")}`);

/** @param {Place} place */
export function setHome(place) {
  home = place;
  save("localStorage", "home", placeText(place));
}
