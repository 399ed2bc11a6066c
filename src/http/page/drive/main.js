// The driver's page: connects the phone, the service and the screen. Each position fix and each
// press of a button ends in `update`.

import { TRANSIENT_CODES, problemOf, readyStatus } from "../shared/api.js";
import { byId, fillIfChanged } from "../shared/dom.js";
import { describeProblem } from "../shared/format.js";
import { setKey } from "../shared/key.js";
import { Updater } from "../shared/updater.js";
import { DriveMap } from "./map.js";
import { showInstruction, showRoute } from "./panel.js";
import { watchPosition } from "./position.js";
import { keepAwake, offerThemes } from "./screen.js";
import { home, setHome } from "./settings.js";
import { Shift } from "./shift.js";

/** @import { Instruction, Mode, Problem, Status } from "./types.js" */

const RETRY_MS = 2000;
const SLOW_RETRY_MS = 15_000;

const shift = new Shift();
const map = new DriveMap();
const updater = new Updater(callService);
const keyForm = byId("key-form", HTMLFormElement);
/** @type {Status | undefined} */
let status;
/** The last call failed with this problem. @type {Problem | undefined} */
let problem;
let positionError = "";

async function callService() {
  try {
    status ??= await readyStatus();
    void map.basemap.update(status);
    if (shift.isDue) await shift.callService(status);
    problem = undefined;
  } catch (error) {
    problem = problemOf(error);
    // The service may come back with other data.
    status = undefined;
  }
  show();
  if (problem?.code === "unauthorized") return Infinity;
  if (problem) return TRANSIENT_CODES.includes(problem.code) ? RETRY_MS : SLOW_RETRY_MS;
  return shift.isDue ? 0 : SLOW_RETRY_MS;
}

function update() {
  show();
  // After a failure only the timer retries, or else every fix would.
  if (shift.isDue && !problem) void updater.run();
}

function show() {
  const { guide, fix, isFree } = shift;
  const isHomeward = shift.mode === "homeward";
  showInstruction(instruction());
  showRoute(map.isChoosing || shift.isLost ? undefined : guide, isHomeward ? home : undefined);
  if (fix) map.show(fix, guide);
  fillIfChanged(byId("notice"), new Text(notice()));
  keyForm.hidden = problem?.code !== "unauthorized";
  byId("driving").hidden = map.isChoosing || !isFree || !keyForm.hidden;
  byId("resting").hidden = map.isChoosing || isFree;
  byId("choosing").hidden = !map.isChoosing;
  byId("change-home").hidden = !isHomeward;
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
  if (!shift.fix) return { headline: positionError ? "No location" : "Finding where you are" };
  if (problem?.code === "unreachable") return { headline: "No connection" };
  if (problem) return { headline: "No route yet" };
  if (!shift.isDue) return { action: "For a new route,", headline: "Drive on" };
  return { headline: shift.guide ? "Finding a new route" : "Finding a route" };
}

function notice() {
  if (problem?.code === "unauthorized") return describeProblem(problem);
  if (positionError) return positionError;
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
  return problem ? `${describeProblem(problem)} Trying again.` : "";
}

/** @param {Mode} mode */
function enter(mode) {
  shift.enter(mode);
  map.isChoosing = false;
  problem = undefined;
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
  home() {
    if (shift.mode === "homeward") enter("cruising");
    else if (home) enter("homeward");
    else chooseHome();
  },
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
for (const [id, press] of Object.entries(BUTTONS)) byId(id).onclick = press;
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
    positionError = "";
    shift.move(fix);
    update();
  },
  (message) => {
    positionError = message;
    show();
  },
);
show();
void updater.run();
