// The cab's position and heading: from the address, or else from the phone.

import { parsePlace } from "../shared/line.js";
import { urlParameter } from "./settings.js";
import { Tracker } from "./tracker.js";

/** @import { Fix, Phrase } from "./types.js" */

const TIMEOUT_MS = 20_000;

/**
 * @param {(fix: Fix) => void} onFix
 * @param {(message: Phrase) => void} onError
 */
export function watchPosition(onFix, onError) {
  if (urlParameter("lat") || urlParameter("lon")) {
    /** @type {Fix | undefined} */
    let last;
    const read = () => {
      const place = parsePlace(`${urlParameter("lat")},${urlParameter("lon")}`);
      if (!place) return onError("badPosition");
      last = { ...place, accuracy: 0, isMoving: last !== undefined };
      report(last);
    };
    addEventListener("hashchange", read);
    return read();
  }
  if (!isSecureContext || !navigator.geolocation) return onError("insecure");
  const tracker = new Tracker();
  navigator.geolocation.watchPosition(
    ({ coords, timestamp }) => {
      const fix = tracker.read(coords, timestamp ?? Date.now());
      if (fix) report(fix);
      else onError("roughLocation");
    },
    (error) => onError(error.code === error.PERMISSION_DENIED ? "locationRefused" : "noSignal"),
    { enableHighAccuracy: true, maximumAge: 1000, timeout: TIMEOUT_MS },
  );

  /** @param {Fix} fix */
  function report(fix) {
    const heading = urlParameter("heading") ? Number(urlParameter("heading")) : fix.heading;
    if (heading === undefined || (heading >= 0 && heading <= 360)) onFix({ ...fix, heading });
    else onError("badLink");
  }
}
