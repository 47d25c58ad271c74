import { identityPose, type Pose } from "../../geometry/pose";
import { dynamicEdge, mountEdge, type PoseEdge, staticEdge, type TimedPose } from "../../geometry/poseGraph";
import { lowerBound } from "../../geometry/search";
import type { Signal } from "../../recording/model";
import type { Channel } from "./channels";
import type { Dialect, SceneRecords } from "./scene";
import { poseOf, type Row } from "./tables";

export const EGO = "ego";
/** Every file has an ego pose, and those of two sensors can be microseconds apart: too close to take a speed from. */
const CLOSEST_POSES_US = 20_000;

/** Whether the sensors can be put in the world that the boxes are in. */
export function isPlaced({ calibrations, egoPoses }: SceneRecords): boolean {
  return calibrations.size > 0 && egoPoses.size > 0;
}

/** The file's own ego pose; null where its record is missing. Without calibration a sensor stays in its own frame. */
export function egoPoseOf(scene: SceneRecords, row: Row<"sample_data">): Pose | null {
  if (!isPlaced(scene)) return identityPose();
  const ego = scene.egoPoses.get(row.ego_pose_token);
  return ego ? poseOf(ego) : null;
}

/** All the poses of the first channel, and the others' where they fall between. */
function trajectory(scene: SceneRecords, channels: Channel[], dialect: Dialect): TimedPose[] {
  const samples: TimedPose[] = [];
  for (const row of channels.flatMap((channel) => channel.rows)) {
    const ego = scene.egoPoses.get(row.ego_pose_token);
    if (!ego) continue;
    // Lyft stamps all of a sample's ego poses with the lidar's time, though each is taken at its own file's.
    const timeUs = dialect === "lyft" ? row.timestamp : ego.timestamp;
    const at = lowerBound(samples.length, (index) => samples[index].timeUs, timeUs);
    const crowded = [samples[at - 1], samples[at]].some(
      (other) => other && Math.abs(other.timeUs - timeUs) < CLOSEST_POSES_US,
    );
    if (!crowded) samples.splice(at, 0, { timeUs, pose: poseOf(ego) });
  }
  return samples;
}

/** The vehicle's path and the sensors' mounts. A frame's own ego pose takes the place of the path. */
export function poseEdgesOf(scene: SceneRecords, channels: Channel[], dialect: Dialect): PoseEdge[] {
  const poses = new Map([...scene.calibrations].map(([token, calibration]) => [token, poseOf(calibration)]));
  const mounts = channels.flatMap(({ id, rows }) => {
    const frames = rows.map((row) => ({ timeUs: row.timestamp, pose: poses.get(row.calibrated_sensor_token) }));
    return frames.some(({ pose }) => pose) ? mountEdge(id, EGO, frames) : [];
  });
  if (!isPlaced(scene)) return [staticEdge(EGO, "world", identityPose()), ...mounts];
  return [dynamicEdge(EGO, "world", trajectory(scene, channels, dialect), { holdUs: 100_000 }), ...mounts];
}

type Reading = readonly (number | null | undefined)[] | null | undefined;

function signalOf<T extends { timestamp: number }>(
  rows: T[],
  id: string,
  unit: string,
  names: string[],
  read: (row: T) => Reading,
): Signal[] {
  const readings = new Map(
    rows
      .filter((row) => read(row)?.some((value) => typeof value === "number"))
      .map((row) => [row.timestamp, read(row)]),
  );
  const timesUs = Float64Array.from(readings.keys()).sort();
  const channels = names.map((name, at) => ({
    name,
    values: timesUs.map((timeUs) => readings.get(timeUs)?.[at] ?? Number.NaN),
  }));
  return timesUs.length > 0 ? [{ id, unit, timesUs, channels }] : [];
}

/** T4's optional readings. */
export function signalsOf({ egoPoses, vehicleStates: states }: SceneRecords): Signal[] {
  const egos = [...egoPoses.values()];
  const axes = ["x", "y", "z"];
  return [
    ...signalOf(egos, "velocity", "m/s", axes, (ego) => ego.twist),
    ...signalOf(egos, "angular velocity", "rad/s", ["yaw", "pitch", "roll"], (ego) => ego.twist?.slice(3)),
    ...signalOf(egos, "acceleration", "m/s²", axes, (ego) => ego.acceleration),
    ...signalOf(egos, "GPS position", "°", ["latitude", "longitude"], (ego) => ego.geocoordinate),
    ...signalOf(states, "vehicle speed", "m/s", ["speed"], (state) => [state.additional_info?.speed]),
    ...signalOf(states, "pedals", "%", ["accelerator", "brake"], (state) => [state.accel_pedal, state.brake_pedal]),
    ...signalOf(states, "steering", "rad", ["tyres", "wheel"], (state) => [
      state.steering_tire_angle,
      state.steering_wheel_angle,
    ]),
  ];
}
