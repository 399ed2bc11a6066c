// The parts of the service's answers that the map reads, and the map's own shapes.

export type Place = { lat: number; lon: number };
export type Pixel = { x: number; y: number };
export type Bounds = { south: number; west: number; north: number; east: number };
export type Point = Place & { id: string; name?: string; probability: number; queue?: boolean };
export type Stop = Point & { cumulative_m?: number; cumulative_s?: number };
export type Problem = import("./api.js").Problem;

export interface Period {
  name: string;
  days: string[];
  start: string | null;
  end: string | null;
  next_at: string | null;
  has_wait_probabilities: boolean;
}

export interface Status {
  ready: boolean;
  building: { stage: string; fraction: number } | null;
  last_failure: { detail: string } | null;
  index_version: string;
  built_at: string;
  has_wait_probabilities: boolean;
  default_max_distance_m: number;
  max_distance_limit_m: number;
  default_max_time_s: number;
  max_time_limit_s: number;
  period: string | null;
  timezone: string | null;
  periods: Period[];
  backdrop: Bounds | null;
}

export interface Answer {
  route: Stop[];
  ptd_m?: number;
  ptt_s?: number;
  ptw_s?: number;
  lower_bound_m?: number;
  lower_bound_s?: number;
  pickup_probability: number;
  optimal: boolean;
}

/** The request fields that all cabs on the map share. */
export interface Terms {
  objective?: string;
  max_distance_m?: number;
  max_time_s?: number;
  wait_s?: number;
  max_stops?: number;
  destination?: string;
  exclude?: string[];
  at?: string;
}

/** Its costs are in the unit of the plan. */
export interface Route {
  stops: Stop[];
  line: Place[];
  cost: number;
  lowerBound: number;
  chance: number;
  proven: boolean;
}

export interface Plan {
  unit: "m" | "s";
  /** For each cab, in order. */
  outcomes: (Route | Problem)[];
  /** For several cabs: their summed cost, and that sum had each asked alone. */
  fleet?: { total: number; independent: number };
  /** The index and period that it came from. */
  basis: { index_version: string; period?: string | null };
}
