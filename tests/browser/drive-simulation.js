// A cab that obeys the driver's page, without a browser: a second at a time, with a noisy GPS and
// red lights, against a real service.

import assert from "node:assert/strict";

import { Announcer } from "../../src/http/page/drive/announcer.js";
import { Shift } from "../../src/http/page/drive/shift.js";
import { Tracker } from "../../src/http/page/drive/tracker.js";
import { TurnGuide } from "../../src/http/page/drive/turn-guide.js";
import { Words } from "../../src/http/page/drive/words.js";
import { RADIANS, bearing, metresBetween } from "../../src/http/page/shared/line.js";

/** @import { Place, ShiftState } from "../../src/http/page/drive/types.js" */
/**
 * `noiseM` is the standard deviation on each axis, and `memory` the share of it that lasts from
 * one second to the next. A phone that is `bare` gives no speed and no heading.
 * @typedef {{seed: number, noiseM: number, memory: number, bare: boolean}} Phone
 */

export const START_MS = Date.parse("2025-06-02T18:00:00Z");
const SPEED_M_PER_S = 9;
const RED_LIGHT_S = 40;

/** @type {(from: Place, heading: number, metres: number) => Place} */
export const moved = ({ lat, lon }, heading, metres) => ({
  lat: lat + (metres * Math.cos(heading * RADIANS)) / 111_195,
  lon: lon + (metres * Math.sin(heading * RADIANS)) / 111_195 / Math.cos(lat * RADIANS),
});

export class SimulatedCab {
  seconds = 0;
  drivenM = 0;
  /** @type {Record<string, any>[]} */
  asked = [];
  /** @type {string[]} */
  spoken = [];
  /** These are the turns made, and how often each was announced. */
  turns = /** @type {{text: string, ahead: number, at: number}[]} */ ([]);
  /** These are the turns that the page did not show while the cab was about to make them. */
  lostTurns = new Set();
  words = new Words(["en"]);
  #announcer = new Announcer(this.words);
  #tracker = new Tracker();
  #error = { north: 0, east: 0 };
  /** The cab truly is `alongM` along this guide's line. @type {TurnGuide | undefined} */
  #route;
  #alongM = 0;
  #sinceTurnM = Infinity;
  #heardUpTo = 0;
  #light = { key: "", beforeM: 0, leftS: 0 };

  /**
   * @param {string} url of the service
   * @param {Place & {heading: number}} start
   * @param {Phone} phone
   */
  constructor(url, { heading, ...place }, phone) {
    this.place = place;
    this.heading = heading;
    this.phone = { ...phone };
    const cab_id = JSON.stringify(Object.values(phone));
    const service = {
      recommend: async (/** @type {object} */ trip) => {
        const at = new Date(START_MS + this.seconds * 1000).toISOString();
        const body = JSON.stringify({ ...trip, at, cab_id, directions: true });
        this.asked.push(JSON.parse(body));
        const headers = { "Content-Type": "application/json" };
        const reply = await fetch(`${url}recommend`, { method: "POST", headers, body });
        assert(reply.ok, reply.ok ? "" : await reply.text());
        return reply.json();
      },
      forgetCab: async () => {},
    };
    /** @type {ShiftState | undefined} */
    let stored;
    const store = {
      load: () => stored,
      save: (/** @type {ShiftState} */ state) => (stored = structuredClone(state)),
    };
    // The phone's clock is years out.
    this.shift = new Shift(service, store, () => this.seconds * 1000);
  }

