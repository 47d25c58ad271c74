import { identityPose } from "../../../geometry/pose";
import { type Calibration, type LensStatement, type MountStatement, type Subject, subject } from "../statements";
import type { Entry } from "./entry";
import { focalOfMatrix, matrixPose, openCvLens, pinhole, rotationPose, sizeIn } from "./parts";

const K_KEYS = ["camera_matrix", "cameraMatrix", "CameraMat", "K", "intrinsic_matrix", "intrinsic", "mtx"];
// biome-ignore format: a list
const D_KEYS = [
  "distortion_coefficients", "distCoeffs", "DistCoeff", "dist_coeffs", "dist_coeff", "distortion_coeffs",
  "distortion", "dist", "D",
];
const MODEL_KEYS = ["distortion_model", "DistModel"];
const SOLVE_PNP = "OpenCV's solvePnP gives it this way round.";

function lensIn(holder: Entry, document: Entry, camera: Subject): LensStatement {
  const focal = focalOfMatrix(holder.need(...K_KEYS));
  const isFisheye = holder.get("fisheye_model")?.text === "1";
  const { lens, asFisheye } = openCvLens(focal, holder.get(...D_KEYS), holder.get(...MODEL_KEYS));
  const size = sizeIn(holder) ?? sizeIn(document);
  return isFisheye && asFisheye ? { camera, size, lens: asFisheye } : { camera, size, lens, asFisheye };
}

/** A camera_info file. Rigscope's own also have a mount and a clock offset, which ROS passes over. */
export function ros(document: Entry): Calibration | undefined {
  const projection = document.get("projection_matrix", "P");
  if (!document.get("camera_matrix", "K") || !(projection || document.get("camera_name"))) return undefined;
  const name = document.get("camera_name")?.text;
  const mount = document.get("mount");
  const camera: Subject = mount ? subject("camera", name) : { ...subject("camera"), weakName: name };
  const lens = lensIn(document, document, camera);
  // Old files lack the model, and have no fisheyes.
  lens.asFisheye = undefined;
  if (projection?.numbers(12)[0]) {
    const turn = document.get("rectification_matrix", "R");
    const rectifiedFromRaw = turn?.numbers(9).some(Boolean) ? rotationPose(turn) : identityPose();
    lens.rectified = { lens: pinhole(focalOfMatrix(projection, 12)), rectifiedFromRaw };
  }
  const parent = subject("imu", mount?.need("parent").text);
  const offset = document.get("time_offset_us");
  return {
    dialect: "ROS camera_info",
    lenses: [lens],
    mounts: mount && [
      { child: camera, parent, matrix: matrixPose(mount.need("parent_from_camera")), reads: "parentFromChild" },
    ],
    clocks: offset && [{ sensor: camera, offsetUs: offset.number }],
  };
}

/** What `stereoCalibrate` gives. R and T lead from the first camera to the second. */
export function openCvStereo(document: Entry): Calibration | undefined {
  const matrices = [1, 2].map((side) => document.get(`M${side}`, `K${side}`, `cameraMatrix${side}`));
  const hasMount = document.get("R") && document.get("T");
  if (!matrices.every(Boolean) && !(hasMount && document.get("R1") && document.get("R2"))) return undefined;
  const [first, second] = ["left", "right"].map((side): Subject => ({ ...subject("camera", side), label: side }));
  const lenses = matrices.flatMap((matrix, at): LensStatement[] => {
    if (!matrix) return [];
    const terms = document.get(`D${at + 1}`, `distCoeffs${at + 1}`);
    return [{ camera: at === 0 ? first : second, size: sizeIn(document), ...openCvLens(focalOfMatrix(matrix), terms) }];
  });
  const matrix = hasMount && rotationPose(document.need("R"), document.need("T"));
  const custom = "OpenCV's stereoCalibrate gives it this way round.";
  const mounts: MountStatement[] = matrix
    ? [{ child: second, parent: first, matrix, reads: "childFromParent", custom }]
    : [];
  return { dialect: "OpenCV stereo", lenses, mounts };
}

function mountIn(holder: Entry, child: Subject, parent: Subject): (MountStatement & { dialect?: string }) | undefined {
  const pair = { child, parent, reads: "childFromParent" } as const;
  const autoware = holder.get("CameraExtrinsicMat");
  if (autoware) {
    const custom = "Autoware writes it this way round, but other tools use the same key for the inverse.";
    return { ...pair, matrix: matrixPose(autoware), reads: "parentFromChild", custom, dialect: "Autoware" };
  }
  const extrinsic = holder.get("extrinsic");
  if (extrinsic) {
    const custom = "SUSTechPOINTS writes it this way round.";
    return { ...pair, matrix: matrixPose(extrinsic), custom, dialect: "SUSTechPOINTS" };
  }
  const [rotation, translation] = [holder.get("R", "rvec"), holder.get("T", "tvec")];
  if (rotation) return { ...pair, matrix: rotationPose(rotation, holder.need("T", "tvec")), custom: SOLVE_PNP };
  if (translation && translation.numbers().length === 3) holder.need("R", "rvec");
  return translation && { ...pair, matrix: matrixPose(translation), custom: "OpenCalib writes it this way round." };
}

/** FileStorage under its author's keys, and the tools that write the same: Autoware, livox_camera_calib, SUSTechPOINTS. */
export function openCv(document: Entry): Calibration | undefined {
  const holders = document.holders(...K_KEYS);
  const several = holders.length > 1;
  const hasMount = document.get("CameraExtrinsicMat", "extrinsic", "rvec") ?? (document.get("R") && document.get("T"));
  if (holders.length === 0 && !hasMount) return undefined;
  const lidar = subject("points");
  const calibration: Calibration = { dialect: "OpenCV", lenses: [], mounts: [] };
  for (const holder of holders.length > 0 ? holders : [document]) {
    const camera: Subject = several
      ? { ...subject("camera", holder.key), label: holder.key }
      : { ...subject("camera"), weakName: holder.key };
    if (holder.get(...K_KEYS)) calibration.lenses?.push(lensIn(holder, document, camera));
    const mount = mountIn(holder, camera, lidar) ?? (several ? undefined : mountIn(document, camera, lidar));
    if (mount) calibration.mounts?.push(mount);
    calibration.dialect = mount?.dialect ?? calibration.dialect;
  }
  return calibration;
}
