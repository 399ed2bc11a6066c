// The plan in figures and tables.

import { byId, fill, fillIfChanged, html } from "../shared/dom.js";
import { colourClass } from "./cabs.js";
import { count, describeProblem, label, percent, quantity } from "../shared/format.js";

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
  fillIfChanged(byId("summary"), html("p", { className }, describeProblem(problem), remedy));
  fill(byId("details"));
}

/**
 * @param {Plan} plan
 * @param {Scene} scene
 */
export function showPlan(plan, scene) {
  const { featured } = scene;
  const routes = plan.outcomes.filter((outcome) => "stops" in outcome);
  const outcome = plan.outcomes[featured];
  const route = outcome && "stops" in outcome ? outcome : undefined;
  if (plan.fleet) fillIfChanged(byId("summary"), ...fleetSummary(plan.unit, plan.fleet, routes));
  else if (route) fillIfChanged(byId("summary"), ...routeSummary(plan.unit, route, featured));

  const details = byId("details");
  const buttons = () => [...details.querySelectorAll("button")];
  const focused = buttons().findIndex((button) => button === document.activeElement);
  const choices = plan.outcomes.length > 1 && routeTable(plan, scene);
  fill(details, choices, ...(route ? stopList(plan, route, scene) : []));
  // The keyboard's focus stays where it was.
  if (focused >= 0) (buttons()[focused] ?? buttons().at(-1))?.focus({ preventScroll: true });
}

/** @type {(value: string, meaning: string) => HTMLElement} */
const figure = (value, meaning) =>
  html("p", { className: "figure" }, html("strong", {}, value), ` ${meaning}`);

/** @type {(className: string, text: string) => HTMLElement} */
const paragraph = (className, text) => html("p", { className }, text);

/**
 * @param {Plan["unit"]} unit
 * @param {Route} route
 * @param {number} alternative 0 for the best route
 */
function routeSummary(unit, route, alternative) {
  const figures = [
    figure(quantity(route.cost, unit), `expected empty ${unit === "m" ? "distance" : "time"}`),
    figure(percent(route.chance), "chance of a fare"),
  ];
  return [html("div", { className: "figures" }, ...figures), verdict(unit, route, alternative)];
}

/** @type {(unit: Plan["unit"], route: Route, alternative: number) => HTMLElement} */
function verdict(unit, { proven, lowerBound }, alternative) {
  if (alternative > 0) return paragraph("soft", `Route ${alternative + 1}, an alternative`);
  if (proven) return paragraph("proven", "Proven best route");
  return paragraph("unproven", `Not proven best; none is under ${quantity(lowerBound, unit)}`);
}

/**
 * @param {Plan["unit"]} unit
 * @param {NonNullable<Plan["fleet"]>} fleet
 * @param {Route[]} routes
 */
function fleetSummary(unit, { total, independent }, routes) {
  const figures = [
    figure(quantity(total, unit), `empty in all, ${count(routes.length, "cab")}`),
    figure(quantity(independent, unit), "had each asked alone"),
  ];
  const proven = routes.filter((route) => route.proven).length;
  const className = proven > 0 && proven === routes.length ? "proven" : "unproven";
  const text = `${proven} of ${routes.length} proven best, given the cabs before`;
  return [html("div", { className: "figures" }, ...figures), paragraph(className, text)];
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

/** @type {(number: number, cab: number) => HTMLElement} */
const badge = (number, cab) =>
  html("span", { className: `number ${colourClass(cab)}` }, `${number}`);

/**
 * Lists the cabs of a fleet, or one cab's best route and its alternatives.
 * @param {Plan} plan
 * @param {Scene} scene
 */
function routeTable({ outcomes, unit, fleet }, scene) {
  const rows = outcomes.map((outcome, index) => {
    const onclick = () => scene.feature(index);
    const ariaCurrent = String(index === scene.featured);
    const title = `${fleet ? "Cab" : "Route"} ${index + 1}`;
    const name = cell(badge(index + 1, index), html("button", { onclick, ariaCurrent }, title));
    if (!("stops" in outcome)) {
      const problem = html("td", { colSpan: 3, className: "trouble" }, describeProblem(outcome));
      return html("tr", {}, name, problem);
    }
    const { cost, chance, proven } = outcome;
    const texts = [quantity(cost, unit), percent(chance), proven ? "yes" : "no"];
    return html("tr", {}, name, ...texts.map((text) => cell(text)));
  });
  const headings = [fleet ? "In order of priority" : "Best first", "Empty", "Chance", "Proven"];
  return table(fleet ? "fleet" : "choices", headings, rows);
}

/**
 * @param {Plan} plan
 * @param {Route} route
 * @param {Scene} scene
 */
function stopList({ unit, fleet }, { stops }, scene) {
  const rows = stops.map((stop, index) => {
    const note =
      stop.queue && html("small", { className: "queue" }, "Long queue; wait not counted");
    const name = cell(badge(index + 1, scene.featured), html("bdi", {}, label(stop)), note);
    const after = quantity(stop.cumulative_m ?? stop.cumulative_s ?? 0, unit);
    const onclick = () => scene.avoid(stop.id, true);
    const avoid = html("button", { onclick, ariaLabel: `Avoid ${stop.id}` }, "Avoid");
    return html("tr", {}, name, cell(percent(stop.probability)), cell(after), cell(avoid));
  });
  const heading = `${count(stops.length, "stop")}${fleet ? ` for cab ${scene.featured + 1}` : ""}`;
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
