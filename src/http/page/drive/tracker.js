// Turns the phone's readings into fixes, and tells the cab's movement from the drift of the GPS.

import { bearing, interpolate, metresBetween } from "../shared/line.js";

/** @import { Fix, Place, Reading } from "./types.js" */

/** A position that is less accurate than this may be on any of several streets. */
const MAX_ACCURACY_M = 150;
/** Below this speed, a phone's heading is noise. */
const MIN_SPEED_M_PER_S = 1;
/** Drift stays within this distance, or within this many times the accuracy. */
const MIN_DRIFT_M = 25;
const DRIFT_IN_ACCURACIES = 4;
/** After a longer gap or jump, the cab may have turned any way. */
const MAX_GAP_MS = 30_000;
const MAX_JUMP_M = 250;
/** Where the phone gives no speed, a move must show within this many readings. */
const TRAIL_LENGTH = 8;
/** A standing cab is placed at the mean of about this many readings. */
const MAX_AVERAGED = 8;

export class Tracker {
  /** These are the latest places, smoothed, with the newest last. @type {Place[]} */
  #trail = [];
  /** @type {number | undefined} */
  #heading;
  #timeMs = 0;
  #standingReadings = 0;

  /**
   * Returns nothing for a reading that is too rough to guide by.
   * @param {Reading} reading
   * @param {number} timeMs
   * @returns {Fix | undefined}
   */
  read({ latitude: lat, longitude: lon, accuracy, speed, heading }, timeMs) {
    if (accuracy > MAX_ACCURACY_M) return undefined;
    const place = { lat, lon };
    const driftM = Math.max(MIN_DRIFT_M, DRIFT_IN_ACCURACIES * accuracy);
    const last = this.#trail.at(-1) ?? place;
    const movedM = metresBetween(last, place);
    if (movedM > MAX_JUMP_M || (movedM > driftM && timeMs - this.#timeMs > MAX_GAP_MS)) {
      this.#trail = [];
      this.#heading = undefined;
    }
    this.#timeMs = timeMs;

    const speedMps = speed ?? NaN;
    if (speedMps < MIN_SPEED_M_PER_S) {
      const isSameSpot = movedM <= 2 * driftM && this.#trail.length > 0;
      this.#standingReadings = isSameSpot ? Math.min(this.#standingReadings + 1, MAX_AVERAGED) : 1;
      const mean = interpolate(last, place, 1 / this.#standingReadings);
      this.#trail = [mean];
      return { ...mean, accuracy, heading: this.#heading, isMoving: false };
    }
    this.#standingReadings = 0;

    const hasCourse = Number.isFinite(heading);
    const smoothed = hasCourse || movedM > 1.5 * driftM ? place : interpolate(last, place, 0.5);
    const from = this.#trail.findLast((before) => metresBetween(before, smoothed) >= driftM);
    this.#trail = [...this.#trail, smoothed].slice(-TRAIL_LENGTH);
    if (hasCourse) this.#heading = Number(heading);
    else if (from) this.#heading = bearing(from, smoothed);
    const isMoving = speedMps > 0 || from !== undefined;
    return {
      ...place,
      accuracy,
      heading: this.#heading,
      isMoving,
      speedMps: speedMps || undefined,
    };
  }
}
