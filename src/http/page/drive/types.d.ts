// The types of the driver's page.

import type { Place, Stop } from "../shared/types.js";

export type * from "../shared/types.js";

export type Mode = "cruising" | "homeward" | "occupied" | "home";

/** A position from the phone, with its heading if known, and its accuracy in metres. */
export type Fix = Place & { heading?: number; accuracy: number };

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
  /** The cab is drawn here, which may be on the line rather than at the fix. */
  readonly cab: Fix;
  readonly instruction: Instruction;
  readonly stops: StopAhead[];
  /** This is set if the driver finds the way to each stop alone, and so needs them listed. */
  readonly isByStops: boolean;
  /** `near` is the line to drive now, and `far` a stretch of what comes after it. */
  readonly lines: { near: Place[]; far: Place[] };
}
