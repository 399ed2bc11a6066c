// The cabs that the service remembers, drawn on the canvas because there may be thousands.

import { pixelDistance } from "../shared/pixels.js";
import { isDark } from "../shared/theme.js";

/** @import { LiveCab, Pixel, View } from "./types.js" */

const REACH_PIXELS = 11;
/** With more cabs than this in view, they are drawn smaller, and only the selected one is named. */
const MAX_NAMED = 60;
const MAX_NAME_PIXELS = 140;
const CLOCK = new Intl.DateTimeFormat("en-GB", { timeStyle: "medium" });

/** @type {(cab: LiveCab) => string} */
export const askedTime = (cab) => CLOCK.format(new Date(cab.asked_at));

/** @param {LiveCab} cab */
export function adviceText({ action, rank }) {
  if (action === "queue") return rank ? `Queue at ${rank}` : "Queue";
  return action === "return" ? "Return" : "Cruise";
}

export class LiveCabs {
  /** These are the cabs to draw. @type {LiveCab[]} */
  cabs = [];
  /** @type {string | undefined} */
  selectedId;

  places() {
    return this.cabs.flatMap((cab) => cab.expected ?? []);
  }

  /**
   * Returns the cab under a pixel, if there is one.
   * @param {Pixel} pixel
   * @param {View} view
   */
  at(pixel, view) {
    const near = this.#inView(view).filter((spot) => pixelDistance(spot, pixel) <= REACH_PIXELS);
    return near.sort((a, b) => pixelDistance(a, pixel) - pixelDistance(b, pixel))[0]?.cab;
  }

  /**
   * @param {CanvasRenderingContext2D} canvas
   * @param {View} view
   */
  draw(canvas, view) {
    const spots = this.#inView(view);
    const isCrowded = spots.length > MAX_NAMED;
    const ink = isDark() ? "#e9edf4" : "#17202e";
    canvas.save();
    canvas.strokeStyle = isDark() ? "#171c25" : "#ffffff";
    canvas.fillStyle = ink;
    canvas.lineWidth = 3;
    canvas.lineJoin = "round";
    canvas.font = "600 12px system-ui, sans-serif";
    canvas.textAlign = "left";
    canvas.textBaseline = "middle";
    for (const spot of spots) drawDiamond(canvas, spot, isCrowded ? 5 : 9);
    const selected = spots.filter(({ cab }) => cab.cab_id === this.selectedId);
    /** @type {(Pixel & {width: number})[]} */
    const names = [];
    for (const { x, y, cab } of isCrowded ? selected : [...selected, ...spots]) {
      const width = Math.min(canvas.measureText(cab.cab_id).width, MAX_NAME_PIXELS);
      const overlaps = names.some(
        (name) => Math.abs(name.y - y) < 14 && x < name.x + name.width && name.x < x + width,
      );
      if (overlaps) continue;
      names.push({ x, y, width });
      canvas.strokeText(cab.cab_id, x + 15, y, MAX_NAME_PIXELS);
      canvas.fillText(cab.cab_id, x + 15, y, MAX_NAME_PIXELS);
    }
    canvas.strokeStyle = ink;
    canvas.fillStyle = "#ffc933";
    canvas.lineWidth = 5;
    for (const spot of selected) drawDiamond(canvas, spot, 10);
    canvas.restore();
  }

  /** @param {View} view */
  #inView(view) {
    const spots = this.cabs.flatMap((cab) =>
      cab.expected ? { ...view.pixelOf(cab.expected), cab } : [],
    );
    return spots.filter((spot) => view.shows(spot, REACH_PIXELS));
  }
}

/** @type {(canvas: CanvasRenderingContext2D, middle: Pixel, radius: number) => void} */
function drawDiamond(canvas, { x, y }, radius) {
  canvas.beginPath();
  canvas.moveTo(x, y - radius);
  canvas.lineTo(x + radius, y);
  canvas.lineTo(x, y + radius);
  canvas.lineTo(x - radius, y);
  canvas.closePath();
  canvas.stroke();
  canvas.fill();
}
