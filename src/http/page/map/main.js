// The map page: connects the map, the controls and the service. Any change asks for a new plan.

import { TRANSIENT_CODES, problemOf } from "../shared/api.js";
import { byId, fill, html } from "../shared/dom.js";
import { count } from "../shared/format.js";
import { setKey } from "../shared/key.js";
import { bearing, placeText } from "../shared/line.js";
import { Updater } from "../shared/updater.js";
import { Controls } from "./controls.js";
import { showRequest } from "./curl.js";
import { STATUS_LIFE_MS, ServiceData } from "./data.js";
import { Dots } from "./dots.js";
import { readLink, writeLink } from "./link.js";
import { LiveList } from "./live-list.js";
import { CityMap } from "./map.js";
import { callFor, planFor } from "./plan.js";
import { showPlan, showProblem } from "./results.js";
import { Scene } from "./scene.js";

/** @import { Pixel, Problem, Status } from "./types.js" */

const PICK_REACH_PIXELS = 10;
const HEADING_AFTER_M = 25;
const RETRY_MS = 1000;

const link = readLink();
const data = new ServiceData();
const scene = new Scene(link, changed);
const controls = new Controls(scene, changed);
const map = new CityMap(scene, tap);
const liveList = new LiveList(map);
const updater = new Updater(
  () => refresh().catch((error) => fail(problemOf(error))),
  byId("summary"),
);
const keyForm = byId("key-form", HTMLFormElement);
/** This identifies the request and the data that the panel shows. */
let shownKey = "";

function changed() {
  controls.arrange();
  writeLink(controls.formEntries(), scene);
  showDriverLink();
  map.redraw();
  void updater.run();
}

/**
 * @param {Pixel} pixel
 * @param {boolean} addsCab
 */
function tap(pixel, addsCab) {
  if (data.points.length === 0) return;
  const route = map.routeAt(pixel);
  const liveCab = map.live.at(pixel, map.view);
  if (controls.isPicking) {
    const point = map.dots.nearest(pixel, map.view, PICK_REACH_PIXELS);
    controls.set("destination", point?.id ?? placeText(map.view.placeAt(pixel)));
    changed();
  } else if (addsCab) scene.move(scene.cabs.length, map.view.placeAt(pixel));
  else if (route !== undefined) scene.feature(route);
  else if (liveCab) liveList.select(liveCab);
  else scene.move(scene.selected, map.view.placeAt(pixel));
  controls.isPicking = false;
}

async function refresh() {
  const status = await data.status();
  const isFirst = data.points.length === 0;
  keyForm.hidden = true;
  controls.offer(status);
  if (isFirst) link.fields.forEach((value, name) => controls.set(name, value));
  liveList.start();
  controls.arrange();
  const { at } = controls.requestFields();
  await Promise.all([map.update(status), map.closures.load(status, at), showPoints(status, at)]);
  // How the destination is sent depends on the points that have just come.
  controls.arrange();
  const fields = controls.requestFields();
  const firstPlaces = isFirst && (scene.cabs.length > 0 ? [...scene.cabs] : map.dots.central());
  if (firstPlaces) map.view.fit(firstPlaces);
  if (scene.cabs.length === 0) scene.move(0, map.view.placeAt(map.view.middle));

  // A point that is avoided in one period may be absent from another.
  const exclude = scene.avoided.filter(
    (id) => id !== fields.destination && data.points.some((point) => point.id === id),
  );
  if (exclude.length > 0) fields.exclude = exclude;
  const call = callFor(scene.cabs, fields);
  showRequest(call);
  const key = JSON.stringify([call, status.index_version, status.period, map.closures.key]);
  if (key !== shownKey || !scene.plan) {
    scene.plan = await planFor([...scene.cabs], fields, status);
    scene.alternative = 0;
    shownKey = key;
  }
  showDriverLink();
  showPlan(scene.plan, scene);
  if (firstPlaces) {
    // On streets, a route is long, and the whole city would hide the part that matters.
    map.fit(status.has_streets ? map.likelyParts() : [...firstPlaces, ...map.journeys()]);
  }
  map.redraw();
  if (data.hasPointsOf(scene.plan.version)) return STATUS_LIFE_MS;
  data.expire();
  return RETRY_MS;
}

/**
 * @param {Status} status
 * @param {string} [at]
 */
async function showPoints(status, at) {
  const { index_version, period, last_failure } = status;
  if (!data.hasPointsOf({ index_version, period: controls.period?.name ?? period })) {
    await data.loadPoints(at);
    map.dots = new Dots(data.points, status.max_probability, status.has_streets);
    controls.offerDestinations(data.points);
  }
  const failure = last_failure ? `. The last rebuild failed: ${last_failure.detail}` : "";
  fill(byId("about"), `${count(data.points.length, "point")}, index ${index_version}${failure}`);
}

/** The link is to a preview, which the service does not remember. It faces along the route. */
function showDriverLink() {
  const cab = scene.cabs[scene.selected];
  if (!cab) return;
  const fields = new URLSearchParams({ preview: "true", lat: `${cab.lat}`, lon: `${cab.lon}` });
  const route = scene.plan?.outcomes[scene.featured];
  const legs = route && "line" in route ? route.line.segments : [];
  // The line starts with the step from the cab to the street, which says nothing of its direction.
  const leg = legs.find(({ end }) => end > HEADING_AFTER_M) ?? legs.at(-1);
  if (leg) fields.set("heading", `${Math.round(bearing(leg.from, leg.to)) % 360}`);
  const at = controls.period?.next_at;
  if (at) fields.set("at", at);
  byId("drive", HTMLAnchorElement).href = `drive#${fields}`;
}

/** @param {Problem} problem */
function fail(problem) {
  scene.plan = undefined;
  showDriverLink();
  map.redraw();
  if (problem.code === "unauthorized") {
    showProblem(problem);
    keyForm.hidden = false;
    byId("key", HTMLInputElement).select();
    return Infinity;
  }
  const raise = controls.limitRaiser(problem);
  showProblem(problem, raise && html("button", { onclick: raise }, "Raise the limit"));
  if (!TRANSIENT_CODES.includes(problem.code)) return STATUS_LIFE_MS;
  data.expire();
  return RETRY_MS;
}

keyForm.onsubmit = (event) => {
  event.preventDefault();
  setKey(byId("key", HTMLInputElement).value);
  void updater.run();
};
byId("add-cab").onclick = () => scene.move(scene.cabs.length, map.placeForCab());
addEventListener("hashchange", () => location.reload());

void updater.run();
