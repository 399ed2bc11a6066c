// What the driver is doing, and when that calls for a new route. It touches neither the screen nor
// the phone, so that long drives can be simulated without a browser.

import { metresBetween } from "../shared/line.js";
import { askWayHome } from "./homeward.js";
import { StopGuide } from "./stop-guide.js";
import { TurnGuide } from "./turn-guide.js";

/** @import { Fix, Guide, HomeTrip, Mode, Place, Service, ShiftStore } from "./types.js" */

/** Asking this often keeps the cab known to the service, and its advice fresh. */
const REFRESH_MS = 60_000;
/** A mode that was stored longer ago than this belongs to an earlier shift. */
const MAX_STORED_MS = 8 * 3_600_000;
/** A cab that has moved less than this since it last asked would get the same route. */
const MIN_MOVE_M = 25;
/** A fresh route may not take away a turn that is this near, nor add one that is this near. */
const PROMISED_TURN_M = 260;
const SUDDEN_TURN_M = 80;
/** Only a parked cab is that near its turn for this long. */
const MAX_KEPT_MS = 10 * 60_000;
/** A cab is in the queue if it is this near the rank, or has stood this long within its radius. */
const AT_RANK_M = 50;
const QUEUEING_MS = 120_000;
/** A move of this length is no drift. */
const ODOMETER_STEP_M = 40;

export class Shift {
  /** @type {Mode} */
  mode = "cruising";
  /** @type {HomeTrip | undefined} */
  trip;
  /** @type {Fix | undefined} */
  fix;
  /** @type {Guide | undefined} */
  guide;
  /** The cab is lost once it has left its route, or come to its end. */
  isLost = false;
  /** The cab is in the queue to which it was sent, and needs no turns. */
  isWaiting = false;
  /** @type {(Place & {timeMs: number}) | undefined} */
  #lastRequest;
  /** @type {(Place & {timeMs: number}) | undefined} */
  #lastStep;
  #guidedSinceMs = 0;
  #mayBeRemembered = true;
  /** The mode changes are counted, so that an answer asked for in an earlier mode is dropped. */
  #modeChanges = 0;

  /**
   * @param {Service} service
   * @param {ShiftStore} store
   * @param {() => number} now returns milliseconds
   */
  constructor(service, store, now = () => Date.now()) {
    this.service = service;
    this.store = store;
    this.now = now;
    this.restore();
  }

  get isFree() {
    return this.mode === "cruising" || this.mode === "homeward";
  }

  /** This is the guide, while there is a route to follow. */
  get activeGuide() {
    return this.isLost || this.isWaiting ? undefined : this.guide;
  }

  /** This is the rank, while the advice is to queue there. */
  get rank() {
    const advice = this.guide?.answer.advice;
    return advice?.action === "queue" ? advice.rank : undefined;
  }

