/** What each kind of fault is called, the worst first. */
export const FAULTS = {
  empty: "Empty",
  offset: "Off its points",
  floating: "Floats",
  jump: "Jump",
  flip: "Flip",
  size: "Size",
  gap: "Gap",
} as const;

export type FaultKind = keyof typeof FAULTS;

export interface Fault {
  kind: FaultKind;
  /** Of the box that is wrong, or that is missing. */
  timeUs: number;
  /** Metres for a jump, an offset and floating; degrees for a flip; a factor for size; a count of annotations or rays. */
  amount: number;
}

/** All that is measured of one track. Health and the table of tracks both read this. */
export interface TrackMeasures {
  /** Its place in the recording's tracks. */
  track: number;
  /** Annotations that it lacks between its first and its last, whether or not the object was hidden. */
  missing: number;
  /** The largest ratio between two of its lengths, widths or heights. */
  sizeFactor: number;
  /** The median over the measured sweeps. */
  points?: number;
  /** The furthest that a box lies off its points or above the ground, where that is a fault; else 0, if it has points enough. */
  misfitM?: number;
  /** In order of time. */
  faults: Fault[];
}

export interface SurveyOptions {
  /** The tracks of these sources; by default, of all. */
  sources?: string[];
  everySweep?: boolean;
}

export interface TrackSurvey {
  tracks: TrackMeasures[];
  /** The lidar that the fit was measured with. */
  lidarId?: string;
  /** How many of its annotated sweeps were measured, and how many there are. */
  sweeps: [measured: number, annotated: number];
  boxes: number;
  emptyBoxes: number;
}

/** Goes on from the track's name. */
export function describeFault({ kind, amount }: Fault): string {
  const metres = `${amount.toFixed(1)} m`;
  return {
    empty: "has no point inside, and the lidar sees straight through it",
    offset: `lies about ${metres} off its points`,
    floating: `floats about ${metres} above the ground`,
    jump: `jumps by ${metres}`,
    flip: `flips its heading by ${amount.toFixed(0)}°`,
    size: `changes its size by a factor of ${amount.toFixed(2)}`,
    gap: `lacks ${amount} ${amount === 1 ? "annotation" : "annotations"}`,
  }[kind];
}
