// The plan in figures and tables.

import { byId, fill, html, refill } from "../shared/dom.js";
import { colourClass } from "./cabs.js";
import { count, inWords, label, length, percent } from "../shared/format.js";

/** @import { Child } from "../shared/dom.js" */
/** @import { Plan, Problem, Route } from "./types.js" */

/** A route on streets has dozens of stops, which would push all else off the screen. */
const STOPS_AT_FIRST = 5;
let isFolded = true;

/**
 * @param {Problem} problem
 * @param {Child} [remedy]
 */
export function showProblem(problem, remedy) {
  const className = problem.code === "not_ready" ? "soft" : "problem";
  refill(byId("summary", HTMLElement), html("p", { className }, inWords(problem), remedy));
  fill(byId("details", HTMLElement));
}

/**
 * @param {Plan} plan
 * @param {import("./scene.js").Scene} scene
 */
export function showPlan(plan, scene) {
  const { featured } = scene;
  const routes = plan.outcomes.filter((outcome) => "stops" in outcome);
  const summary = plan.fleet
    ? fleetSummary(plan.unit, plan.fleet, routes)
    : routes.slice(featured, featured + 1).flatMap((it) => routeSummary(plan.unit, it, featured));
  refill(byId("summary", HTMLElement), ...summary);

  const details = byId("details", HTMLElement);
  const focused = [...details.querySelectorAll("button")].findIndex(
    (it) => it === document.activeElement,
  );
  const route = plan.outcomes[featured];
  const hasChoice = plan.outcomes.length > 1;
  fill(
    details,
    hasChoice && routeTable(plan, featured, (place) => scene.feature(place)),
    ...(route && "stops" in route
      ? stopList(plan, route, featured, (id) => scene.avoid(id, true))
      : []),
  );
  // The keyboard stays where it was.
  const buttons = [...details.querySelectorAll("button")];
  if (focused >= 0) (buttons[focused] ?? buttons.at(-1))?.focus({ preventScroll: true });
}

/** @type {(value: string, meaning: string) => HTMLElement} */
const figure = (value, meaning) =>
  html("p", { className: "figure" }, html("strong", {}, value), ` ${meaning}`);

/** @type {(unit: Plan["unit"]) => string} */
const expected = (unit) => `expected empty ${unit === "m" ? "distance" : "time"}`;

/**
 * @param {Plan["unit"]} unit
 * @param {Route} route
 * @param {number} alternative 0 for the best route
 */
function routeSummary(unit, route, alternative) {
  const figures = [
    figure(length(route.cost, unit), expected(unit)),
    figure(percent(route.chance), "chance of a fare"),
  ];
  const verdict =
    alternative > 0
      ? html("p", { className: "soft" }, `Route ${alternative + 1}, with another first stop`)
      : route.proven
        ? html("p", { className: "proven" }, "Proven best route")
        : html(
            "p",
            { className: "unproven" },
            `Not proven best; none is under ${length(route.lowerBound, unit)}`,
          );
  return [html("div", { className: "figures" }, ...figures), verdict];
}

/**
 * @param {Plan["unit"]} unit
 * @param {NonNullable<Plan["fleet"]>} fleet
 * @param {Route[]} routes
 */
function fleetSummary(unit, { total, independent }, routes) {
  const figures = [
    figure(length(total, unit), `empty in all, ${count(routes.length, "cab")}`),
    figure(length(independent, unit), "had each asked alone"),
  ];
  const proven = routes.filter((route) => route.proven).length;
  const className = proven > 0 && proven === routes.length ? "proven" : "unproven";
  const verdict = `${proven} of ${routes.length} proven best, given the cabs before`;
  return [html("div", { className: "figures" }, ...figures), html("p", { className }, verdict)];
}

/**
 * @param {string[]} headings
 * @param {HTMLElement[]} rows
 */
function table(headings, rows) {
  const head = html("tr", {}, ...headings.map((heading) => html("th", {}, heading)));
  return html("table", {}, html("thead", {}, head), html("tbody", {}, ...rows));
}

/** @type {(...children: Child[]) => HTMLElement} */
const cell = (...children) => html("td", {}, ...children);

/** @type {(number: number, cab: number) => HTMLElement} */
const badge = (number, cab) =>
  html("span", { className: `number ${colourClass(cab)}` }, `${number}`);

const queueNote = () => html("small", { className: "queue" }, "Long queue; wait not counted");

/**
 * The cabs of a fleet, or one cab's best route and its alternatives.
 * @param {Plan} plan
 * @param {number} selected
 * @param {(place: number) => void} select
 */
function routeTable({ outcomes, unit, fleet }, selected, select) {
  const rows = outcomes.map((outcome, cab) => {
    const properties = { onclick: () => select(cab), ariaCurrent: String(cab === selected) };
    const name = cell(
      badge(cab + 1, cab),
      html("button", properties, `${fleet ? "Cab" : "Route"} ${cab + 1}`),
    );
    const cells =
      "stops" in outcome
        ? [
            cell(length(outcome.cost, unit)),
            cell(percent(outcome.chance)),
            cell(outcome.proven ? "yes" : "no"),
          ]
        : [html("td", { colSpan: 3, className: "trouble" }, inWords(outcome))];
    return html("tr", {}, name, ...cells);
  });
  const headings = [fleet ? "In order of priority" : "Best first", "Empty", "Chance", "Proven"];
  return Object.assign(table(headings, rows), { id: fleet ? "fleet" : "choices" });
}

/**
 * @param {Plan} plan
 * @param {Route} route
 * @param {number} cab
 * @param {(id: string) => void} avoid
 */
function stopList({ unit, fleet }, { stops }, cab, avoid) {
  const rows = stops.map((stop, place) =>
    html(
      "tr",
      {},
      cell(badge(place + 1, cab), html("bdi", {}, label(stop)), stop.queue && queueNote()),
      cell(percent(stop.probability)),
      cell(length(stop.cumulative_m ?? stop.cumulative_s ?? 0, unit)),
      cell(
        html("button", { onclick: () => avoid(stop.id), ariaLabel: `Avoid ${stop.id}` }, "Avoid"),
      ),
    ),
  );
  const heading = `${count(stops.length, "stop")}${fleet ? ` for cab ${cab + 1}` : ""}`;
  const list = Object.assign(table([heading, "Chance", "After", "Change"], rows), { id: "stops" });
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
