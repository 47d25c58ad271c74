import { compose, identityPose, invert, positionOf, quaternionOf } from "../../../geometry/pose";
import { changesOf } from "../../../recording/changes";
import { exactJson } from "../exactJson";
import { oneLine } from "../names";
import { cameraMatrix, cameraMountOf, idealPinholeOf, type Job, rigMountOf } from "./job";

/** The object set's rows in their order, with the one camera as all four. Readers pass over the rows after them. */
export function kittiText(job: Job): string {
  const [camera] = job.cameras;
  const { id } = camera.sensor;
  const row = (key: string, values: ArrayLike<number>): string =>
    `${key}: ${Array.from(values, (value) => value.toExponential()).join(" ")}`;
  const projection = cameraMatrix(idealPinholeOf(job, camera)).flatMap((part) => [...part, 0]);
  const lines = [...[0, 1, 2, 3].map((at) => row(`P${at}`, projection)), row("R0_rect", [1, 0, 0, 0, 1, 0, 0, 0, 1])];
  const [mount, onRig] = [cameraMountOf(job, camera.sensor), rigMountOf(job, camera.sensor)];
  const notes = changesOf(job.recording);
  if (mount && onRig) {
    const parentFromRig =
      mount.parent === onRig.target ? identityPose() : compose(mount.parentFromCamera, invert(onRig.targetFromSource));
    lines.push(row("Tr_velo_to_cam", invert(mount.parentFromCamera)), row("Tr_imu_to_velo", parentFromRig));
    lines.push(`imu_frame: ${oneLine(onRig.target)}`, `velo_frame: ${oneLine(mount.parent)}`);
    notes.unshift(
      `Tr_velo_to_cam takes a point from ${mount.parent} to ${id}, and Tr_imu_to_velo from ${onRig.target} to ${mount.parent}.`,
    );
  }
  return `${[...lines, `cam_frame: ${oneLine(id)}`, ...notes.map((note) => `note: ${oneLine(note)}`)].join("\n")}\n`;
}

/** Rows of `calibrated_sensor.json`, with the channel and the two frames added to each. */
export function nuscenesText(job: Job): string {
  const notes = changesOf(job.recording);
  const rows = job.sensors.flatMap((sensor) => {
    const { id } = sensor;
    const camera = job.cameras.find((one) => one.sensor === sensor);
    const lens = camera && idealPinholeOf(job, camera);
    const mount = rigMountOf(job, sensor);
    if (!mount) {
      job.warn(`${id} is on no rig, so the nuscenes form has no row for it.`);
      return [];
    }
    const [x, y, z, w] = quaternionOf(mount.targetFromSource);
    return {
      token: `calibration-of-${id}`,
      sensor_token: `sensor-${id}`,
      channel: id,
      from_frame: id,
      to_frame: mount.target,
      translation: positionOf(mount.targetFromSource),
      rotation: [w, x, y, z],
      camera_intrinsic: lens ? cameraMatrix(lens) : [],
      width: lens?.width,
      height: lens?.height,
      notes: notes.length > 0 ? notes : undefined,
    };
  });
  if (rows.length === 0) throw new Error("No sensor has a mount on a rig, which the nuscenes form needs.");
  return `${exactJson(rows)}\n`;
}
