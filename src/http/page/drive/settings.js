// Settings from the page's address, or else from what this phone has stored.

import { setKey } from "../shared/key.js";
import { parsePlace, placeText } from "../shared/line.js";
import { load, save } from "../shared/storage.js";
import { Words } from "./words.js";

/** @import { Place, ShiftStore } from "./types.js" */

/**
 * The fragment comes first, because it reaches no server's log and can change without a reload.
 * @param {string} name
 */
export function urlParameter(name) {
  const fragment = new URLSearchParams(location.hash.slice(1));
  return fragment.get(name) || new URLSearchParams(location.search).get(name) || "";
}

/** Moves a key from the fragment to the phone's storage, and says whether there was one. */
export function takeKey() {
  const fragment = new URLSearchParams(location.hash.slice(1));
  const key = fragment.get("key");
  if (!key) return false;
  setKey(key, "localStorage");
  fragment.delete("key");
  history.replaceState(null, "", Object.assign(new URL(location.href), { hash: `${fragment}` }));
  return true;
}

export const words = new Words(navigator.languages, urlParameter("lang"), urlParameter("units"));
export const isPreview = urlParameter("preview") === "true";
export const linkedCabId = urlParameter("cab_id");
export const ownCabId =
  load("localStorage", "cab") || `phone-${crypto.getRandomValues(new Uint32Array(2)).join("-")}`;
save("localStorage", "cab", ownCabId);
// A driver's own link also names the cab for later visits to the bare address.
if (takeKey() && linkedCabId) save("localStorage", "cab", linkedCabId);

const SHIFT = `shift of ${linkedCabId || ownCabId}`;

/** All tabs share the shift, so that opening the link again does not end a fare. @type {ShiftStore} */
export const shiftStore = {
  load() {
    try {
      return isPreview ? undefined : JSON.parse(load("localStorage", SHIFT));
    } catch {
      return undefined;
    }
  },
  save(state) {
    if (!isPreview) save("localStorage", SHIFT, JSON.stringify(state));
  },
};

/** The clock runs on from the address's `at`, or a wait would never count down. */
export function planningTime() {
  const at = urlParameter("at").replace(/(:[\d.]+) /, "$1+");
  if (Number.isNaN(Date.parse(at))) return at || undefined;
  const startedMs = Number(load("sessionStorage", `start of ${at}`)) || Date.now();
  save("sessionStorage", `start of ${at}`, `${startedMs}`);
  const elapsedMs = Date.now() - startedMs;
  return elapsedMs < 1000 ? at : new Date(Date.parse(at) + elapsedMs).toISOString();
}

/** What the driver chose comes first, or a link would undo the choice. */
export let home =
  parsePlace(load("localStorage", "home")) ??
  parsePlace(`${urlParameter("home_lat")},${urlParameter("home_lon")}`);

/** @param {Place} place */
export function setHome(place) {
  home = place;
  if (!isPreview) save("localStorage", "home", placeText(place));
}
