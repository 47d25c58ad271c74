import { readText } from "../../../codecs/text/text";
import { openCvDistortion } from "../../../geometry/lenses/pinhole";
import { compose, invert, type Pose, poseFromRotation } from "../../../geometry/pose";
import type { Folder } from "../../../io/folder";
import type { ImageSize } from "../../common/imageSize";
import { type Calibration, type CameraModel, KeyedRows, rectifiedCamera } from "../../common/kitti/calibration";
import { MergedFolder } from "../../common/kitti/downloads";
import { attempt, type OpenContext } from "../../format";

function mountOf(rows: KeyedRows, suffix = ""): Pose {
  return poseFromRotation(rows.get(9, `R${suffix}`), rows.get(3, `T${suffix}`));
}

/** The images' size tells whether they are the rectified ones of a `_sync` drive or the originals of an `_extract`. */
function cameraOf(rows: KeyedRows, referenceFromFirst: Pose, index: number, size: ImageSize): CameraModel {
  const id = `0${index}`;
  const [rectified, original] = [rows.find([2], `S_rect_${id}`), rows.find([2], `S_${id}`)];
  const fits = (stated?: number[]): boolean => stated?.[0] === size.width && stated[1] === size.height;
  if (fits(rectified) || (!rectified && !fits(original))) return rectifiedCamera(rows.get(12, `P_rect_${id}`), size);
  if (!fits(original)) {
    throw new Error(`its images are ${size.width}x${size.height}, but the calibration is for ${rectified?.join("x")}`);
  }
  const [fx, skew, cx, , fy, cy] = rows.get(9, `K_${id}`);
  const distortion = openCvDistortion(rows.get(5, `D_${id}`));
  return {
    lens: { model: "pinhole", ...size, pixelCentre: 0, fx, fy, cx, cy, skew, ...distortion },
    referenceFromCamera: compose(referenceFromFirst, invert(mountOf(rows, `_${id}`))),
  };
}

/** A drive's three calibration files, which lie in the day's folder above it. */
export async function readRawCalibration(drive: Folder, context: OpenContext): Promise<Partial<Calibration>> {
  const day = await MergedFolder.of(drive.parent?.name === drive.name ? drive.parent.parent : drive.parent);
  const absent: string[] = [];
  const read = async <T>(name: string, parse: (rows: KeyedRows) => T): Promise<T | undefined> => {
    const file = (await drive.file(name)) ?? (await day.file(name));
    if (!file) absent.push(name);
    return file && attempt(context, () => readText(file, (text) => parse(new KeyedRows(text)), context.signal));
  };
  const cameras = await read("calib_cam_to_cam.txt", (rows) => ({
    rows,
    referenceFromFirst: poseFromRotation(rows.get(9, "R_rect_00")),
  }));
  const firstFromLidar = await read("calib_velo_to_cam.txt", mountOf);
  const lidarFromImu = await read("calib_imu_to_velo.txt", mountOf);
  if (absent.length > 0) {
    context.problem(
      `The calibration lacks ${absent.join(", ")}. KITTI keeps these in the day's folder above ${drive.name}: open that folder.`,
    );
  }
  return {
    camera: cameras && ((index, size) => cameraOf(cameras.rows, cameras.referenceFromFirst, index, size)),
    referenceFromLidar: cameras && firstFromLidar && compose(cameras.referenceFromFirst, firstFromLidar),
    lidarFromImu,
  };
}
