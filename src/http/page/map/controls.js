// The form: shows what the service allows, and turns what is chosen into request fields.

import { byId, fill, fillIfChanged, html } from "../shared/dom.js";
import { metresBetween, parsePlace, placeText } from "../shared/line.js";

/** @import { Period, Point, Problem, Scene, Status, RequestFields } from "./types.js" */

/** A slider's steps grow with its value, so that short and long limits are both easy to set. */
const SLIDER_STEPS = [0.1, 1, 10, 100, 1000].flatMap((power) =>
  [1, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8].map((step) => Math.round(step * power * 100) / 100),
);

const SAME_PLACE_M = 5;

/** @type {(id: string) => HTMLInputElement} */
const input = (id) => byId(id, HTMLInputElement);

export class Controls {
  #form = byId("controls", HTMLFormElement);
  #periodList = byId("period", HTMLSelectElement);
  #pick = byId("pick", HTMLButtonElement);
  /** @type {Period[]} */
  #periods = [];
  /** @type {Map<string, Point>} */
  #points = new Map();
  /** This keeps the place of a destination that is a point, which another period may lack. */
  #destinationPlace = input("destination_place");

  /**
   * @param {Scene} scene
   * @param {() => void} onChange
   */
  constructor(scene, onChange) {
    this.scene = scene;
    this.onChange = onChange;
    byId("remove-cab").onclick = () => scene.remove(scene.selected);
    const destination = input("destination");
    this.#form.oninput = ({ target }) => {
      if (target === destination) this.#destinationPlace.value = "";
      const isHalfTyped =
        target === destination && destination.value && !this.#points.has(destination.value);
      if (!isHalfTyped) onChange();
    };
    destination.onchange = onChange;
    this.#form.onsubmit = (event) => event.preventDefault();
    this.#pick.onclick = () => (this.isPicking = !this.isPicking);
    addEventListener("keydown", ({ key }) => key === "Escape" && (this.isPicking = false));
  }

  /** While this is set, the next tap on the map picks the destination. */
  get isPicking() {
    return this.#pick.ariaPressed === "true";
  }

  set isPicking(isOn) {
    this.#pick.ariaPressed = String(isOn);
    const hint = byId("hint");
    hint.textContent = "Choose a point, or any other place, where the route must end";
    hint.hidden = !isOn;
  }

  /** Returns the chosen period, or nothing for "Now". */
  get period() {
    return this.#periods.find(({ name }) => name === this.#periodList.value);
  }

  /** @param {Status} status */
  offer(status) {
    this.#form.hidden = false;
    setUpLimit("distance_km", 1000, status.default_max_distance_m, status.max_distance_limit_m);
    setUpLimit("time_min", 60, status.default_max_time_s, status.max_time_limit_s);

    this.#periods = status.periods.filter((period) => period.next_at);
    const now = status.timezone ? `Now (${status.period ?? "no data"})` : "The same at all hours";
    const options = this.#periods.map((period) => new Option(describe(period), period.name));
    const list = this.#periodList;
    const chosen = list.value;
    if (fillIfChanged(list, new Option(now, ""), ...options)) list.value = chosen;
    // Outside all periods, "Now" would leave the map empty, so the first period is chosen.
    if (!list.value) list.selectedIndex = status.timezone && !status.period ? 1 : 0;
    list.disabled = this.#periods.length === 0;
    list.title = status.timezone ?? "";

    const wait = input("objective-wait");
    const canWait = [status, ...status.periods].some((data) => data.has_wait_probabilities);
    wait.disabled = !wait.checked && !canWait;
    wait.title = wait.disabled ? "The data has no wait probabilities" : "";
  }

  /** @param {Point[]} points */
  offerDestinations(points) {
    this.#points = new Map(points.map((point) => [point.id, point]));
    const options = points.map(({ id, name }) => html("option", { value: id }, name));
    fill(byId("point-ids"), ...options);
  }

  /**
   * @param {string} name
   * @param {string} value
   */
  set(name, value) {
    const field = this.#form.elements.namedItem(name);
    if (field && "value" in field) field.value = value;
    if (name === "destination") this.#destinationPlace.value = "";
    if (this.#periodList.selectedIndex < 0) this.#periodList.selectedIndex = 0;
  }

  /** Returns the names and values of the fields that are filled in and visible. */
  formEntries() {
    const fields = [...new FormData(this.#form)].map(([name, value]) => [name, String(value)]);
    return fields.filter(
      ([name, value]) => value && !document.getElementById(`${name}-field`)?.hidden,
    );
  }

  /**
   * Returns a function that raises the limit just enough, if the service would allow that.
   * @param {Problem} problem
   */
  limitRaiser({ needed_m, needed_s = NaN }) {
    const limit = input(needed_m ? "distance_km" : "time_min");
    const needed = needed_m ? needed_m / 1000 : needed_s / 60;
    if (!(needed <= Number(limit.max))) return undefined;
    return () => {
      limit.valueAsNumber = Math.min(Math.ceil(needed * 10) / 10, Number(limit.max));
      this.onChange();
    };
  }

  /** Shows the fields that apply, with each slider at its number. */
  arrange() {
    const { scene } = this;
    const point = this.#points.get(input("destination").value);
    if (point) this.#destinationPlace.value ||= placeText(point);
    byId("remove-cab", HTMLButtonElement).disabled = scene.cabs.length < 2;
    byId("avoided-field").hidden = scene.avoided.length === 0;
    const chips = scene.avoided.map((id) => {
      const onclick = () => scene.avoid(id, false);
      return html("button", { type: "button", ariaLabel: `Allow ${id}`, onclick }, `${id} ×`);
    });
    fillIfChanged(byId("avoided"), ...chips);
    byId("alternatives-field").hidden = scene.cabs.length > 1;
    const objective = new FormData(this.#form).get("objective");
    byId("distance_km-field").hidden = objective !== "distance";
    byId("time_min-field").hidden = objective === "distance";
    byId("wait_min-field").hidden = objective !== "wait";
    for (const name of ["distance_km", "time_min"]) {
      const slider = input(`${name}-slider`);
      slider.valueAsNumber = SLIDER_STEPS.filter((step) => step < input(name).valueAsNumber).length;
      slider.ariaValueText = input(name).value;
    }
  }

  /** @returns {RequestFields} */
  requestFields() {
    /** @type {Record<string, string | undefined>} */
    const given = Object.fromEntries(this.formEntries());
    /** @type {(text: string | undefined, factor: number) => number | undefined} */
    const scaled = (text, factor) =>
      text ? Math.round(Number(text) * factor * 100) / 100 : undefined;
    const place = this.#placeToSend(given.destination ?? "");
    return {
      objective: given.objective === "distance" ? undefined : given.objective,
      max_distance_m: scaled(given.distance_km, 1000),
      max_time_s: scaled(given.time_min, 60),
      wait_s: given.objective === "wait" ? scaled(given.wait_min ?? "0", 60) : undefined,
      max_stops: scaled(given.max_stops, 1),
      destination: place ? undefined : given.destination,
      destination_lat: place?.lat,
      destination_lon: place?.lon,
      alternatives: scaled(given.alternatives, 1),
      advice: given.advice ? true : undefined,
      at: this.period?.next_at ?? undefined,
    };
  }

  /**
   * Returns the destination as a place, unless it is to be sent as an id.
   * @param {string} text
   */
  #placeToSend(text) {
    const point = this.#points.get(text);
    const kept = text ? parsePlace(this.#destinationPlace.value) : undefined;
    if (!point) return kept ?? parsePlace(text);
    return kept && metresBetween(point, kept) > SAME_PLACE_M ? kept : undefined;
  }
}

/**
 * Sets up the number field and the slider of a limit.
 * @param {string} name
 * @param {number} unit the metres or seconds in one of the field's units
 * @param {number} usual in metres or seconds
 * @param {number} largest in metres or seconds
 */
function setUpLimit(name, unit, usual, largest) {
  const number = input(name);
  const slider = input(`${name}-slider`);
  const max = largest / unit;
  /** @param {number} value */
  const asText = (value) => String(Math.floor(value * 1000) / 1000);
  number.defaultValue = number.placeholder = asText(usual / unit);
  number.max = asText(max);
  const steps = [...SLIDER_STEPS.filter((step) => step < max), max];
  slider.max = String(steps.length - 1);
  slider.oninput = () => (number.value = asText(steps[slider.valueAsNumber] ?? max));
}

/** @param {Period} period */
function describe({ name, days, start, end }) {
  if (!start) return `Other times (${name})`;
  return `${start}–${end}${days.length < 7 ? ` ${days.join(" ")}` : ""} (${name})`;
}
