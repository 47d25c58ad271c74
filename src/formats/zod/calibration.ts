import * as v from "valibot";
import { readJson } from "../../codecs/text/json";
import type { FisheyeSpec } from "../../geometry/lenses/fisheye";
import { interpolator, type Pose, poseFromRows } from "../../geometry/pose";
import type { TimedPose } from "../../geometry/poseGraph";
import { InputError } from "../../io/errors";
import type { FileRef } from "../../io/file";
import type { Signal } from "../../recording/model";

const numbers = (count: number): v.GenericSchema<number[]> => v.pipe(v.array(v.number()), v.length(count));
const extrinsics = v.pipe(
  v.array(numbers(4)),
  v.length(4),
  v.transform((rows) => poseFromRows(rows)),
);

const CALIBRATION = v.object({
  FC: v.object({
    extrinsics,
    lidar_extrinsics: extrinsics,
    radar_extrinsics: v.nullish(extrinsics),
    intrinsics: v.pipe(v.array(v.pipe(v.array(v.number()), v.minLength(3))), v.length(3)),
    distortion: numbers(4),
    image_dimensions: numbers(2),
  }),
});

export interface Calibration {
  lens: FisheyeSpec;
  egoFrom: { camera: Pose; lidar: Pose; radar?: Pose };
}

export async function readCalibration(file: FileRef, signal?: AbortSignal): Promise<Calibration> {
  const { FC: front } = await readJson(file, CALIBRATION, signal);
  const [[fx, , cx], [, fy, cy]] = front.intrinsics;
  const [width, height] = front.image_dimensions;
  return {
    lens: {
      model: "fisheye",
      pixelCentre: 0,
      width,
      height,
      fx,
      fy,
      cx,
      cy,
      radial: front.distortion,
      maxAngle: Math.PI / 2,
    },
    egoFrom: { camera: front.extrinsics, lidar: front.lidar_extrinsics, radar: front.radar_extrinsics ?? undefined },
  };
}

const reading = v.pipe(
  v.nullable(v.number()),
  v.transform((value) => value ?? Number.NaN),
);
const vectors = v.nullish(v.array(v.array(reading)), []);
const EGO_MOTION = v.object({
  timestamps: v.pipe(v.array(v.number()), v.minLength(1)),
  poses: v.array(v.pipe(v.array(v.pipe(v.array(reading), v.length(4))), v.length(4))),
  velocities: vectors,
  accelerations: vectors,
  angular_rates: vectors,
  origin_lat_lon: v.nullish(v.array(reading)),
});

export interface EgoMotion {
  poses: TimedPose[];
  signals: Signal[];
  originLatLon?: number[];
}

/** A little more than one turn of the lidar. */
export const EXTRAPOLATION_US = 120_000;

/** The poses may begin and end at a sweep's own time, and so leave half of its points uncovered. */
function extended(poses: TimedPose[]): TimedPose[] {
  const beyond = (ordered: TimedPose[], stepUs: number): TimedPose[] => {
    const [end] = ordered;
    // From far enough inside that noise between two close poses is not magnified.
    const inner = ordered.find(({ timeUs }) => Math.abs(timeUs - end.timeUs) >= EXTRAPOLATION_US / 4);
    if (!inner) return [];
    return [
      { timeUs: end.timeUs + stepUs, pose: interpolator(end.pose, inner.pose)(stepUs / (inner.timeUs - end.timeUs)) },
    ];
  };
  return [...beyond(poses, -EXTRAPOLATION_US), ...poses, ...beyond(poses.toReversed(), EXTRAPOLATION_US)];
}

export async function readEgoMotion(file: FileRef, signal?: AbortSignal): Promise<EgoMotion> {
  const motion = await readJson(file, EGO_MOTION, signal);
  const { timestamps, poses } = motion;
  if (poses.length !== timestamps.length)
    throw new InputError(file.path, `it has ${poses.length} poses for ${timestamps.length} times`);
  const order = timestamps.map((_, at) => at).sort((a, b) => timestamps[a] - timestamps[b]);
  const timesUs = Float64Array.from(order, (at) => Math.round(timestamps[at] * 1e6));
  const signalOf = (id: string, unit: string, names: string[], rows: number[][]): Signal[] => {
    if (rows.length !== order.length) return [];
    const channels = names.map((name, axis) => ({ name, values: Float64Array.from(order, (at) => rows[at][axis]) }));
    return [{ id, unit, timesUs, channels }];
  };
  return {
    poses: extended(order.map((at, place) => ({ timeUs: timesUs[place], pose: poseFromRows(poses[at]) }))),
    signals: [
      ...signalOf("velocity", "m/s", ["forward", "lateral", "up"], motion.velocities),
      ...signalOf("acceleration", "m/s²", ["x", "y", "z"], motion.accelerations),
      // The devkit states neither their unit nor their axes.
      ...signalOf("angular rate", "as stored", ["x", "y", "z"], motion.angular_rates),
    ],
    originLatLon: motion.origin_lat_lon ?? undefined,
  };
}
