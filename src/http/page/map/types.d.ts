// The map's own shapes.

import type { Line } from "../shared/line.js";
import type { Place, Problem, Stop } from "../shared/types.js";

export type * from "../shared/types.js";

/** The request fields that all cabs on the map share. */
export interface Terms {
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
  at?: string;
}

/** Its costs are in the unit of the plan. */
export interface Route {
  /** With how far along the line each lies, and the chance of arriving there with no fare yet. */
  stops: (Stop & { along: number; empty: number })[];
  line: Line;
  /** Where it ends, if that is no stop. */
  finish?: Place;
  cost: number;
  lowerBound: number;
  chance: number;
  proven: boolean;
}

export interface Plan {
  unit: "m" | "s";
  /** For each cab of a fleet, in order. For one cab, its best route and then the alternatives. */
  outcomes: (Route | Problem)[];
  /** For several cabs: their summed cost, and that sum had each asked alone. */
  fleet?: { total: number; independent: number };
  /** The index and period that it came from. */
  basis: { index_version: string; period?: string | null };
}
