import { type Calibration, subject, THE_RIG } from "../statements";
import type { Entry } from "./entry";
import { focalOfMatrix, pinhole, quaternionPose, sizeIn } from "./parts";

/** Rows of `calibrated_sensor.json` that also name their channel, as Rigscope writes them. */
export function nuscenes(document: Entry): Calibration | undefined {
  const rows = Array.isArray(document.value) ? document.children : [document];
  if (!rows[0]?.get("camera_intrinsic")) return undefined;
  const calibration: Calibration = { dialect: "nuScenes", lenses: [], mounts: [], sensorIds: [] };
  for (const row of rows) {
    const id = row.need("channel").text;
    const child = subject("exact", id);
    calibration.sensorIds?.push(...child.names);
    const [w, x, y, z] = row.need("rotation").numbers(4);
    const matrix = quaternionPose(row.need("rotation"), [x, y, z, w], row.need("translation").numbers(3));
    const frame = row.get("to_frame")?.text;
    const parent = frame ? subject("exact", frame) : THE_RIG;
    calibration.mounts?.push({ child, parent, matrix, reads: "parentFromChild" });
    const intrinsic = row.need("camera_intrinsic");
    if (intrinsic.numbers().length > 0)
      calibration.lenses?.push({ camera: child, size: sizeIn(row), lens: pinhole(focalOfMatrix(intrinsic)) });
  }
  return calibration;
}
