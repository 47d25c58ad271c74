import { openCvDistortion, type PinholeSpec } from "../../geometry/lenses/pinhole";
import { baseName, type FileRef } from "../../io/file";
import type { Camera, Frame, ImageBox, PointSensor } from "../../recording/model";
import { type ImageSize, sharedImageSize } from "../common/imageSize";
import type { RowLayout } from "../common/scanFiles";
import { payloadOf } from "../decoder";
import { attempt, type OpenContext } from "../format";
import type { Channel } from "./channels";
import type { SceneFiles } from "./files";
import { egoPoseOf } from "./motion";
import { POINTS } from "./points";
import type { SceneRecords } from "./scene";
import type { Row } from "./tables";

interface Present {
  row: Row<"sample_data">;
  file: FileRef;
}

export function presentIn({ rows }: Channel, files: SceneFiles): Present[] {
  return rows.flatMap((row) => {
    const file = files.get(row.filename);
    return file ? { row, file } : [];
  });
}

function frameOf(scene: SceneRecords, { row, file }: Present): Frame {
  return {
    startUs: row.timestamp,
    endUs: row.timestamp,
    matchUs: row.is_key_frame ? scene.sampleTimesUs.get(row.sample_token) : undefined,
    worldFromRig: egoPoseOf(scene, row),
    name: baseName(file.path).replace(/(\.pcd)?\.\w+$/i, ""),
    stored: file,
  };
}

function pinholeOf(id: string, calibration: Row<"calibrated_sensor">, size: ImageSize): PinholeSpec {
  const { camera_intrinsic: matrix, camera_distortion: terms } = calibration;
  const refuse = (cause: string): Error => new Error(`calibrated_sensor.json: ${id} ${cause}, so it has no overlays.`);
  const [fx, skew, cx, , fy, cy] = matrix.flat();
  if (matrix.length !== 3 || matrix.flat().length !== 9 || !fx || !fy) throw refuse("has no 3 by 3 camera matrix");
  if (![0, 4, 5, 8, 12, 14].includes(terms.length))
    throw refuse(`has ${terms.length} distortion terms, not 4, 5, 8, 12 or 14`);
  return {
    model: "pinhole",
    pixelCentre: 0,
    ...size,
    fx,
    fy,
    cx,
    cy,
    skew,
    ...(terms.length > 0 && openCvDistortion(terms)),
  };
}

function imageBoxesOf({ imageBoxes, categories }: SceneRecords): Map<string, ImageBox[]> {
  const byImage = new Map<string, ImageBox[]>();
  for (const { sample_data_token, category_token, instance_token, bbox } of imageBoxes) {
    if (!bbox) continue;
    const [x, y, right, bottom] = bbox;
    const classId = categories.get(category_token)?.name ?? "unknown";
    const box = { classId, trackId: instance_token || undefined, x, y, width: right - x, height: bottom - y };
    byImage.set(sample_data_token, [...(byImage.get(sample_data_token) ?? []), box]);
  }
  return byImage;
}

export async function cameraOf(
  channel: Channel,
  scene: SceneRecords,
  files: SceneFiles,
  context: OpenContext,
): Promise<Camera> {
  const { id } = channel;
  const present = presentIn(channel, files);
  const unsized = present.filter(({ row }) => !(row.width > 0 && row.height > 0) && scene.calibrations.size > 0);
  const measured = await sharedImageSize(
    unsized.map(({ file }) => file),
    context,
  );
  const lenses = new Map<string, PinholeSpec | undefined>();
  const lensOf = async ({
    calibrated_sensor_token: token,
    width,
    height,
  }: Row<"sample_data">): Promise<PinholeSpec | undefined> => {
    const key = `${token} ${width} ${height}`;
    const calibration = scene.calibrations.get(token);
    const size = width > 0 && height > 0 ? { width, height } : measured;
    if (calibration && size && !lenses.has(key))
      lenses.set(key, await attempt(context, () => pinholeOf(id, calibration, size)));
    return lenses.get(key);
  };
  const boxes = imageBoxesOf(scene);
  const own: (PinholeSpec | undefined)[] = [];
  for (const { row } of present) own.push(await lensOf(row));
  // The lens of another frame must not stand in for one that is refused.
  const lens = own.includes(undefined) ? undefined : own[0];
  const frames = present.map((entry, at) => ({
    ...frameOf(scene, entry),
    lens: own[at] === lens ? undefined : own[at],
    boxes: boxes.get(entry.row.token),
  }));
  return { kind: "camera", id, lens, shutter: "global", masks: [], frames };
}

export function pointSensorOf(
  channel: Channel,
  scene: SceneRecords,
  files: SceneFiles,
  rows: RowLayout,
  validRadarOnly: boolean,
): PointSensor {
  const kind = channel.kind === "radar" ? "radar" : "lidar";
  const channels = new Map([...scene.sensors.values()].map((sensor) => [sensor.token, sensor.channel]));
  const indexed = [...scene.categories.values()].filter(({ index }) => typeof index === "number");
  const classNames = Object.fromEntries(indexed.map(({ index, name }) => [index, name]));
  const frames = presentIn(channel, files).map((entry) => {
    const info = files.get(entry.row.info_filename);
    const labels = files.get(scene.lidarseg.get(entry.row.token) ?? "");
    const stored = payloadOf(POINTS, entry.file.path, {
      file: entry.file,
      rows,
      radar: kind === "radar" ? { validOnly: validRadarOnly } : undefined,
      info: info && { file: info, channels },
      lidarseg: labels && { file: labels, classNames },
    });
    return { ...frameOf(scene, entry), stored };
  });
  // Without calibration a radar would lie over the lidar at a wrong angle.
  return { kind, id: channel.id, hidden: kind === "radar" && scene.calibrations.size === 0, frames };
}