  /** Says whether the service should be called now. */
  get isDue() {
    if (!this.isFree) return this.#mayBeRemembered;
    if (!this.fix || !this.#lastRequest) return Boolean(this.fix);
    const hasMoved = metresBetween(this.#lastRequest, this.fix) >= MIN_MOVE_M;
    // The phone's clock may be set back.
    const isStale = Math.abs(this.now() - this.#lastRequest.timeMs) >= REFRESH_MS;
    return (this.isLost && hasMoved) || isStale;
  }

  /** Takes up the mode that this page, or another tab, has stored. */
  restore() {
    const { mode, trip, savedMs = 0 } = this.store.load() ?? {};
    const isSame =
      mode === this.mode && JSON.stringify(trip?.home) === JSON.stringify(this.trip?.home);
    if (mode && !isSame && this.now() - savedMs < MAX_STORED_MS) this.#reset(mode, trip);
  }

  /**
   * @param {Mode} mode
   * @param {Place} [home] is needed to head there
   */
  enter(mode, home) {
    this.#reset(mode, home && { home });
    this.#save();
  }

  /** @type {(mode: Mode, trip?: HomeTrip) => void} */
  #reset(mode, trip) {
    this.mode = mode;
    this.trip = trip;
    this.guide = this.#lastRequest = undefined;
    this.isLost = this.isWaiting = false;
    this.#modeChanges++;
  }

  #save() {
    this.store.save({ mode: this.mode, trip: this.trip, savedMs: this.now() });
  }

  /** @param {Fix} fix */
  move(fix) {
    this.fix = fix;
    const stepM = this.#lastStep ? metresBetween(this.#lastStep, fix) : 0;
    if (!this.#lastStep || stepM >= ODOMETER_STEP_M) {
      this.#lastStep = { ...fix, timeMs: this.now() };
      if (this.trip?.leftM) this.trip.leftM = Math.max(this.trip.leftM - stepM, 0);
    }
    if (this.guide) this.#settle(this.guide.follow(fix), fix);
  }

  /** @type {(progress: ReturnType<Guide["follow"]>, fix: Fix) => void} */
  #settle(progress, fix) {
    const { guide, rank, trip } = this;
    const rankM = rank ? metresBetween(fix, rank) : Infinity;
    const hasStood = this.now() - (this.#lastStep?.timeMs ?? Infinity) >= QUEUEING_MS;
    const isNearRank = rankM <= (rank?.radius_m ?? 0) + AT_RANK_M;
    const isUnderWay = fix.isMoving && progress === "on";
    const hasJoined = (rankM <= AT_RANK_M && !isUnderWay) || progress === "finished" || hasStood;
    this.isWaiting = isNearRank && (this.isWaiting || hasJoined);
    this.isLost = progress !== "on" && !this.isWaiting;
    if (progress !== "finished" || !trip || !guide) return;
    if (!trip.isBeyondMap || guide.isByStops) return this.enter("home");
    trip.hasLeftMap = true;
    this.guide = new StopGuide(guide.answer, fix);
    this.#settle(this.guide.follow(fix), fix);
  }

  async callService() {
    if (!this.isFree) {
      await this.service.forgetCab();
      this.#mayBeRemembered = false;
      return;
    }
    const { fix, trip } = this;
    if (!fix) return;
    this.#mayBeRemembered = true;
    const modeChanges = this.#modeChanges;
    const start = this.activeGuide?.start ?? fix;
    const cab = { lat: start.lat, lon: start.lon, heading: start.heading };
    const request = { ...cab, advice: true, geometry: true };
    const answer = await (trip
      ? askWayHome(this.service, request, trip)
      : this.service.recommend(request));
    if (modeChanges !== this.#modeChanges) return;
    this.#lastRequest = { ...fix, timeMs: this.now() };
    const hasTurns = answer.first_leg === "streets" && answer.directions?.length;
    const Kind = hasTurns && !trip?.hasLeftMap ? TurnGuide : StopGuide;
    this.#adopt(new Kind(answer, { ...fix, ...cab }), this.fix ?? fix);
    if (trip) this.#save();
  }

  /** @type {(guide: Guide, fix: Fix) => void} */
  #adopt(guide, fix) {
    const progress = guide.follow(fix);
    if (this.#wouldUpset(guide, progress)) return;
    const wasGuided = this.activeGuide !== undefined;
    this.guide = guide;
    this.#guidedSinceMs = this.now();
    // A cab that stands just past the head of the queue is not to be sent round the block.
    if (this.rank && !wasGuided && !fix.isMoving) {
      this.isWaiting ||= guide.answer.distance_m > 2 * (metresBetween(fix, this.rank) + AT_RANK_M);
    }
    this.#settle(progress, fix);
  }

  /**
   * Says whether a fresh route would change the next turn too late for the driver.
   * @type {(fresh: Guide, progress: string) => boolean}
   */
  #wouldUpset(fresh, progress) {
    const old = this.activeGuide;
    if (!old || old.isByStops || this.now() - this.#guidedSinceMs > MAX_KEPT_MS) return false;
    if (progress === "off") return true;
    if (old.answer.advice?.action !== fresh.answer.advice?.action) return false;
    const [promised] = old.maneuvers;
    const [next] = fresh.maneuvers;
    if (!promised || !next || promised.key === next.key) return false;
    const isPromised = promised.turn !== "arrive" && promised.metres <= PROMISED_TURN_M;
    return isPromised || next.metres <= SUDDEN_TURN_M;
  }
}
