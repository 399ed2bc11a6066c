// The cab's position and heading: from the address, or else from the phone.

import { bearing, metres, parsePlace } from "../shared/line.js";
import { given } from "./settings.js";

/** @import { Fix } from "./types.js" */

/** Below this speed, in metres a second, a phone's heading is noise. */
const LEAST_SPEED = 1;
/** Where the phone gives no heading, it is taken from a move of at least this far. */
const LEAST_MOVE_M = 12;
const PATIENCE_MS = 20_000;

const REFUSED =
  "Location is turned off for this page. Allow it in the browser's settings, then load the page again.";
const INSECURE =
  "The phone gives its location only to a secure page. Ask for an address that starts with https.";
const NO_SIGNAL = "The phone cannot tell where it is. Waiting for a signal.";

/**
 * @param {(fix: Fix) => void} onFix
 * @param {(trouble: string) => void} onTrouble
 */
export function watchPosition(onFix, onTrouble) {
  if (given("lat") || given("lon")) {
    const read = () => {
      const place = parsePlace(`${given("lat")},${given("lon")}`);
      if (place) report({ ...place, accuracy: 0 });
      else onTrouble("The address needs both lat and lon, in degrees, or neither.");
    };
    addEventListener("hashchange", read);
    return read();
  }
  if (!isSecureContext || !navigator.geolocation) return onTrouble(INSECURE);
  /** The fix at which the heading was last known. @type {Fix | undefined} */
  let last;
  navigator.geolocation.watchPosition(
    ({ coords }) => {
      /** @type {Fix} */
      const fix = { lat: coords.latitude, lon: coords.longitude, accuracy: coords.accuracy };
      const isMoving = (coords.speed ?? Infinity) >= LEAST_SPEED;
      if (isMoving && Number.isFinite(coords.heading)) fix.heading = Number(coords.heading);
      else if (last && metres(last, fix) >= Math.max(LEAST_MOVE_M, last.accuracy, fix.accuracy)) {
        fix.heading = bearing(last, fix);
      }
      const isBetterStart =
        last?.heading === undefined && fix.accuracy < (last?.accuracy ?? Infinity);
      if (fix.heading !== undefined || isBetterStart) last = fix;
      report({ ...fix, heading: last?.heading });
    },
    (error) => onTrouble(error.code === error.PERMISSION_DENIED ? REFUSED : NO_SIGNAL),
    { enableHighAccuracy: true, maximumAge: 1000, timeout: PATIENCE_MS },
  );

  /** @param {Fix} fix */
  function report(fix) {
    const heading = given("heading") ? Number(given("heading")) : fix.heading;
    if (heading === undefined || (heading >= 0 && heading <= 360)) onFix({ ...fix, heading });
    else onTrouble("The heading in the address must be from 0 to 360.");
  }
}
