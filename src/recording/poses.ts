import { lensOf } from "../geometry/lenses";
import { compose, invert, isFinitePose, type Pose } from "../geometry/pose";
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

/** The frame that a sensor is mounted on, and that its frames' `worldFromRig` places. */
export function rigFrameOf(recording: Outline, sensor: Sensor<unknown>): string {
  return sensor.rigFrame ?? recording.rigFrame ?? poseFrameOf(sensor);
}

function corrected({ correction }: Sensor<unknown>, pose: Pose | undefined): Pose | undefined {
  return pose && correction ? compose(pose, correction) : pose;
}

/** The time at which the dataset states a frame's own pose and calibration. */
function statedUs(frame: Frame<unknown>): number {
  return (frame.stated ?? frame).endUs;
}

/**
 * A pose stated for a frame, moved to another time as the trajectory moves. It stays where the frame lies on no
 * trajectory, and is lost where that ends before the other time.
 */
function carried(
  recording: Outline,
  sensor: Sensor<unknown>,
  pose: Pose,
  fromUs: number,
  toUs: number,
): Pose | undefined {
  if (fromUs === toUs || recording.independentFrames) return pose;
  const graph = poseGraphOf(recording);
  for (const rig of [sensor.rigFrame, recording.rigFrame, poseFrameOf(sensor)]) {
    if (rig === undefined) continue;
    const [from, to] = [fromUs, toUs].map((timeUs) => graph.pose(recording.worldFrame, rig, timeUs, fromUs));
    if (from) return to && compose(to, invert(from), pose);
  }
  return pose;
}

/** A sensor's pose for one of its frames, at the frame's end unless a time is given. */
export function worldFromSensor(
  recording: Outline,
  sensor: Sensor<unknown>,
  frame: Frame<unknown>,
  timeUs = frame.endUs,
): Pose | undefined {
  const frameUs = statedUs(frame);
  const rig = frame.worldFromRig;
  if (rig === null || (rig && !isFinitePose(rig))) return undefined;
  const target = rig ? rigFrameOf(recording, sensor) : recording.worldFrame;
  const pose = corrected(sensor, poseGraphOf(recording).pose(target, poseFrameOf(sensor), timeUs, frameUs));
  if (!pose || !rig) return pose;
  const moved = carried(recording, sensor, rig, frameUs, timeUs);
  return moved && compose(moved, pose);
}

export interface Mount {
  /** The rig's frame or, for a sensor that is on no rig, the world's. */
  target: string;
  /** The sensor's id. */
  source: string;
  targetFromSource: Pose;
  onRig: boolean;
}

/** Where a sensor sits on its rig at one of its frames, as the dataset and the patches state it. */
export function mountOf(recording: Outline, sensor: Sensor<unknown>, frameIndex: number): Mount | undefined {
  const frame: Frame<unknown> | undefined = sensor.frames[frameIndex];
  const [rig, own] = [rigFrameOf(recording, sensor), poseFrameOf(sensor)];
  const graph = poseGraphOf(recording);
  const onRig = rig === own ? rig === recording.rigFrame : graph.edgesBetween(rig, own) !== undefined;
  const timeUs = frame?.endUs ?? recording.startUs;
  const targetFromSource = onRig
    ? corrected(sensor, graph.pose(rig, own, timeUs, frame ? statedUs(frame) : timeUs))
    : frame && worldFromSensor(recording, sensor, frame);
  return targetFromSource && { target: onRig ? rig : recording.worldFrame, source: sensor.id, targetFromSource, onRig };
}

/** Undefined where the frame has no lens or no pose. */
export function exposureOf(recording: Outline, camera: Camera<unknown>, frameIndex: number): Exposure | undefined {
  const frame = camera.frames[frameIndex];
  const spec = frame?.lens ?? camera.lens;
  if (!frame || !spec) return undefined;
  const start = worldFromSensor(recording, camera, frame, frame.startUs);
  const end = worldFromSensor(recording, camera, frame, frame.endUs);
  if (!start || !end) return undefined;
  return { lens: lensOf(spec), shutter: camera.shutter, worldFromCameraAtStart: start, worldFromCameraAtEnd: end };
}
