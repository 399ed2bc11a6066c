// The driver's page: connects the phone, the service, the screen and the voice. Each position fix
// and each press of a button ends in `update`.

import { TRANSIENT_CODES, problemOf } from "../shared/api.js";
import { byId, fillIfChanged } from "../shared/dom.js";
import { apiKey, setKey } from "../shared/key.js";
import { Updater } from "../shared/updater.js";
import { Announcer } from "./announcer.js";
import { instructionOf, isKeyProblem, noticeOf, planOf } from "./banner.js";
import { DriveMap } from "./map.js";
import { showInstruction, showRoute, translatePage, write } from "./panel.js";
import { watchPosition } from "./position.js";
import { keepAwake, offerThemes } from "./screen.js";
import { Service } from "./service.js";
import * as settings from "./settings.js";
import { Shift } from "./shift.js";
import { Speech } from "./speech.js";

/** @import { Mode, Phrase } from "./types.js" */

const RETRY_MS = 2000;
const SLOW_RETRY_MS = 15_000;
/** After a press the buttons rest this long, or a double tap would press the one that replaces it. */
const SETTLE_MS = 1200;

const { words } = settings;
const service = new Service();
const shift = new Shift(service, settings.shiftStore);
const announcer = new Announcer(words);
const speech = new Speech(words.locale, () => shift.isFree);
const map = new DriveMap();
const updater = new Updater(callService);
const keyForm = byId("key-form", HTMLFormElement);
/** The last call failed with a problem of this code. @type {string | undefined} */
let code;
/** @type {Phrase | undefined} */
let positionError;
let isSettling = false;

/** A hidden page is told no position, so it would report an old one. */
const isDue = () =>
  shift.isDue && (!shift.isFree || (!document.hidden && positionError !== "roughLocation"));

async function callService() {
  try {
    const status = await service.status();
    void map.basemap.update({ ...status, built_at: status.built_at ?? status.index_version });
    // A tab that was asleep may not have heard of a fare yet.
    shift.restore();
    if (isDue()) await shift.callService();
    code = undefined;
  } catch (error) {
    console.warn(error);
    code = problemOf(error).code;
  }
  show();
  if (code) return TRANSIENT_CODES.includes(code) ? RETRY_MS : SLOW_RETRY_MS;
  return isDue() ? 0 : RETRY_MS;
}

function update() {
  show();
  // After a failure only the timer retries, or else every fix would.
  if (isDue() && !code) void updater.run();
}

function show() {
  const { fix, isFree, trip } = shift;
  const trouble = { code, position: positionError, hasKey: !!apiKey, isOnline: navigator.onLine };
  const isHeld = isKeyProblem(code) || positionError === "roughLocation";
  const guide = isHeld ? undefined : shift.activeGuide;
  const choice = { action: words.say("dragMap"), headline: words.say("yourHome") };
  showInstruction(map.isChoosing ? choice : instructionOf(shift, trouble, words));
  showRoute(map.isChoosing ? undefined : guide, trip?.home);
  write("plan", map.isChoosing || isHeld ? "" : planOf(shift, words));
  if (fix) map.show(fix, guide);
  const notice = noticeOf(shift, trouble);
  fillIfChanged(byId("notice"), new Text(notice ? words.say(notice) : ""));
  showControls();

  if (isHeld || shift.isLost || (!shift.guide && shift.mode !== "home")) speech.hush();
  if (!isHeld || !isFree) speech.say(announcer.update(shift));
}

function showControls() {
  keyForm.hidden = !isKeyProblem(code);
  byId("driving").hidden = map.isChoosing || !shift.isFree || !keyForm.hidden;
  byId("resting").hidden = map.isChoosing || shift.isFree;
  byId("choosing").hidden = !map.isChoosing;
  byId("links").hidden = map.isChoosing || shift.mode === "occupied" || !keyForm.hidden;
  byId("change-home").hidden = !settings.home || !shift.fix;
  write("home", words.say(shift.trip ? "keepCruising" : "headHome"));
  for (const id of ["fare", "home", "resume", "home-here", "cancel"]) {
    const button = byId(id, HTMLButtonElement);
    button.disabled = isSettling || (id === "home" && !shift.fix);
    button.classList.toggle("settling", isSettling);
  }
}

/** @param {Mode} mode */
function enter(mode) {
  shift.enter(mode, mode === "homeward" ? settings.home : undefined);
  map.isChoosing = false;
  code = undefined;
}

function chooseHome() {
  const start = settings.home ?? shift.fix;
  if (start) map.choose(start);
}

/** @type {Record<string, () => void>} */
const BUTTONS = {
  fare: () => enter("occupied"),
  resume: () => enter("cruising"),
  home() {
    if (shift.trip) enter("cruising");
    else if (settings.home) enter("homeward");
    else chooseHome();
  },
  "change-home": chooseHome,
  "home-here"() {
    settings.setHome(map.chosen);
    enter("homeward");
  },
  cancel: () => (map.isChoosing = false),
};
for (const [id, press] of Object.entries(BUTTONS)) {
  byId(id).onclick = () => {
    press();
    isSettling = true;
    update();
    setTimeout(() => {
      isSettling = false;
      showControls();
    }, SETTLE_MS);
  };
}
keyForm.onsubmit = (event) => {
  event.preventDefault();
  setKey(byId("key", HTMLInputElement).value, "localStorage");
  void updater.run();
};
addEventListener("offline", show);
addEventListener("online", () => updater.run());
addEventListener("storage", () => {
  shift.restore();
  update();
});
// A link that is opened over this page changes only the fragment.
addEventListener("hashchange", () => {
  const cabId = settings.urlParameter("cab_id");
  if (cabId && cabId !== settings.linkedCabId) location.reload();
  else if (settings.takeKey()) void updater.run();
});

translatePage();
byId("preview").hidden = !settings.isPreview;
keepAwake();
offerThemes(map.redraw);
watchPosition(
  (fix) => {
    positionError = undefined;
    shift.move(fix);
    update();
  },
  (message) => {
    // A rough location stays the reason until a good one comes.
    if (message !== "noSignal" || positionError !== "roughLocation") positionError = message;
    show();
  },
);
show();
void updater.run();
