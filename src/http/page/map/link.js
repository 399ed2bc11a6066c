// Keeps the cabs and controls in the address, so that a view survives a reload and can be shared.
// They are in the fragment, which a browser sends to no server.

/** @import { Place } from "./types.js" */

/** Browsers limit how often the address may change. */
const PAUSE_MS = 250;
let timer = 0;

export function readLink() {
  const fields = new URLSearchParams(location.hash.slice(1));
  const cabs = fields.getAll("cab").flatMap((text) => {
    const [lat = NaN, lon = NaN] = text.split("_").map(Number.parseFloat);
    return Math.abs(lat) <= 90 && Math.abs(lon) <= 180 ? [{ lat, lon }] : [];
  });
  return { fields, cabs, avoided: fields.getAll("avoid") };
}

/**
 * @param {string[][]} fields names and values of the controls
 * @param {{cabs: Place[], avoided: string[]}} scene
 */
export function writeLink(fields, { cabs, avoided }) {
  const all = new URLSearchParams([
    ...cabs.map(({ lat, lon }) => ["cab", `${lat}_${lon}`]),
    ...fields,
    ...avoided.map((id) => ["avoid", id]),
  ]);
  clearTimeout(timer);
  timer = setTimeout(() => history.replaceState(null, "", `#${all}`), PAUSE_MS);
}
