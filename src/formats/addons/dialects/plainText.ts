import { isNumber, numbersOf, parseRows } from "../../../codecs/text/table";
import { compose, invert, poseFromRotation } from "../../../geometry/pose";
import { KeyedRows, rectifiedCamera } from "../../common/kitti/calibration";
import { type Calibration, type Subject, subject } from "../statements";
import { Entry } from "./entry";
import { openCv } from "./openCv";
import { flawOf, focalOfMatrix, matrixPose, pinhole } from "./parts";

const KITTI_CAMERAS = [0, 1, 2, 3, 4];

export function kitti(text: string): Calibration | undefined {
  if (!/^\W*(P[0-4]|Tr_velo_(to_)?cam\w*)\b/im.test(text)) return undefined;
  const rows = new KeyedRows(text);
  // Rigscope's own files name their two frames.
  const [lidarName, cameraName] = ["velo", "cam"].map(
    (key) => new RegExp(`^${key}_frame: *(.*\\S)`, "im").exec(text)?.[1],
  );
  const projections = KITTI_CAMERAS.flatMap((index) => {
    const p = rows.find([12, 16], `P${index}`);
    return p?.[0] && (!cameraName || index === 2) ? [{ index, p }] : [];
  });
  if (projections.length === 0) throw new Error("it has none of the rows P0 to P3");
  const main = projections.find(({ index }) => index === 2) ?? projections[0];
  const rectification = rows.find([9], "R0_rect", "R_rect");
  const parent = lidarName ? subject("imu", lidarName) : subject("points", "velodyne");
  const calibration: Calibration = { dialect: "KITTI", lenses: [], mounts: [] };
  for (const { index, p } of projections) {
    const names = cameraName ? [cameraName] : [`image_${index}`];
    const camera: Subject = { ...subject("camera", ...names), optional: index !== main.index };
    const { referenceFromCamera } = rectifiedCamera(p, { width: 1, height: 1 });
    calibration.lenses?.push({ camera, lens: (size) => rectifiedCamera(p, size).lens });
    const raw = rows.pose(`Tr_velo_to_cam_${index}`, "Tr_velo_to_cam", "Tr_velo_cam");
    // Odometry's Tr is rectified already.
    const referenceFromLidar =
      raw && rectification ? compose(poseFromRotation(rectification), raw) : (raw ?? rows.pose("Tr"));
    const flaw = referenceFromLidar && flawOf(referenceFromLidar);
    if (flaw) throw new Error(`${raw ? "R0_rect times Tr_velo_to_cam" : "Tr"} ${flaw}`);
    const matrix = referenceFromLidar && compose(invert(referenceFromCamera), referenceFromLidar);
    if (matrix) calibration.mounts?.push({ child: camera, parent, matrix, reads: "childFromParent" });
  }
  return calibration;
}

/** OpenCalib's `calib.txt`: a line each for K, D and T. */
export function keyedLines(text: string): Calibration | undefined {
  if (!/^\W*K"?[:\s,;]+"?[-\d]/im.test(text)) return undefined;
  const rows = new KeyedRows(text);
  const found = { K: rows.find([9], "K"), D: rows.find([5, 4, 8, 12, 14], "D"), R: rows.find([9], "R") };
  const calibration = openCv(new Entry({ ...found, T: rows.find([12, 16, 3], "T") }));
  return calibration && { ...calibration, dialect: "OpenCalib text" };
}

/** The rows of a file that holds nothing but a few numbers, perhaps in brackets and below a title. */
export function fewRows(text: string): number[][] | undefined {
  if (text.length > 4096) return undefined;
  const rows = parseRows(text.replace(/[[\]()]/g, " "));
  const first = rows.findIndex(({ cells }) => cells.filter(isNumber).length * 2 > cells.length);
  return first < 0 || rows.length - first > 16 ? undefined : rows.slice(first).map((row) => numbersOf(row));
}

export function bareNumbers(rows: number[][]): Calibration {
  // Older livox_camera_calib results have a fifth row, of angles.
  const numbers = (rows.length === 5 && rows[0].length === 4 ? rows.slice(0, 4) : rows).flat();
  const entry = new Entry(numbers, "the matrix");
  if (numbers.length !== 9) return { dialect: "matrix", bareMatrix: matrixPose(entry) };
  return { dialect: "matrix", lenses: [{ camera: subject("camera"), lens: pinhole(focalOfMatrix(entry)) }] };
}
