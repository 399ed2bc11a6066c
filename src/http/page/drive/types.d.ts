// The types of the driver's page.

import type * as shared from "../shared/types.js";
import type { Place, Stop } from "../shared/types.js";
import type english from "./strings-en.js";

export type * from "../shared/types.js";

export type Mode = "cruising" | "homeward" | "occupied" | "home";
export type Phrase = keyof typeof english;

/** With a driver's key, the status names the cab and leaves out most else. */
export type Status = shared.Status & { cab_id?: string };
export type Rank = Place & { name?: string; id: string; radius_m: number; wait_s: number };
export type Answer = shared.Answer & {
  index_version: string;
  advice?: { action: "cruise" | "queue" | "return"; rank?: Rank };
  arrival?: { at: string; late_s: number; direct: boolean; limit: number };
};

export interface Service {
  recommend(trip: object): Promise<Answer>;
  forgetCab(): Promise<void>;
}

/** What is fixed when the driver heads home. */
export interface HomeTrip {
  home: Place;
  /** This is by the service's clock. It is absent until the service has been asked. */
  arriveBy?: string;
  /** The rest of the trip may be this long. At 0, only the direct way is left. */
  leftM?: number;
  isBeyondMap?: boolean;
  hasLeftMap?: boolean;
}

export type ShiftState = { mode: Mode; trip?: HomeTrip; savedMs: number };
export type ShiftStore = { load(): ShiftState | undefined; save(state: ShiftState): void };

export type Reading = Pick<
  GeolocationCoordinates,
  "latitude" | "longitude" | "accuracy" | "speed" | "heading"
>;
/** A position with its accuracy in metres, which is 0 for one from the address. */
export type Fix = Place & {
  accuracy: number;
  isMoving: boolean;
  heading?: number;
  speedMps?: number;
};

/** A turn, or the way to a stop where there are no turns. */
export interface Maneuver {
  /** The same maneuver has the same key in every route. */
  key: string;
  turn: string;
  street: string;
  exit?: number;
  metres: number;
  /** A pointer without a stop's number points home. */
  pointer?: { bearing: number; degreesRight: number; stopNumber?: number };
}

/** The banner shows an instruction. `sign` is a kind of turn, or an angle from straight ahead. */
export interface Instruction {
  headline: string;
  action?: string;
  metres?: number;
  sign?: string | number;
  then?: string;
}

/** A stop that is still to come, its number on the route, and the metres to it. */
export type StopAhead = Stop & { number: number; metres: number };

/** Follows a cab along one route. */
export interface Guide {
  /** Takes the cab's new position, and says whether it is still on the route or at its end. */
  follow(fix: Fix): "on" | "off" | "finished";
  readonly answer: Answer;
  /** The cab is drawn here, which may be on the line rather than at the fix. */
  readonly cab: Fix;
  /** A fresh route is asked for from here. */
  readonly start: Place & { heading?: number };
  /** These are the next maneuver and the one after it, as far as there are any. */
  readonly maneuvers: Maneuver[];
  readonly stops: StopAhead[];
  /** This is set if the driver finds the way to each stop alone, and so needs them listed. */
  readonly isByStops: boolean;
  /** `near` is the line to drive now, and `far` a stretch of what comes after it. */
  readonly lines: { near: Place[]; far: Place[] };
}
