import { compose, invert, isFinitePose, type Pose, poseFromRows } from "../../geometry/pose";
import { dynamicEdge, isMotion, type PoseEdge, PoseGraph, staticEdge } from "../../geometry/poseGraph";
import { InputError } from "../../io/errors";
import type { Outline, Recording, Sensor } from "../model";
import { poseFrameOf, poseGraphOf, rigFrameOf } from "../poses";
import type { MountPatch, TrajectoryPatch } from "./patch";
import { changeSensor, follows, patchedSensor } from "./sensors";

function framesOf(recording: Outline): Set<string> {
  const { worldFrame, rigFrame = worldFrame, sensors } = recording;
  return new Set([worldFrame, rigFrame, ...poseGraphOf(recording).frames, ...sensors.map(poseFrameOf)]);
}

/** The pose frame that a patch means by a sensor's id or a frame's name. */
export function frameNamed(recording: Outline, name: string): string {
  const sensor = recording.sensors.find(({ id }) => id === name);
  return sensor ? poseFrameOf(sensor) : knownFrame(recording, name);
}

function knownFrame(recording: Outline, name: string): string {
  if (framesOf(recording).has(name)) return name;
  throw new InputError(name, "the recording has no such sensor or frame");
}

function unusedFrame(recording: Outline, name: string): string {
  return framesOf(recording).has(name) ? unusedFrame(recording, `${name}'`) : name;
}

/** The edges in use but one. An edge that closed a cycle must not come alive in its place. */
function edgesWithout(recording: Outline, removed: PoseEdge | undefined): PoseEdge[] {
  const { cycleEdges } = poseGraphOf(recording);
  return recording.poseEdges.filter((edge) => edge !== removed && !cycleEdges.includes(edge));
}

function withoutFramePoses<S>(sensor: Sensor<S>): Sensor<S> {
  if (sensor.frames.every((frame) => frame.worldFromRig === undefined)) return sensor;
  return {
    ...sensor,
    frames: sensor.frames.map((frame) => ({ ...frame, worldFromRig: undefined })),
  };
}

export function finitePose(numbers: ArrayLike<number>, subject: string): Pose {
  const pose = poseFromRows(numbers);
  if (!isFinitePose(pose)) throw new InputError(subject, "a pose is not finite, or has no inverse");
  return pose;
}

export function parentOf(recording: Outline, { sensorId, parent }: MountPatch): string {
  const sensor = patchedSensor(recording, sensorId);
  const rig = rigFrameOf(recording, sensor);
  return parent ?? (rig === poseFrameOf(sensor) ? (recording.rigFrame ?? recording.worldFrame) : rig);
}

export function replaceMount<S>(recording: Recording<S>, patch: MountPatch): Recording<S> {
  const { sensorId } = patch;
  const sensor = patchedSensor(recording, sensorId);
  // A rig may be named after a sensor. By default, and for that sensor itself, the name means the rig.
  const carrier = recording.sensors.find(({ id }) => id === patch.parent && id !== sensorId);
  const parent = carrier ? poseFrameOf(carrier) : knownFrame(recording, parentOf(recording, patch));
  const pose = finitePose(patch.parentFromSensor, sensorId);
  const stated = poseFrameOf(sensor);
  const shared =
    stated !== sensorId &&
    recording.sensors.some((other) => !follows(other, sensorId) && poseFrameOf(other) === stated);
  // It needs a frame of its own where it shares one, or is itself its parent's, as a lidar may be the rig's.
  const poseFrame = shared || stated === parent ? unusedFrame(recording, sensorId) : stated;
  const graph = poseGraphOf(recording);
  const [replaced] = graph.edgesBetween(parent, poseFrame) ?? [];
  const [towardsWorld] = graph.edgesBetween(recording.worldFrame, stated) ?? [];
  const kept = edgesWithout(recording, replaced).map((edge) =>
    !shared && poseFrame !== stated && edge.target === stated && edge !== towardsWorld
      ? { ...edge, target: poseFrame }
      : edge,
  );
  const poseEdges = [...kept, staticEdge(poseFrame, parent, pose)];

  // The poses that its frames state are of no use once it has left the rig that they place.
  const rig = rigFrameOf(recording, sensor);
  const toRig = poseGraphOf({ poseEdges }).edgesBetween(rig, parent);
  const stays = rig === stated ? rig === recording.rigFrame : toRig !== undefined && !toRig.some(isMotion);
  const rigFrame = carrier ? rigFrameOf(recording, carrier) : parent === recording.rigFrame ? undefined : parent;
  return changeSensor({ ...recording, poseEdges }, sensorId, (own) => ({
    ...(stays ? own : { ...withoutFramePoses(own), rigFrame }),
    poseFrame,
    correction: undefined,
  }));
}

export function replaceTrajectory<S>(recording: Recording<S>, patch: TrajectoryPatch): Recording<S> {
  const { frame: name = recording.rigFrame, maxGapUs, holdUs } = patch;
  if (name === undefined) throw new Error("The recording has no rig, so a trajectory must say whose path it is.");
  const frame = patch.frame === undefined ? name : frameNamed(recording, name);
  const correction = recording.sensors.find(({ id }) => id === patch.frame)?.correction;
  const samples = patch.samples.map(({ timeUs, pose }) => ({
    timeUs,
    pose: correction ? compose(poseFromRows(pose), invert(correction)) : poseFromRows(pose),
  }));
  const route = poseGraphOf(recording).edgesBetween(recording.worldFrame, frame) ?? [];
  const kept = edgesWithout(recording, route.findLast(isMotion) ?? route.at(-1));
  // A frame that stood in for the world now moves through a new one.
  const worldFrame =
    route.length === 0 && frame === recording.worldFrame ? unusedFrame(recording, "world") : recording.worldFrame;
  const onRig = new PoseGraph(kept);
  return {
    ...recording,
    sensors: recording.sensors.map((sensor) =>
      onRig.edgesBetween(frame, poseFrameOf(sensor)) ? withoutFramePoses(sensor) : sensor,
    ),
    poseEdges: [...kept, dynamicEdge(frame, worldFrame, samples, { maxGapUs, holdUs })],
    worldFrame,
    independentFrames: false,
    // Nothing says that the new path is in the old world.
    ecefFromWorld: undefined,
  };
}
