// The plan in figures and tables.

import { byId, fill, html, refill } from "./dom.js";
import { colourClass } from "./cabs.js";
import { count, inWords, label, length, percent } from "./format.js";

/** @import { Child } from "./dom.js" */
/** @import { Plan, Problem, Route } from "./types.js" */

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
  const { selected } = scene;
  const routes = plan.outcomes.filter((outcome) => "stops" in outcome);
  const summary = plan.fleet
    ? fleetSummary(plan.unit, plan.fleet, routes)
    : routes.flatMap((it) => routeSummary(plan.unit, it));
  refill(byId("summary", HTMLElement), ...summary);

  const details = byId("details", HTMLElement);
  const focused = [...details.querySelectorAll("button")].findIndex(
    (it) => it === document.activeElement,
  );
  const route = plan.outcomes[selected];
  fill(
    details,
    plan.fleet && cabTable(plan, selected, (cab) => scene.select(cab)),
    ...(route && "stops" in route
      ? stopList(plan, route, selected, (id) => scene.avoid(id, true))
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
 */
function routeSummary(unit, route) {
  const figures = [
    figure(length(route.cost, unit), expected(unit)),
    figure(percent(route.chance), "chance of a fare"),
  ];
  const verdict = route.proven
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
 * @param {Plan} plan
 * @param {number} selected
 * @param {(cab: number) => void} select
 */
function cabTable({ outcomes, unit }, selected, select) {
  const rows = outcomes.map((outcome, cab) => {
    const properties = { onclick: () => select(cab), ariaCurrent: String(cab === selected) };
    const name = cell(badge(cab + 1, cab), html("button", properties, `Cab ${cab + 1}`));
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
  return Object.assign(table(["In order of priority", "Empty", "Chance", "Proven"], rows), {
    id: "fleet",
  });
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
  return [Object.assign(table([heading, "Chance", "After", "Change"], rows), { id: "stops" })];
}
