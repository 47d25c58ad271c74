import type { Pose } from "../../../geometry/pose";
import { mapLimited } from "../../../io/concurrency";
import type { OpenContext } from "../../format";
import type { NumberedFiles } from "../numberedFiles";
import { readEach } from "../readRows";
import { type Calibration, parseCalibration } from "./calibration";
import { type MountedCamera, mountCamera, type Stream } from "./streams";

/** One file per frame. Thousands of frames share a handful of texts, and equal texts give the same object. */
export function readFrameCalibrations(files: NumberedFiles, context: OpenContext): Promise<Map<number, Calibration>> {
  const known = new Map<string, Calibration>();
  const parse = (text: string): Calibration => {
    const calibration = known.get(text) ?? parseCalibration(text);
    known.set(text, calibration);
    return calibration;
  };
  return readEach(files, "calibrations", parse, context);
}

/** Each frame's lens and mount. Images of one calibration have one size, so only one of them is looked at. */
export async function mountPerFrame(
  { id, files }: Stream,
  calibrations: Map<number, Calibration>,
  targetFromReference: (calibration: Calibration) => Pose | undefined,
  context: OpenContext,
): Promise<Map<number, MountedCamera>> {
  const groups = new Map<Calibration, NumberedFiles>();
  for (const [frame, file] of files) {
    const calibration = calibrations.get(frame);
    if (calibration) groups.set(calibration, (groups.get(calibration) ?? new Map()).set(frame, file));
  }
  const mounts = new Map<number, MountedCamera>();
  await mapLimited([...groups], 16, async ([calibration, group]) => {
    const mounted = await mountCamera(
      { id, files: group },
      calibration.camera,
      targetFromReference(calibration),
      context,
    );
    if (mounted) for (const frame of group.keys()) mounts.set(frame, mounted);
  });
  return mounts;
}