  #random() {
    this.phone.seed = (Math.imul(this.phone.seed, 1664525) + 1013904223) >>> 0;
    return (this.phone.seed + 0.5) / 2 ** 32;
  }

  #normal() {
    return Math.sqrt(-2 * Math.log(this.#random())) * Math.cos(2 * Math.PI * this.#random());
  }

  /** Lets a second pass, and tells the page where the cab is. @param {number} speed */
  async report(speed) {
    const { noiseM, memory, bare } = this.phone;
    for (const axis of /** @type {const} */ (["north", "east"])) {
      const fresh = Math.sqrt(1 - memory ** 2) * noiseM * this.#normal();
      this.#error[axis] = memory * this.#error[axis] + fresh;
    }
    const { lat, lon } = moved(moved(this.place, 0, this.#error.north), 90, this.#error.east);
    const course = speed > 0 ? (this.heading + 5 * this.#normal() + 360) % 360 : null;
    const motion = bare ? { speed: null, heading: null } : { speed, heading: course };
    const reading = { latitude: lat, longitude: lon, accuracy: Math.max(noiseM, 5), ...motion };
    const fix = this.#tracker.read(reading, ++this.seconds * 1000);
    assert(fix);
    this.shift.move(fix);
    this.#listen();
    if (this.shift.isDue) await this.shift.callService();
    this.#listen();
  }

  #listen() {
    const text = this.#announcer.update(this.shift);
    if (text) this.spoken.push(text);
  }

  /** Drives straight on, whatever the page says. @param {number} metres */
  async driveStraight(metres) {
    this.place = moved(this.place, this.heading, metres);
    await this.report(metres);
  }

  /** Obeys the page until `isDone`, for two hours at most. @param {() => unknown} isDone */
  async driveUntil(isDone) {
    while (!isDone()) {
      assert(this.seconds < 7200, "the drive does not end");
      await this.report(this.#advance());
      const next = this.nextTurn;
      const isAbout = next && next.metres < 60 && this.#sinceTurnM > 60 && next.turn !== "arrive";
      if (isAbout && this.shift.activeGuide?.maneuvers[0]?.key !== next.key) {
        this.lostTurns.add(next.key);
      }
    }
  }

  /** This is the turn that truly comes next. */
  get nextTurn() {
    const turn = this.#route?.turns.find(({ alongM }) => alongM >= this.#alongM);
    return turn && { ...turn, metres: turn.alongM - this.#alongM };
  }

  /** Moves the cab for a second, and returns its speed. */
  #advance() {
    const { guide } = this.shift;
    if (guide instanceof TurnGuide && guide !== this.#route) {
      const matches = guide.line.projections(this.place, 0, 80);
      this.#alongM = matches.sort((a, b) => a.away - b.away)[0]?.along ?? 0;
      this.#route = guide;
    }
    const next = this.nextTurn;
    if (!this.#route || !next) return 0;
    if (next.key !== this.#light.key) {
      const leftS = this.#random() < 0.5 ? RED_LIGHT_S : 0;
      this.#light = { key: next.key, beforeM: 2 + 10 * this.#random(), leftS };
    }
    const freeM = this.#light.leftS > 0 ? next.metres - this.#light.beforeM : Infinity;
    const speed = Math.min(next.metres < 20 ? 5 : SPEED_M_PER_S, freeM);
    if (speed < 0.01) {
      this.#light.leftS--;
      return 0;
    }
    this.#alongM += speed;
    this.drivenM += speed;
    this.#sinceTurnM += speed;
    if (speed > next.metres && next.turn !== "arrive") this.#noteTurn(this.words.sentence(next));
    const places = this.#route.line.slice(this.#alongM - 1, this.#alongM);
    this.place = places.at(-1) ?? this.place;
    if (places[0] && metresBetween(places[0], this.place) > 0) {
      this.heading = bearing(places[0], this.place);
    }
    return speed;
  }

  /** @param {string} text */
  #noteTurn(text) {
    const heard = this.spoken.slice(this.#heardUpTo).flatMap((said) => said.split(". "));
    const isAhead = (/** @type {string} */ said) =>
      said !== text && said.toLowerCase().endsWith(text.toLowerCase());
    const at = heard.filter((said) => said === text).length;
    this.turns.push({ text, ahead: heard.filter(isAhead).length, at });
    // The last words may also have announced the turn after this one.
    this.#heardUpTo = Math.max(
      this.spoken.findLastIndex((said) => said.startsWith(text)),
      0,
    );
    this.#sinceTurnM = 0;
  }
}
