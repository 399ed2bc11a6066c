// The backdrop: a picture of where cabs drove, for a service that has no streets.

import { send } from "./api.js";
import { clamp } from "./view.js";

/** @import { Bounds, View } from "./types.js" */
/** @typedef {{image: ImageBitmap, bounds: Bounds}} Backdrop */

/** The picture is linear in latitude and the map is not, so it is drawn in strips. */
const STRIPS = 8;

/**
 * The picture is fetched rather than linked, because the request may need the API key.
 * @param {Bounds | null} bounds
 * @returns {Promise<Backdrop | undefined>}
 */
export async function loadBackdrop(bounds) {
  if (!bounds) return undefined;
  try {
    const response = await send({ path: "backdrop.png" });
    return { image: await createImageBitmap(await response.blob()), bounds };
  } catch (error) {
    console.warn("The map goes without its backdrop:", error);
    return undefined;
  }
}

/**
 * @param {CanvasRenderingContext2D} canvas
 * @param {View} view
 * @param {Backdrop} backdrop
 */
export function drawBackdrop(canvas, view, { image, bounds }) {
  const { south, west, north, east } = bounds;
  const width = ((east - west) / 360) * view.worldPixels;
  const left = view.pixelOf({ lat: north, lon: (west + east) / 2 }).x - width / 2;
  /** @param {number} strip */
  const topOf = (strip) => {
    const { y } = view.pixelOf({ lat: north - ((north - south) * strip) / STRIPS, lon: west });
    return Math.round(y * devicePixelRatio) / devicePixelRatio;
  };
  const rows = image.height / STRIPS;
  canvas.save();
  // An enlarged picture is blurred, so it fades and does not compete with the points.
  canvas.globalAlpha = clamp(0.8 * Math.sqrt(image.width / width), 0.3, 0.9);
  canvas.imageSmoothingQuality = width < image.width ? "medium" : "low";
  for (let strip = 0; strip < STRIPS; strip++) {
    const top = topOf(strip);
    const height = topOf(strip + 1) - top;
    canvas.drawImage(image, 0, strip * rows, image.width, rows, left, top, width, height);
  }
  canvas.restore();
}
