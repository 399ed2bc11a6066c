// The backdrop: a picture of where cabs drove, for a service that has no streets.

import { send } from "./api.js";

/** @import { Bounds } from "./types.js" */
/** @import { View } from "./view.js" */
/** @typedef {{image: ImageBitmap, bounds: Bounds}} Backdrop */

/** The picture is linear in latitude and the map is not, so it is drawn in strips. */
const STRIPS = 8;

/**
 * It is fetched and not linked, because the request may need the API key.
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
  // Enlarged, the picture is blurred, and it should not compete with the points.
  canvas.globalAlpha = Math.min(0.9, Math.max(0.3, 0.8 * Math.sqrt(image.width / width)));
  canvas.imageSmoothingQuality = width < image.width ? "medium" : "low";
  for (let strip = 0; strip < STRIPS; strip++) {
    const [top, bottom] = [topOf(strip), topOf(strip + 1)];
    canvas.drawImage(image, 0, strip * rows, image.width, rows, left, top, width, bottom - top);
  }
  canvas.restore();
}
