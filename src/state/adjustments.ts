import { type Adjustment, adjustmentPatches } from "../recording/adjustment";
import type { Outline } from "../recording/model";
import { applyPatches, type Patch, patchesKey } from "../recording/patches";
import { type Codec, listOf, number } from "./codecs";
import { optional, type SettingValues, valueIn } from "./settings";

export const NO_ADJUSTMENT: Adjustment = { timeOffsetUs: 0, rotationDeg: [0, 0, 0], shiftM: [0, 0, 0] };

const values = listOf(number(-1e9, 1e9));

/** Time offset, three rotations, three shifts and, where it is changed, the readout time. */
const codec: Codec<Adjustment> = {
  parse(text): Adjustment | undefined {
    const parsed = values.parse(text) ?? [];
    const [timeOffsetUs, rx, ry, rz, x, y, z, readoutUs] = parsed;
    if (parsed.length < 7 || parsed.length > 8 || readoutUs < 0) return undefined;
    return { timeOffsetUs, rotationDeg: [rx, ry, rz], shiftM: [x, y, z], readoutUs };
  },
  format: ({ timeOffsetUs, rotationDeg, shiftM, readoutUs }) =>
    values.format([timeOffsetUs, ...rotationDeg, ...shiftM, ...(readoutUs === undefined ? [] : [readoutUs])]),
};

/** The what-if controls of each sensor. */
export const WHAT_IF = optional("whatif", codec, { perSensor: true, ofSequence: true });

export function changesAnything(adjustment: Adjustment | undefined): adjustment is Adjustment {
  return adjustment !== undefined && codec.format(adjustment) !== codec.format(NO_ADJUSTMENT);
}

export interface Trial {
  patches: readonly Patch[];
  recording: Outline;
}

const latestTrials = new WeakMap<Outline, Trial & { key: string }>();
const NO_PATCHES: readonly Patch[] = [];

/** A recording under its What If settings. It and its patches keep their identity while those stay the same. */
export function trialOf(opened: Outline, values: SettingValues): Trial {
  const patches = opened.sensors.flatMap(({ id }) =>
    adjustmentPatches(id, valueIn(values, WHAT_IF, id) ?? NO_ADJUSTMENT),
  );
  // A wipe asks for both at once, so the recording as it was opened must not push the other out.
  if (patches.length === 0) return { patches: NO_PATCHES, recording: opened };
  const key = patchesKey(patches);
  const latest = latestTrials.get(opened);
  if (latest?.key === key) return latest;
  const trial = { key, patches, recording: applyPatches(opened, patches) };
  latestTrials.set(opened, trial);
  return trial;
}
