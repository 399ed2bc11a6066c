// The plan in the panel: its summary, and the tables of routes and stops.

import { byId, fill, fillIfChanged, html } from "../shared/dom.js";
import { count, label, percent, quantity } from "../shared/format.js";
import { colourClass } from "./cabs.js";
import { explain } from "./problems.js";
import { summaryOf } from "./summary.js";

/** @import { Child } from "../shared/dom.js" */
/** @import { Plan, Problem, Route, Scene } from "./types.js" */

/** A route on streets has dozens of stops, which would push all else off the screen. */
const STOPS_AT_FIRST = 5;
let isFolded = true;

/**
 * @param {Problem} problem
 * @param {Child} [remedy]
 */
export function showProblem(problem, remedy) {
  const className = problem.code === "not_ready" ? "soft" : "problem";
  fillIfChanged(byId("summary"), html("p", { className }, explain(problem), remedy));
  fill(byId("details"));
}

/**
 * @param {Plan} plan
 * @param {Scene} scene
 */
export function showPlan(plan, scene) {
  const outcome = plan.outcomes[scene.featured];
  const route = outcome && "stops" in outcome ? outcome : undefined;
  fillIfChanged(byId("summary"), ...summaryOf(plan, scene.featured));

  const details = byId("details");
  const buttons = () => [...details.querySelectorAll("button")];
  const focused = buttons().findIndex((button) => button === document.activeElement);
  const choices = plan.outcomes.length > 1 && routeTable(plan, scene);
  fill(details, choices, ...(route ? stopList(plan, route, scene) : []));
  // The keyboard's focus stays where it was.
  if (focused >= 0) (buttons()[focused] ?? buttons().at(-1))?.focus({ preventScroll: true });
}

/**
 * @param {string} id
 * @param {string[]} headings
 * @param {HTMLElement[]} rows
 */
function table(id, headings, rows) {
  const head = html("tr", {}, ...headings.map((heading) => html("th", {}, heading)));
  return html("table", { id }, html("thead", {}, head), html("tbody", {}, ...rows));
}

/** @type {(...children: Child[]) => HTMLElement} */
const cell = (...children) => html("td", {}, ...children);

/** @type {(number: number, owner: number) => HTMLElement} */
const badge = (number, owner) =>
  html("span", { className: `number ${colourClass(owner)}` }, `${number}`);

/**
 * Lists the cabs of a fleet, or one cab's best route and its alternatives.
 * @param {Plan} plan
 * @param {Scene} scene
 */
function routeTable({ outcomes, numbers, unit, fleet }, scene) {
  const rows = outcomes.map((outcome, index) => {
    const onclick = () => scene.feature(index);
    const ariaCurrent = String(index === scene.featured);
    const className = index === scene.featured ? "selected" : "";
    const number = numbers[index] ?? 1;
    const title = `${fleet ? "Cab" : "Route"} ${number}`;
    const name = cell(badge(number, number), html("button", { onclick, ariaCurrent }, title));
    if (!("stops" in outcome)) {
      const problem = html("td", { colSpan: 3, className: "trouble" }, explain(outcome));
      return html("tr", { className }, name, problem);
    }
    const { cost, chance, proven, guessedLegs, advice } = outcome;
    if (advice && advice.action !== "cruise") name.append(html("small", {}, advice.action));
    const unproven = guessedLegs.length > 0 ? "guess" : "no";
    const texts = [quantity(cost, unit), percent(chance), proven ? "yes" : unproven];
    return html("tr", { className }, name, ...texts.map((text) => cell(text)));
  });
  const headings = [fleet ? "In order of priority" : "Best first", "Empty", "Chance", "Proven"];
  return table(fleet ? "fleet" : "choices", headings, rows);
}

/**
 * @param {Plan} plan
 * @param {Route} route
 * @param {Scene} scene
 */
function stopList({ unit, fleet, numbers }, { stops }, scene) {
  const owner = numbers[scene.featured] ?? 1;
  const rows = stops.map((stop, index) => {
    const note =
      stop.queue && html("small", { className: "queue" }, "Long queue; wait not counted");
    const name = cell(badge(index + 1, owner), html("bdi", {}, label(stop)), note);
    const after = quantity(stop.cumulative_m ?? stop.cumulative_s ?? 0, unit);
    const onclick = () => scene.avoid(stop.id, true);
    const avoid = html("button", { onclick, ariaLabel: `Avoid ${stop.id}` }, "Avoid");
    return html("tr", {}, name, cell(percent(stop.probability)), cell(after), cell(avoid));
  });
  const heading = `${count(stops.length, "stop")}${fleet ? ` for cab ${owner}` : ""}`;
  const list = table("stops", [heading, "Chance", "After", "Change"], rows);
  if (stops.length <= STOPS_AT_FIRST) return [list];
  const more = html("button", { onclick: () => fold(!isFolded) });
  /** @param {boolean} folds */
  const fold = (folds) => {
    isFolded = folds;
    rows.slice(STOPS_AT_FIRST).forEach((row) => (row.hidden = folds));
    fill(more, folds ? `Show all ${stops.length} stops` : "Show fewer stops");
  };
  fold(isFolded);
  return [list, more];
}
