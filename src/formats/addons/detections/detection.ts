import { isFinitePose, type Pose, type Vec3 } from "../../../geometry/pose";
import type { CuboidsPatch } from "../../../recording/patching/patch";

/** One box as its file states it. */
export interface Detection {
  classId: string;
  /** Left out where nothing joins it to the boxes of other frames. */
  trackId?: string;
  frameFromBox: Pose;
  size: Vec3;
  score?: number;
}

/** All that was found at one time, which may be nothing. */
export interface DetectedFrame {
  /** What its file calls it. */
  name: string;
  timeUs: number;
  poseTimeUs?: number;
  detections: Detection[];
}

export interface DetectionSet {
  /** Tells it from the other sets of its file. */
  part?: string;
  /** The sensor or the pose frame that its boxes are in. */
  frame: string;
  frames: DetectedFrame[];
}

export interface ReadDetections {
  dialect: string;
  sets: DetectionSet[];
  /** The boxes are in the world that the dataset states, whatever trajectory is laid over it. */
  inStatedWorld?: boolean;
  /** What of the input belongs to no frame of this recording, such as "12 files". */
  elsewhere?: string;
}

/** The detections are sound, but of another recording. */
export class NoFrameError extends Error {
  constructor(cause: string) {
    super(`it fits no frame of this recording: ${cause}`);
  }
}

export function checkedDetection(detection: Detection, where: string): Detection {
  const { frameFromBox, size, score = 0 } = detection;
  if (!isFinitePose(frameFromBox)) throw new Error(`${where} has no valid position and rotation`);
  if (!size.every((extent) => extent >= 0 && Number.isFinite(extent))) throw new Error(`${where} has no valid size`);
  if (!Number.isFinite(score)) throw new Error(`${where} has no valid score`);
  return detection;
}

/** A box without an id of its own in its frame is a track by itself, so that it is never interpolated. */
export function patchOf(source: string, { frame, frames }: DetectionSet): CuboidsPatch {
  const cuboids = frames.flatMap(({ name, timeUs, poseTimeUs, detections }) => {
    const uses = new Map<string | undefined, number>();
    for (const { trackId } of detections) uses.set(trackId, (uses.get(trackId) ?? 0) + 1);
    return detections.map(({ classId, trackId, frameFromBox, size, score }, at) => ({
      trackId: trackId && uses.get(trackId) === 1 ? trackId : `${name}#${at}`,
      classId,
      timeUs,
      poseTimeUs,
      frameFromBox,
      size,
      score,
    }));
  });
  return { kind: "cuboids", source, frame, cuboids };
}
