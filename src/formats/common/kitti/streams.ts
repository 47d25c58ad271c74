import { compose, type Pose, poseFromRotation } from "../../../geometry/pose";
import { messageOf } from "../../../io/errors";
import { type FileRef, stemOf } from "../../../io/file";
import type { CameraFrame } from "../../../recording/model";
import type { OpenContext } from "../../format";
import { sharedImageSize } from "../imageSize";
import { IMAGE_EXTENSIONS, type NumberedFiles, reportMissingFrames } from "../numberedFiles";
import { CAMERA_NUMBERS, type Calibration, type CameraModel } from "./calibration";
import type { MergedFolder } from "./downloads";

/** One sensor's folder. */
export interface Stream {
  id: string;
  files: NumberedFiles;
}

/** Where there is no clock, frames are numbered at the lidar's 10 Hz. */
export const PERIOD_US = 100_000;

export function numberedTimeUs(frame: number): number {
  return frame * PERIOD_US;
}

/** A vehicle's axes at the reference camera, for sets that have neither scans nor the lidar's calibration. */
export const REFERENCE_FROM_VEHICLE: Pose = poseFromRotation([0, -1, 0, 0, 0, -1, 1, 0, 0]);

/** The cameras that have images in `<prefix><0 to 9>/<inner>`. */
export async function cameraStreams(folder: MergedFolder, prefix: string, inner = ""): Promise<Stream[]> {
  const ids = CAMERA_NUMBERS.map((index) => `${prefix}${index}`);
  const streams = ids.map(async (id) => ({ id, files: await folder.numbered(`${id}/${inner}`, IMAGE_EXTENSIONS) }));
  return (await Promise.all(streams)).filter((stream) => stream.files.size > 0);
}

/** An instant for each file that has a time. */
export function framesOf(
  files: NumberedFiles,
  timeOf: (frame: number) => number | undefined,
  describe: (frame: number, file: FileRef) => Partial<CameraFrame> = () => ({}),
): CameraFrame[] {
  const frames = [...files].flatMap(([frame, file]) => {
    const timeUs = timeOf(frame);
    if (timeUs === undefined) return [];
    return { startUs: timeUs, endUs: timeUs, name: stemOf(file.path), stored: file, ...describe(frame, file) };
  });
  return frames.sort((a, b) => a.startUs - b.startUs);
}

export function reportMissing(streams: Stream[], listed: number, context: OpenContext): void {
  const present = streams.filter(({ files }) => files.size > 0);
  reportMissingFrames(
    context,
    present.map(({ id, files }) => ({ id, present: files.size, listed })),
  );
}

export interface MountedCamera {
  lens: CameraModel["lens"];
  /** Left out where the calibration does not tie the cameras to the target. */
  targetFromCamera?: Pose;
}

/** A camera's lens and mount, or a problem that says why it has none. Its id ends in its number. */
export async function mountCamera(
  { id, files }: Stream,
  modelOf: Calibration["camera"] | undefined,
  targetFromReference: Pose | undefined,
  context: OpenContext,
): Promise<MountedCamera | undefined> {
  const size = modelOf && (await sharedImageSize(files.values(), context));
  if (!modelOf || !size) return undefined;
  try {
    const { lens, referenceFromCamera } = modelOf(Number(id.at(-1)), size);
    return { lens, targetFromCamera: targetFromReference && compose(targetFromReference, referenceFromCamera) };
  } catch (error) {
    context.problem(`${id} has no overlays: ${messageOf(error)}.`);
    return undefined;
  }
}
