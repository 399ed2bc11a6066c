// The shapes of the driver's page.

import type { Place, Stop } from "../shared/types.js";

export type * from "../shared/types.js";

/** Where the phone is, the way that it is moving if known, and how far off the place may be. */
export type Fix = Place & { heading?: number; accuracy: number };

/** What the banner says. `sign` is a kind of turn, or an angle from straight ahead. */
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
  /** Where to draw the cab. */
  readonly cab: Fix;
  readonly instruction: Instruction;
  readonly stops: StopAhead[];
  /** Whether the driver finds the way to each stop alone, and so needs them listed. */
  readonly isByStops: boolean;
  /** The line to drive now, and a stretch of what comes after it. */
  readonly lines: { near: Place[]; far: Place[] };
}
