import { lensOf } from "../geometry/lenses";
import { compose, isFinitePose, type Pose, poseFromEuler, type Vec3 } from "../geometry/pose";
import { type PoseEdge, PoseGraph } from "../geometry/poseGraph";
import type { Exposure } from "../geometry/projector";
import type { Camera, Frame, Outline, Sensor } from "./model";

const graphs = new WeakMap<PoseEdge[], PoseGraph>();

export function poseGraphOf({ poseEdges }: Pick<Outline, "poseEdges">): PoseGraph {
  let graph = graphs.get(poseEdges);
  if (!graph) {
    graph = new PoseGraph(poseEdges);
    graphs.set(poseEdges, graph);
  }
  return graph;
}

export function poseFrameOf(sensor: Sensor<unknown>): string {
  return sensor.poseFrame ?? sensor.id;
}

export function worldFromRig(recording: Outline, timeUs: number): Pose | undefined {
  const { rigFrame, worldFrame } = recording;
  return rigFrame === undefined ? undefined : poseGraphOf(recording).pose(worldFrame, rigFrame, timeUs);
}

/** A sensor's pose for one of its frames, at the frame's end unless a time is given. */
export function worldFromSensor(
  recording: Outline,
  sensor: Sensor<unknown>,
  frame: Frame<unknown>,
  timeUs = frame.endUs,
): Pose | undefined {
  const own = frame.worldFromSensor;
  if (own !== undefined) return own && isFinitePose(own) ? own : undefined;
  return poseGraphOf(recording).pose(recording.worldFrame, poseFrameOf(sensor), timeUs);
}

/** A trial change to a camera's calibration and timing. */
export interface CameraAdjustment {
  timeOffsetUs: number;
  /** Replaces the frame's duration, about its middle. */
  readoutUs?: number;
  /** About the camera's own x (right), y (down) and z (forward), applied as Rz Ry Rx. */
  rotationDeg: Vec3;
  /** Along the same axes. */
  shiftM: Vec3;
}

/** Camera-from-adjusted-camera: what the mount is multiplied by, on the right. */
export function adjustmentPose({ rotationDeg, shiftM }: CameraAdjustment): Pose {
  const [x, y, z] = rotationDeg.map((degrees) => (degrees * Math.PI) / 180);
  return poseFromEuler(x, y, z, shiftM);
}

/** Undefined where the frame has no lens or no pose. */
export function exposureOf(
  recording: Outline,
  camera: Camera<unknown>,
  frameIndex: number,
  adjustment?: CameraAdjustment,
): Exposure | undefined {
  const frame = camera.frames[frameIndex];
  const spec = frame?.lens ?? camera.lens;
  if (!frame || !spec) return undefined;
  const middleUs = (frame.startUs + frame.endUs) / 2 + (adjustment?.timeOffsetUs ?? 0);
  const halfUs = (adjustment?.readoutUs ?? frame.endUs - frame.startUs) / 2;
  const poseAt = (timeUs: number): Pose | undefined => {
    const pose =
      frame.worldFromSensor && adjustment
        ? carried(recording, frame, timeUs)
        : worldFromSensor(recording, camera, frame, timeUs);
    return pose && adjustment ? compose(pose, adjustmentPose(adjustment)) : pose;
  };
  const start = poseAt(middleUs - halfUs);
  const end = poseAt(middleUs + halfUs);
  if (!start || !end) return undefined;
  // Trying a readout time on a camera that claims a global shutter asks whether it rolls after all.
  const shutter = camera.shutter === "global" && adjustment?.readoutUs ? "top-to-bottom" : camera.shutter;
  return { lens: lensOf(spec), shutter, worldFromCameraAtStart: start, worldFromCameraAtEnd: end };
}

/** A frame's own pose, moved along with the rig to another time. */
function carried(recording: Outline, frame: Frame<unknown>, timeUs: number): Pose | undefined {
  const { rigFrame, worldFrame } = recording;
  const own = frame.worldFromSensor ?? undefined;
  const then = worldFromRig(recording, timeUs);
  const back = rigFrame === undefined ? undefined : poseGraphOf(recording).pose(rigFrame, worldFrame, frame.endUs);
  return own && then && back && !recording.independentFrames ? compose(then, back, own) : own;
}
