import { compose, type Pose, translationPose, type Vec3 } from "../geometry/pose";
import { type PoseEdge, sampleOf } from "../geometry/poseGraph";
import type { Recording } from "../recording/model";
import { applyPatches } from "../recording/patches";

function changed(edge: PoseEdge, change: (pose: Pose, timeUs: number) => Pose): PoseEdge {
  if (edge.kind === "static") return { ...edge, targetFromSource: change(edge.targetFromSource, 0) };
  const poses = [...edge.timesUs].flatMap((timeUs, at) => [...change(sampleOf(edge, at), timeUs)]);
  return { ...edge, poses: Float64Array.from(poses) };
}

/** A copy in which a sensor's mount is turned about its own x, y and z, and nothing else is. */
export function withTurnedSensor(recording: Recording, id: string, degrees: Vec3): Recording {
  const turned = applyPatches(recording, [
    { kind: "correction", sensorId: id, rotationDeg: degrees, shiftM: [0, 0, 0] },
  ]);
  return { ...turned, patches: undefined };
}

/** A copy in which a sensor's time stamps are late. */
export function withLateSensor(recording: Recording, id: string, lateUs: number): Recording {
  const sensors = recording.sensors.map((sensor) => {
    const frames = sensor.frames.map((frame) => ({
      ...frame,
      startUs: frame.startUs + lateUs,
      endUs: frame.endUs + lateUs,
    }));
    return sensor.id === id ? { ...sensor, frames } : sensor;
  });
  return { ...recording, sensors };
}

/** A copy whose trajectory steps aside in the world at a moment, and stays there. */
export function withPoseJump(recording: Recording, atUs: number, step: Vec3): Recording {
  const jump = (pose: Pose, timeUs: number) => (timeUs >= atUs ? compose(translationPose(step), pose) : pose);
  const poseEdges = recording.poseEdges.map((edge) =>
    edge.kind === "dynamic" && edge.target === recording.worldFrame ? changed(edge, jump) : edge,
  );
  return { ...recording, poseEdges };
}

/** A copy with only these sensors, which makes a check of it quick. */
export function withSensors(recording: Recording, ...ids: string[]): Recording {
  return { ...recording, sensors: recording.sensors.filter(({ id }) => ids.includes(id)) };
}
