import type { Outline } from "../recording/model";
import { type Patch, patchesAffecting, patchesKey } from "../recording/patches";
import { camerasOf } from "../recording/sensors";

/** The parts of a recording, of those that a patch can change, from which something is computed. */
export interface Dependencies {
  /** Their poses, clocks and lenses, by id. */
  sensors?: string[];
  allCameras?: boolean;
  /** The cameras of which only the lens matters. */
  lenses?: string[];
  cuboids?: boolean;
}

/** Patches over a recording, with the text that stands for them in keys. */
export class PatchSet {
  readonly hash: string;

  /** Without the recording, every patch is taken to affect everything. */
  constructor(
    private readonly recording: Outline | undefined,
    readonly all: readonly Patch[],
  ) {
    this.hash = patchesKey(all);
  }

  affecting({ sensors = [], allCameras, lenses = [], cuboids }: Dependencies): PatchSet {
    const { recording, all } = this;
    if (!recording || all.length === 0) return this;
    const ids = allCameras ? [...sensors, ...camerasOf(recording).map(({ id }) => id)] : sensors;
    const placing = ids.length > 0 || cuboids ? patchesAffecting(recording, all, ids, { cuboids }) : [];
    const optical = patchesAffecting(recording, all, lenses).filter(({ kind }) => kind === "lens");
    return new PatchSet(
      recording,
      all.filter((patch) => placing.includes(patch) || optical.includes(patch)),
    );
  }
}
