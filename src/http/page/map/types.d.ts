// The types of the map page.

import type { Line } from "../shared/line.js";
import type { Answer, Place, Problem, Stop } from "../shared/types.js";

export type * from "../shared/types.js";
export type { Dots } from "./dots.js";
export type { Scene } from "./scene.js";

/** A cab that the user placed. It keeps its number when others are removed. */
export type Cab = Place & { number: number };
export type Action = "cruise" | "queue" | "return";
export type Rank = {
  id: string;
  name?: string;
  wait_s: number;
  wait_low_s: number;
  wait_high_s: number;
};
export type Advice = { action: Action; rank?: Rank };
export type AdvisedAnswer = Answer & { advice?: Advice };

/** A cab that the service remembers, as `GET /cabs` lists it. */
export interface LiveCab {
  cab_id: string;
  asked_at: string;
  action: Action;
  rank?: string;
  expected?: Place & { at_end: boolean };
}

export type DataVersion = { index_version: string; period?: string | null };

/** The request fields that all cabs on the map share. */
export interface RequestFields {
  objective?: string;
  max_distance_m?: number;
  max_time_s?: number;
  wait_s?: number;
  max_stops?: number;
  destination?: string;
  destination_lat?: number;
  destination_lon?: number;
  alternatives?: number;
  advice?: boolean;
  exclude?: string[];
  geometry?: boolean;
  at?: string;
}

/** A route's costs are in the unit of its plan. */
export interface Route {
  /** `along` is in metres, and `emptyChance` is the chance of arriving with no fare yet. */
  stops: (Stop & { along: number; emptyChance: number })[];
  line: Line;
  /** This is the destination, if one was asked for. */
  finish?: Place;
  /** These legs are straight lines, although the service has streets or OSRM. */
  guessedLegs: ("first" | "last")[];
  advice?: Advice;
  cost: number;
  lowerBound: number;
  chance: number;
  proven: boolean;
}

export interface Plan {
  unit: "m" | "s";
  /** A fleet has one outcome for each cab. One cab has its best route, then the alternatives. */
  outcomes: (Route | Problem)[];
  /** Each outcome is shown with this number: its cab's, or its place among the alternatives. */
  numbers: number[];
  /** A fleet's summed cost is `total`, and would be `independent` had each cab asked alone. */
  fleet?: { total: number; independent: number };
  version: DataVersion;
}
