// The types that the pages share, including the parts of the service's answers that they read.

export type { View } from "./view.js";
export type Place = { lat: number; lon: number };
export type Pixel = { x: number; y: number };
export type Box = { left: number; top: number; width: number; height: number };
export type Bounds = { south: number; west: number; north: number; east: number };
export type Point = Place & { id: string; name?: string; probability: number; queue?: boolean };
export type Stop = Point & { cumulative_m?: number; cumulative_s?: number };
export type Problem = {
  code: string;
  detail: string;
  field?: string;
  needed_m?: number;
  needed_s?: number;
};
/** `path` has no leading slash. A JSON `body` makes the call a POST, unless `method` is given. */
export type Call = { path: string; body?: string; method?: string };

export type RoadClass = "motorway" | "main" | "minor" | "service";
export type StreetStyle = { class: RoadClass; name: string; is_one_way: boolean };
/** A run is a nearly straight stretch of street, on which a name can lie. */
export type Run = StreetStyle & { from: Pixel; to: Pixel };
/** A tile's coordinates go from 0 to 1, and a placed tile says where that is in pixels. */
export type StreetTile = { paths: Map<RoadClass, Path2D>; runs: Run[] };
export type PlacedTile = StreetTile & { left: number; top: number; side: number };
/** Street names are written `size` pixels high, and keep clear of the `covered` spots. */
export type NameOptions = { size: number; covered: Pixel[] };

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
  has_osrm: boolean;
  max_probability: number;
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
