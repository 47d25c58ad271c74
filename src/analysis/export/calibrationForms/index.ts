import {
  changedReadoutUs,
  clockOffsetUs,
  frameIndexOf,
  lensAt,
  rigFileOf,
  rigFileText,
} from "../../../formats/addons/rigFile/write";
import { ownSensors } from "../../../formats/addons/subjects";
import { InputError } from "../../../io/errors";
import { lacksOf } from "../../../recording/lacks";
import type { Outline, Sensor } from "../../../recording/model";
import { poseFrameOf, poseGraphOf, rigFrameOf } from "../../../recording/poses";
import { camerasOf } from "../../../recording/sensors";
import type { CalibrationRequest } from "../request";
import { chooseById, chooseFrame } from "../select";
import type { Job } from "./job";
import { kittiText, nuscenesText } from "./pinholeForms";
import { kalibrText, rosText } from "./yamlForms";

const WRITERS = { ros: rosText, kalibr: kalibrText, kitti: kittiText, nuscenes: nuscenesText };

function varies(recording: Outline, sensor: Sensor<unknown>): boolean {
  const edges = poseGraphOf(recording).edgesBetween(rigFrameOf(recording, sensor), poseFrameOf(sensor)) ?? [];
  const lenses = new Set(sensor.frames.map((_, at) => lensAt(sensor, at)));
  return (
    edges.some(({ kind }) => kind === "dynamic") ||
    new Set([...lenses].map((lens) => lenses.size > 1 && JSON.stringify(lens))).size > 1
  );
}

/** Throws where the form cannot hold a lens. What else it has no place for goes to `warn`. */
export function calibrationText(
  recording: Outline,
  request: CalibrationRequest,
  warn: (message: string) => void,
): string {
  const { format, cameraId, frame = 0 } = request;
  const only = cameraId === undefined ? undefined : chooseById("camera", camerasOf(recording), cameraId);
  const sensors = only ? [only] : ownSensors(recording);
  if (only && frame > 0) chooseFrame(only, frame);
  for (const sensor of sensors) {
    const lacks = lacksOf(recording, sensor).filter((lack) => lack !== "path");
    if (only && lacks.length === 2) throw new InputError(only.id, "it has no lens and no mount to export");
    if (lacks.length > 0) warn(`${sensor.id} has no ${lacks.join(" and no ")} to export.`);
    if (varies(recording, sensor))
      warn(
        `The calibration of ${sensor.id} changes from frame to frame. This is that of frame ${frameIndexOf(sensor, frame)}.`,
      );
  }
  if (format === "rigscope") return rigFileText(rigFileOf(recording, { sensorIds: only && [only.id], frame }));

  const cameras = sensors.flatMap((sensor) => {
    const lens = sensor.kind === "camera" && lensAt(sensor, frame);
    return lens ? [{ sensor, lens }] : [];
  });
  if (cameras.length === 0 && (only || format !== "nuscenes"))
    throw new Error("There is no camera with a lens to export.");
  if (cameras.length > 1 && (format === "ros" || format === "kitti"))
    throw new Error(
      `The ${format} form holds one camera. Choose one of ${cameras.map(({ sensor }) => sensor.id).join(", ")} with --camera.`,
    );
  for (const sensor of sensors) {
    const holdsOffset = sensor.kind === "camera" && (format === "ros" || format === "kalibr");
    if ((clockOffsetUs(sensor) !== 0 && !holdsOffset) || changedReadoutUs(sensor) !== undefined)
      warn(`The ${format} form has no place for the changed timing of ${sensor.id}; the rigscope form has.`);
  }
  const job: Job = { recording, format, frame, sensors, cameras, warn };
  return WRITERS[format](job);
}
