import type { CameraAdjustment } from "../recording/poses";
import { type Codec, listOf, number } from "./codecs";
import type { Moment } from "./moment";
import { optional } from "./settings";

export const NO_ADJUSTMENT: CameraAdjustment = { timeOffsetUs: 0, rotationDeg: [0, 0, 0], shiftM: [0, 0, 0] };

const values = listOf(number(-1e9, 1e9));

/** Time offset, three rotations, three shifts and, where it is changed, the readout time. */
const codec: Codec<CameraAdjustment> = {
  parse(text): CameraAdjustment | undefined {
    const parsed = values.parse(text) ?? [];
    const [timeOffsetUs, rx, ry, rz, x, y, z, readoutUs] = parsed;
    if (parsed.length < 7 || parsed.length > 8 || readoutUs < 0) return undefined;
    return { timeOffsetUs, rotationDeg: [rx, ry, rz], shiftM: [x, y, z], readoutUs };
  },
  format: ({ timeOffsetUs, rotationDeg, shiftM, readoutUs }) =>
    values.format([timeOffsetUs, ...rotationDeg, ...shiftM, ...(readoutUs === undefined ? [] : [readoutUs])]),
};

/** The what-if controls of each camera. */
export const WHAT_IF = optional("whatif", codec, { perSensor: true, ofSequence: true });

export function changesAnything(adjustment: CameraAdjustment | undefined): adjustment is CameraAdjustment {
  return adjustment !== undefined && codec.format(adjustment) !== codec.format(NO_ADJUSTMENT);
}

export function adjustmentOf(moment: Moment, cameraId: string): CameraAdjustment | undefined {
  const adjustment = moment.get(WHAT_IF, cameraId);
  return changesAnything(adjustment) ? adjustment : undefined;
}
