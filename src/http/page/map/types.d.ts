// The types of the map page.

import type { Line } from "../shared/line.js";
import type { Place, Problem, Stop } from "../shared/types.js";

export type * from "../shared/types.js";
export type { Dots } from "./dots.js";
export type { Scene } from "./scene.js";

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
  exclude?: string[];
  geometry?: boolean;
  at?: string;
}

/** A route's costs are in the unit of its plan. */
export interface Route {
  /** `along` is in metres, and `emptyChance` is the chance of arriving with no fare yet. */
  stops: (Stop & { along: number; emptyChance: number })[];
  line: Line;
  /** The route ends here, if its end is not a stop. */
  finish?: Place;
  cost: number;
  lowerBound: number;
  chance: number;
  proven: boolean;
}

export interface Plan {
  unit: "m" | "s";
  /** A fleet has one outcome for each cab. One cab has its best route, then the alternatives. */
  outcomes: (Route | Problem)[];
  /** A fleet's summed cost is `total`, and would be `independent` had each cab asked alone. */
  fleet?: { total: number; independent: number };
  version: DataVersion;
}
