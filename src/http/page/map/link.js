// Keeps the cabs and controls in the address, so that a view survives a reload and can be shared.
// They are in the fragment, which a browser sends to no server.

/** @import { Cab } from "./types.js" */

/** Browsers limit how often the address may change. */
const PAUSE_MS = 250;
const MAX_NUMBER = 100_000;
let timer = 0;

export function readLink() {
  const fields = new URLSearchParams(location.hash.slice(1));
  let number = 0;
  const cabs = fields.getAll("cab").flatMap((text) => {
    const [lat = NaN, lon = NaN, given = 0] = text.split("_").map(Number.parseFloat);
    if (!(Math.abs(lat) <= 90 && Math.abs(lon) <= 180)) return [];
    number = Number.isInteger(given) && given > number && given < MAX_NUMBER ? given : number + 1;
    return [{ lat, lon, number }];
  });
  return { fields, cabs, avoided: fields.getAll("avoid") };
}

/**
 * @param {string[][]} fields names and values of the controls
 * @param {{cabs: Cab[], avoided: string[]}} scene
 */
export function writeLink(fields, { cabs, avoided }) {
  const all = new URLSearchParams([
    ...cabs.map(({ lat, lon, number }, index) => [
      "cab",
      number === index + 1 ? `${lat}_${lon}` : `${lat}_${lon}_${number}`,
    ]),
    ...fields,
    ...avoided.map((id) => ["avoid", id]),
  ]);
  clearTimeout(timer);
  timer = setTimeout(() => history.replaceState(null, "", `#${all}`), PAUSE_MS);
}
