import type { Pose, Vec3 } from "../../geometry/pose";
import { InputError } from "../../io/errors";
import { type Cuboid, type CuboidTable, cuboidTable } from "../../recording/cuboids";
import type { OpenContext } from "../format";
import type { PoseLookup } from "./clouds";
import type { Component } from "./components";

interface Observation {
  track_id: unknown;
  class_id: unknown;
  source: unknown;
  timestamp_us: number;
  reference_frame_id: string;
  reference_frame_timestamp_us: number;
  bbox3: { centroid: Vec3; dim: Vec3; rot: Vec3 };
}

function isVec3(value: unknown): boolean {
  return Array.isArray(value) && value.length === 3 && value.every(Number.isFinite);
}

/** Checked by hand: a schema would take longer over 50,000 of them than the rest of opening. */
function isObservation(value: Partial<Observation> | null): value is Observation {
  const box = value?.bbox3;
  if (!box || !isVec3(box.centroid) || !isVec3(box.dim) || !isVec3(box.rot)) return false;
  return Number.isFinite(value.timestamp_us) && Number.isFinite(value.reference_frame_timestamp_us);
}

/** Turns a pose about one of its own axes, taking axis `from` towards axis `to`. */
function turn(pose: Pose, from: number, to: number, angle: number): void {
  const sine = Math.sin(angle);
  const cosine = Math.cos(angle);
  for (let row = 0; row < 12; row += 4) {
    const first = pose[row + from];
    pose[row + from] = cosine * first + sine * pose[row + to];
    pose[row + to] = cosine * pose[row + to] - sine * first;
  }
}

/** World-from-frame, moved to the centroid and turned by Rz Ry Rx. It works in place, as allocating would cost more. */
function placeBox(out: Pose, worldFromFrame: Pose, { centroid, rot }: Observation["bbox3"]): Pose {
  out.set(worldFromFrame);
  for (let row = 0; row < 12; row += 4)
    out[row + 3] += out[row] * centroid[0] + out[row + 1] * centroid[1] + out[row + 2] * centroid[2];
  turn(out, 0, 1, rot[2]);
  turn(out, 2, 0, rot[1]);
  turn(out, 1, 2, rot[0]);
  return out;
}

export function readCuboids(
  { zarr, path }: Component,
  worldFrame: string,
  poseOf: PoseLookup,
  context: OpenContext,
): CuboidTable {
  const name = zarr.nameOf(path);
  const observations = zarr.attributes(`${path}/cuboids`).cuboid_track_observations ?? [];
  if (!Array.isArray(observations)) throw new InputError(name, "its cuboid_track_observations is not a list");
  const valid = observations.filter(isObservation);
  const poses = new Map<string, Map<number, Pose | undefined>>();
  const cuboids: Cuboid[] = [];
  const boxPoses = new Float64Array(valid.length * 12);
  let unplaced: Observation | undefined;
  for (const observation of valid) {
    const { reference_frame_id: frame, reference_frame_timestamp_us: frameTimeUs, bbox3: box } = observation;
    const byTime = poses.get(frame) ?? new Map<number, Pose | undefined>();
    if (!byTime.has(frameTimeUs)) poses.set(frame, byTime.set(frameTimeUs, poseOf(frame, frameTimeUs)));
    const worldFromFrame = byTime.get(frameTimeUs);
    if (!worldFromFrame) {
      unplaced ??= observation;
      continue;
    }
    cuboids.push({
      trackId: String(observation.track_id),
      classId: String(observation.class_id),
      source: String(observation.source),
      timeUs: observation.timestamp_us,
      worldFromBox: placeBox(boxPoses.subarray(cuboids.length * 12, cuboids.length * 12 + 12), worldFromFrame, box),
      size: box.dim,
      labelledIn: frame === worldFrame ? undefined : frame,
      poseTimeUs: frameTimeUs,
    });
  }
  const leftOut = (count: number, cause: string): void =>
    context.problem(`${name}: ${count} of its ${observations.length} cuboids are left out: ${cause}.`);
  if (valid.length < observations.length) leftOut(observations.length - valid.length, "a number is missing or NaN");
  if (unplaced) {
    const { reference_frame_id: frame, reference_frame_timestamp_us: timeUs } = unplaced;
    leftOut(valid.length - cuboids.length, `their frame has no pose, such as ${frame} at ${timeUs} µs`);
  }
  return cuboidTable(cuboids);
}
