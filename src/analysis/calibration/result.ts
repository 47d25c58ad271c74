import type { Vec3 } from "../../geometry/pose";
import { type Adjustment, adjustmentPatches } from "../../recording/adjustment";
import type { Patch } from "../../recording/patches";
import type { MountPatch } from "../../recording/patching/patch";

export const PARTS = ["rotation", "translation", "time"] as const;
export type Part = (typeof PARTS)[number];

/** One standard deviation, about and along the sensor's own x, y and z. Null for what was left as it was. */
export interface Sigma {
  rotationDeg: (number | null)[];
  translationM: (number | null)[];
  timeOffsetUs: number | null;
}

/** A pixel where a point of a sweep belongs. */
export interface Pair {
  /** The camera's frame. */
  frame: number;
  /** The point's `index` in the sweep that is nearest to that frame. */
  index: number;
  /** In the calibration's own convention, as `export projection` writes pixels. */
  u: number;
  v: number;
}

export interface PairResidual {
  /** Null where the point does not project at all. */
  residualPx: number | null;
  /** It disagrees with the others, and was not used. */
  wrong: boolean;
}

export interface Solved {
  status: "solved";
  id: string;
  /** The lidar that it was compared with; left out for a lidar against the poses. */
  against?: string;
  solved: Part[];
  /** On top of the recording as it was given, with its patches. All zero where there is a `mount`. */
  adjustment: Adjustment;
  /** The first mount of a camera that had none. It is measured from the lidar with any correction that that has. */
  mount?: MountPatch;
  sigma: Sigma;
  /** The median angle by which the change moves the points, and how uncertain their new places are. */
  movedDeg: number;
  overlaySigmaDeg: number;
  /** The sensor's frames that were used. */
  frames: number[];
  /** The alignment score on frames that the solution was found without. */
  heldOut?: { frames: number[]; before: number; after: number };
  /** In the order of the pairs that were given. */
  pairs?: PairResidual[];
  /** Whole sentences: what was left as it was and why, and what the result assumes. */
  notes: string[];
}

export interface Declined {
  status: "declined";
  id: string;
  reason: string;
}

/** Plain data, so it passes between threads. */
export type Calibration = Solved | Declined;

export interface CalibrationRequest {
  /** A camera or a lidar. */
  sensorId: string;
  /** The lidar to compare it with. By default, for a camera the one that it sees most of; for a lidar the first other that overlaps, else the poses. */
  againstId?: string;
  /** By default all three; for pairs, rotation and translation. */
  solve?: Part[];
  /** For a camera: solves these instead of comparing its images. */
  pairs?: Pair[];
}

export function declined(id: string, reason: string): Declined {
  return { status: "declined", id, reason };
}

/** What to apply after the patches that the recording had when it was solved. */
export function patchesOf({ id, mount, adjustment }: Solved): Patch[] {
  return [...(mount ? [mount] : []), ...adjustmentPatches(id, adjustment)];
}

/** Degrees about a sensor's x, y and z, metres along them, and milliseconds. */
export type Trial = Float64Array;

export const PARAMETERS = 7;
export const SHIFT = 3;
export const TIME = 6;

/** How far off a calibration usually is, where it is off: one standard deviation of each parameter. */
export const PRIOR = [5, 5, 5, 0.12, 0.12, 0.12, 50];

export function noChange(): Trial {
  return new Float64Array(PARAMETERS);
}

export function partOf(parameter: number): Part {
  return PARTS[Math.floor(parameter / 3)];
}

export function parametersOf(parts: readonly Part[]): number[] {
  return [...noChange().keys()].filter((parameter) => parts.includes(partOf(parameter)));
}

export function trialOf({ rotationDeg, shiftM, timeOffsetUs }: Adjustment): Trial {
  return Float64Array.of(...rotationDeg, ...shiftM, timeOffsetUs / 1000);
}

export function adjustmentOf(trial: Trial): Adjustment {
  return {
    rotationDeg: [...trial.subarray(0, SHIFT)] as Vec3,
    shiftM: [...trial.subarray(SHIFT, TIME)] as Vec3,
    timeOffsetUs: Math.round(trial[TIME] * 1000) + 0,
  };
}

export function sigmaOf(deviations: ArrayLike<number>, free: readonly number[]): Sigma {
  const of = (parameter: number): number | null => (free.includes(parameter) ? deviations[parameter] : null);
  return {
    rotationDeg: [0, 1, 2].map(of),
    translationM: [3, 4, 5].map(of),
    timeOffsetUs: free.includes(TIME) ? Math.round(deviations[TIME] * 1000) : null,
  };
}

export function partsIn(free: readonly number[]): Part[] {
  return PARTS.filter((part) => free.some((parameter) => partOf(parameter) === part));
}
