// The parts of the service's answers that the pages read.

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
  has_streets: boolean;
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
  distance_m: number;
  duration_s: number;
  first_leg: string;
  last_leg?: Place & { source: string };
  polyline6: string;
  directions?: Step[];
  alternatives?: Answer[];
}

export type Step = Place & { turn: string; exit?: number; street: string; distance_m: number };
