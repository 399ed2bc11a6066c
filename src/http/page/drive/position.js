// The cab's position and heading: from the address, or else from the phone.

import { bearing, metresBetween, parsePlace } from "../shared/line.js";
import { urlParameter } from "./settings.js";

/** @import { Fix } from "./types.js" */

/** Below this speed, a phone's heading is noise. */
const MIN_SPEED_M_PER_S = 1;
/** Where the phone gives no heading, it is taken from a move of at least this far. */
const MIN_MOVE_M = 12;
const TIMEOUT_MS = 20_000;

const REFUSED =
  "Location is turned off for this page. Allow it in the browser's settings, then load the page again.";
const INSECURE =
  "The phone gives its location only to a secure page. Ask for an address that starts with https.";
const NO_SIGNAL = "The phone cannot tell where it is. Waiting for a signal.";

/**
 * @param {(fix: Fix) => void} onFix
 * @param {(message: string) => void} onError
 */
export function watchPosition(onFix, onError) {
  if (urlParameter("lat") || urlParameter("lon")) {
    const read = () => {
      const place = parsePlace(`${urlParameter("lat")},${urlParameter("lon")}`);
      if (place) report({ ...place, accuracy: 0 });
      else onError("The address needs both lat and lon, in degrees, or neither.");
    };
    addEventListener("hashchange", read);
    return read();
  }
  if (!isSecureContext || !navigator.geolocation) return onError(INSECURE);
  /** The heading was last known at this fix. @type {Fix | undefined} */
  let last;
  navigator.geolocation.watchPosition(
    ({ coords }) => {
      /** @type {Fix} */
      const fix = { lat: coords.latitude, lon: coords.longitude, accuracy: coords.accuracy };
      const isMoving = (coords.speed ?? Infinity) >= MIN_SPEED_M_PER_S;
      if (isMoving && Number.isFinite(coords.heading)) fix.heading = Number(coords.heading);
      else if (
        last &&
        metresBetween(last, fix) >= Math.max(MIN_MOVE_M, last.accuracy, fix.accuracy)
      ) {
        fix.heading = bearing(last, fix);
      }
      const isBetterStart =
        last?.heading === undefined && fix.accuracy < (last?.accuracy ?? Infinity);
      if (fix.heading !== undefined || isBetterStart) last = fix;
      report({ ...fix, heading: last?.heading });
    },
    (error) => onError(error.code === error.PERMISSION_DENIED ? REFUSED : NO_SIGNAL),
    { enableHighAccuracy: true, maximumAge: 1000, timeout: TIMEOUT_MS },
  );

  /** @param {Fix} fix */
  function report(fix) {
    const heading = urlParameter("heading") ? Number(urlParameter("heading")) : fix.heading;
    if (heading === undefined || (heading >= 0 && heading <= 360)) onFix({ ...fix, heading });
    else onError("The heading in the address must be from 0 to 360.");
  }
}
