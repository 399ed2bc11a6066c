// Joins the phone, the service and the screen. Each fix and each press ends in `update`.

import { PASSING_TROUBLES, problemOf, readyStatus } from "../shared/api.js";
import { byId, fill } from "../shared/dom.js";
import { inWords } from "../shared/format.js";
import { setKey } from "../shared/key.js";
import { Updater } from "../shared/updater.js";
import { DriveMap } from "./map.js";
import { showInstruction, showRoute } from "./panel.js";
import { watchPosition } from "./position.js";
import { keepAwake, offerThemes } from "./screen.js";
import { home, setHome } from "./settings.js";
import { Shift } from "./shift.js";

/** @import { Mode } from "./shift.js" */
/** @import { Instruction, Problem, Status } from "./types.js" */

const [RETRY_MS, SLOW_RETRY_MS] = [2000, 15_000];

const shift = new Shift();
const map = new DriveMap();
const updater = new Updater(call);
const keyForm = byId("key-form", HTMLFormElement);
/** @type {Status | undefined} */
let status;
/** Why the last call failed. @type {Problem | undefined} */
let problem;
let positionTrouble = "";

async function call() {
  try {
    status ??= await readyStatus();
    void map.basemap.follow(status);
    if (shift.isDue) await shift.call(status);
    problem = undefined;
  } catch (error) {
    // The service may come back with other data.
    [problem, status] = [problemOf(error), undefined];
  }
  show();
  if (problem?.code === "unauthorized") return Infinity;
  if (problem) return PASSING_TROUBLES.includes(problem.code) ? RETRY_MS : SLOW_RETRY_MS;
  return shift.isDue ? 0 : SLOW_RETRY_MS;
}

function update() {
  show();
  // After a failure, the timer asks again, so that every fix does not.
  if (shift.isDue && !problem) void updater.run();
}

function show() {
  const { guide, fix, isFree } = shift;
  const isHomeward = shift.mode === "homeward";
  showInstruction(instruction());
  showRoute(map.isChoosing || shift.isLost ? undefined : guide, isHomeward ? home : undefined);
  if (fix) map.show(fix, guide);
  const notice = byId("notice", HTMLElement);
  if (notice.textContent !== trouble()) fill(notice, trouble());
  keyForm.hidden = problem?.code !== "unauthorized";
  byId("driving", HTMLElement).hidden = map.isChoosing || !isFree || !keyForm.hidden;
  byId("resting", HTMLElement).hidden = map.isChoosing || isFree;
  byId("choosing", HTMLElement).hidden = !map.isChoosing;
  byId("change-home", HTMLElement).hidden = !isHomeward;
  const button = byId("home", HTMLButtonElement);
  button.textContent = isHomeward ? "Keep cruising" : "Head home";
  button.disabled = !fix;
}

/** @returns {Instruction} */
function instruction() {
  if (map.isChoosing)
    return { action: "Drag the map until the cross is on", headline: "Your home" };
  if (shift.mode === "occupied") return { headline: "You have a fare" };
  if (shift.mode === "home") return { headline: "You are home" };
  if (shift.guide && !shift.isLost) return shift.guide.instruction;
  if (problem?.code === "unauthorized") return { headline: "API key needed" };
  if (!shift.fix) return { headline: positionTrouble ? "No location" : "Finding where you are" };
  if (problem)
    return { headline: problem.code === "unreachable" ? "No connection" : "No route yet" };
  if (!shift.isDue) return { action: "For a new route,", headline: "Drive on" };
  return { headline: shift.guide ? "Finding a new route" : "Finding a route" };
}

function trouble() {
  if (problem?.code === "unauthorized") return inWords(problem);
  if (positionTrouble) return positionTrouble;
  if (problem?.code === "unreachable" || !navigator.onLine) {
    const hasRoute = shift.guide && !shift.isLost;
    return `The connection is lost. ${hasRoute ? "Keep to this route" : "Trying again"}.`;
  }
  if (problem?.code === "no_route") {
    return shift.mode === "homeward"
      ? "There is no route home from here. It may be too far."
      : "No pick-up point can be reached from here.";
  }
  if (problem?.code === "no_period") return "There is no advice for this time of day.";
  return problem ? `${inWords(problem)} Trying again.` : "";
}

/** @param {Mode} mode */
function enter(mode) {
  shift.enter(mode);
  [map.isChoosing, problem] = [false, undefined];
  update();
}

function chooseHome() {
  const start = home ?? shift.fix;
  if (start) map.choose(start);
  show();
}

/** @type {Record<string, () => void>} */
const BUTTONS = {
  fare: () => enter("occupied"),
  resume: () => enter("cruising"),
  home: () =>
    shift.mode === "homeward" ? enter("cruising") : home ? enter("homeward") : chooseHome(),
  "change-home": chooseHome,
  "home-here"() {
    setHome(map.chosen);
    enter("homeward");
  },
  cancel() {
    map.isChoosing = false;
    show();
  },
};
for (const [id, press] of Object.entries(BUTTONS)) byId(id, HTMLElement).onclick = press;
keyForm.onsubmit = (event) => {
  event.preventDefault();
  setKey(byId("key", HTMLInputElement).value, "localStorage");
  void updater.run();
};
addEventListener("offline", show);
addEventListener("online", () => updater.run());

keepAwake();
offerThemes(map.redraw);
watchPosition(
  (fix) => {
    positionTrouble = "";
    shift.move(fix);
    update();
  },
  (words) => {
    positionTrouble = words;
    show();
  },
);
show();
void updater.run();
