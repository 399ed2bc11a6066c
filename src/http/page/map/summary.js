// The plan's main figures, and how far they can be trusted.

import { html } from "../shared/dom.js";
import { count, percent, quantity } from "../shared/format.js";

/** @import { Advice, Plan, Route } from "./types.js" */

/** @type {(value: string, meaning: string) => HTMLElement} */
const figure = (value, meaning) =>
  html("p", { className: "figure" }, html("strong", {}, value), ` ${meaning}`);

/** @type {(className: string, text: string) => HTMLElement} */
const paragraph = (className, text) => html("p", { className }, text);

/**
 * @param {Plan} plan
 * @param {number} featured the index of the outcome on show
 */
export function summaryOf(plan, featured) {
  const outcome = plan.outcomes[featured];
  const route = outcome && "stops" in outcome ? outcome : undefined;
  const prefix = plan.fleet ? `Cab ${plan.numbers[featured]}: ` : "";
  const advice = route?.advice ? [paragraph("advice", prefix + adviceText(route.advice))] : [];
  if (plan.fleet) return [...fleetSummary(plan, plan.fleet), ...advice];
  return route ? [...routeSummary(plan.unit, route, featured), ...advice] : [];
}

/**
 * @param {Plan["unit"]} unit
 * @param {Route} route
 * @param {number} alternative 0 for the best route
 */
function routeSummary(unit, route, alternative) {
  const { cost, chance, proven, lowerBound, guessedLegs, advice } = route;
  const figures = [
    figure(quantity(cost, unit), `expected empty ${unit === "m" ? "distance" : "time"}`),
    figure(percent(chance), "chance of a fare"),
  ];
  /** @type {HTMLElement[]} */
  const parts = [html("div", { className: "figures" }, ...figures)];
  /** @type {(className: string, text: string) => void} */
  const say = (className, text) => parts.push(paragraph(className, text));
  if (alternative > 0) say("soft", `Route ${alternative + 1}, an alternative`);
  if (guessedLegs.length > 0) {
    const legs = guessedLegs.length > 1 ? "first and last legs are" : `${guessedLegs[0]} leg is`;
    say("unproven", `The ${legs} a guess: a straight line, as no way by street was found`);
  } else if (alternative === 0 && (advice?.action ?? "cruise") === "cruise") {
    if (proven) say("proven", "Proven best route");
    else say("unproven", `Not proven best; none is under ${quantity(lowerBound, unit)}`);
  }
  return parts;
}

/**
 * @param {Plan} plan
 * @param {NonNullable<Plan["fleet"]>} fleet
 */
function fleetSummary({ unit, outcomes, numbers }, { total, independent }) {
  const routes = outcomes.filter((outcome) => "stops" in outcome);
  const served = routes.length < outcomes.length ? `${routes.length} of ` : "";
  const figures = [
    figure(quantity(total, unit), `empty in all, ${served}${count(outcomes.length, "cab")}`),
    figure(quantity(independent, unit), "had each asked alone"),
  ];
  const proven = routes.filter((route) => route.proven).length;
  const className = proven === outcomes.length ? "proven" : "unproven";
  const text = `${proven} of ${outcomes.length} proven best, given the cabs before`;
  /** @type {(start: string, test: (outcome: Plan["outcomes"][number]) => boolean) => HTMLElement[]} */
  const note = (start, test) => {
    const cabs = outcomes.flatMap((outcome, index) => (test(outcome) ? [numbers[index]] : []));
    const noun = cabs.length > 1 ? "cabs" : "cab";
    return cabs.length > 0 ? [paragraph("unproven", `${start} ${noun} ${cabs.join(", ")}`)] : [];
  };
  return [
    html("div", { className: "figures" }, ...figures),
    paragraph(className, text),
    ...note("No route for", (outcome) => !("stops" in outcome)),
    ...note("A leg is a guess for", (route) => "stops" in route && route.guessedLegs.length > 0),
  ];
}

/** @param {Advice} advice */
function adviceText({ action, rank }) {
  const plain = action === "return" ? "Return to where the fares are." : "Cruise.";
  if (!rank) return plain;
  const name = rank.name ?? rank.id;
  const [typical, low, high] = [rank.wait_s, rank.wait_low_s, rank.wait_high_s].map((seconds) =>
    Math.round(seconds / 60),
  );
  const wait = `about ${typical} min, and mostly ${low} to ${high}`;
  if (action === "queue") return `Queue at ${name}. The wait is ${wait}.`;
  return `${plain} The wait at ${name} would be ${wait}.`;
}
