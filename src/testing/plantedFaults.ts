import { DEGREE, median, spread } from "../analysis/health/numbers";
import { loadSweep } from "../frames/sweep";
import { compose, distanceBetween, type Pose, translationPose, type Vec3 } from "../geometry/pose";
import { type PoseEdge, sampleOf } from "../geometry/poseGraph";
import { Projector } from "../geometry/projector";
import { type Adjustment, adjustmentPatches } from "../recording/adjustment";
import type { Recording } from "../recording/model";
import { applyPatches } from "../recording/patches";
import { exposureOf } from "../recording/poses";
import { defaultPointSensor, matchUs, nearestFrame } from "../recording/sensors";
import { cameraOf } from "./recordings";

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

/** A copy in which a sensor's mount and clock are off. */
export function withError(recording: Recording, id: string, error: Adjustment): Recording {
  return { ...applyPatches(recording, adjustmentPatches(id, error)), patches: undefined };
}

/**
 * The median angle between the rays on which a camera sees a lidar's points in two copies of a recording, over some
 * frames. It goes through the viewer's own projection, and through nothing of the solver's.
 */
export async function overlayErrorDeg(truth: Recording, other: Recording, id: string) {
  const lidar = defaultPointSensor(truth);
  const { frames } = cameraOf(truth, id);
  const angles = [];
  for (const frame of spread(frames.length, 5)) {
    const exposures = [truth, other].map((recording) => exposureOf(recording, cameraOf(recording, id), frame));
    if (exposures.includes(undefined)) continue;
    const { origin, positions } = await loadSweep(truth, lidar, nearestFrame(lidar, matchUs(frames[frame])));
    const projectors = exposures.map((exposure) => new Projector(exposure, "rolling-shutter", origin));
    for (const point of projectors[0].projectAll(positions, 11).indices) {
      const [right, found] = projectors.map((projector) => {
        const ray = new Float64Array(3);
        const seen = projector.project(...positions.subarray(3 * point, 3 * point + 3));
        return seen && projector.lens.unproject(projector.result[0], projector.result[1], ray) ? ray : undefined;
      });
      if (right) angles.push(found ? (2 * Math.asin(distanceBetween(right, found) / 2)) / DEGREE : 180);
    }
  }
  return median(angles);
}
