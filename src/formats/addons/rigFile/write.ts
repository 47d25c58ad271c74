import type { LensSpec } from "../../../geometry/lenses";
import { compose, isIdentity, type Pose } from "../../../geometry/pose";
import { changesOf } from "../../../recording/changes";
import type { Outline, Sensor } from "../../../recording/model";
import { hasReadout } from "../../../recording/patching/sensors";
import { mountOf, poseGraphOf } from "../../../recording/poses";
import { clockShiftUs } from "../../../recording/sensors";
import { rigLensOf } from "./lens";
import type { RigFile, RigSensor } from "./schema";

export interface RigFileOptions {
  /** By default, all. */
  sensorIds?: readonly string[];
  /** Whose lenses and mounts, where they change from frame to frame. */
  frame?: number;
  /** For an own folder: also says where its files lie, so that it can be that folder's `rig.json`. */
  withFiles?: boolean;
}

export function matrixRows(pose: Pose): number[][] {
  return [...[0, 4, 8].map((at) => [...pose.subarray(at, at + 4)].map((value) => value + 0)), [0, 0, 0, 1]];
}

export function frameIndexOf({ frames }: Sensor<unknown>, frame: number): number {
  return Math.max(0, Math.min(frame, frames.length - 1));
}

export function lensAt(sensor: Sensor<unknown>, frame: number): LensSpec | undefined {
  const own = sensor.frames[frameIndexOf(sensor, frame)]?.lens;
  return own ?? (sensor.kind === "camera" ? sensor.lens : sensor.depth?.lens);
}

export function clockOffsetUs({ frames }: Sensor<unknown>): number {
  return frames.length > 0 ? clockShiftUs(frames[0]) : 0;
}

/** The readout time, where it is not the dataset's own. */
export function changedReadoutUs(sensor: Sensor<unknown>): number | undefined {
  const lengthOf = ({ startUs, endUs }: { startUs: number; endUs: number }): number => endUs - startUs;
  const changed = sensor.frames.find((frame) => frame.stated && lengthOf(frame.stated) !== lengthOf(frame));
  return changed && hasReadout(sensor) ? lengthOf(changed) : undefined;
}

function mountIn(recording: Outline, sensor: Sensor<unknown>, frame: number, rigFrame?: string): RigSensor {
  const mount = mountOf(recording, sensor, frameIndexOf(sensor, frame));
  if (!mount?.onRig) return {};
  const rigFromTarget =
    rigFrame !== undefined && mount.target === recording.rigFrame
      ? poseGraphOf(recording).pose(rigFrame, mount.target, recording.startUs)
      : undefined;
  const parent = (rigFromTarget && rigFrame) ?? mount.target;
  const pose = rigFromTarget ? compose(rigFromTarget, mount.targetFromSource) : mount.targetFromSource;
  return parent === sensor.id && isIdentity(pose) ? {} : { parent, parentFromSensor: matrixRows(pose) };
}

/** A recording's calibration as it stands, with any patches that were applied to it. */
export function rigFileOf(recording: Outline, { sensorIds, frame = 0, withFiles }: RigFileOptions = {}): RigFile {
  const layout = withFiles ? recording.ownFolder : undefined;
  // A frame that only a calibration file brought lives on as the rig's.
  const moving = layout?.trajectory?.frame;
  const rigFrame = moving && !recording.sensors.some(({ id }) => id === moving) ? moving : recording.rigFrame;
  const sensors = recording.sensors
    .filter((sensor) => (sensor.kind === "camera" || !sensor.cameraId) && (sensorIds?.includes(sensor.id) ?? true))
    .map((sensor): [string, RigSensor] => {
      const lens = lensAt(sensor, frame);
      const { id: _, ...files } = layout?.sensors.find(({ id }) => id === sensor.id) ?? { id: "" };
      const clock = { timeOffsetUs: clockOffsetUs(sensor), readoutUs: changedReadoutUs(sensor) };
      const mount = mountIn(recording, sensor, frame, rigFrame);
      return [sensor.id, { ...files, lens: lens && rigLensOf(lens), ...mount, ...clock }];
    });
  const notes = changesOf(recording);
  return {
    rigscope: 1,
    notes: notes.length > 0 ? notes : undefined,
    rigFrame,
    names: layout?.names as RigFile["names"],
    trajectory: layout?.trajectory as RigFile["trajectory"],
    sensors: Object.fromEntries(sensors),
  };
}

/** Indented, with each list of numbers on one line. */
export function rigFileText(rig: RigFile): string {
  const text = JSON.stringify(rig, null, 2);
  return `${text.replace(/\[\n[-+\d\s.,enul]+\]/g, (list) => list.replace(/\s+/g, "").replaceAll(",", ", "))}\n`;
}
