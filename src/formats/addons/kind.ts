import { decodeText } from "../../codecs/text/text";
import { baseName, type FileRef, readRange } from "../../io/file";
import { onDamage } from "../../io/passing";
import type { SideFileKind } from "./addOn";
import { bareNumbers, fewRows } from "./dialects/plainText";
import { parseTrajectory } from "./trajectory/parse";

const HEAD_BYTES = 16_384;
const CALIBRATION_KEYS =
  /"rigscope"\s*:|<robot[\s>]|\b(camera_?matrix\d?|CameraMat|CameraExtrinsicMat|cam_K|sensor_calib|cam_fx|Rcl|extrinsic_R|T_cam_imu|T_cn_cnm1|T_BS|T_lidar_camera|intrinsics?|rvec)["']?(\s*:|>|\s+type_id)|"extrinsic"\s*:\s*\[|^\W*(P[0-3]|Tr_velo_to_cam)"?:|^\W*(K|M1|K1)"?\s*:\s*(!!opencv|[[\d]|$)|<(K|M1|K1)\s+type_id/im;
const CALIBRATION_NAME = /calib|[ei][xn]trinsic|camchain|\.urdf$|\.xacro$|^rig\.json$/i;
const TRAJECTORY_NAME =
  /(^|[^a-z])(poses?|traj|trajectory|odom|odometry|slam|path|groundtruth|gt)([^a-z]|$)|\.(tum|kitti)$/i;

function passes(parse: () => unknown): boolean {
  try {
    return Boolean(parse());
  } catch {
    return false;
  }
}

function isPath(text: string, name: string): boolean {
  const { times, dialect, poses } = parseTrajectory(text, name);
  // Points with normals, and lists of boxes, have four numbers of unit length too.
  if (times)
    return times.every((time, at) => at === 0 || Number(time) > Number(times[at - 1])) || TRAJECTORY_NAME.test(name);
  return (dialect === "KITTI" && poses().length > 1) || TRAJECTORY_NAME.test(name);
}

/** What some text is, by its content; undefined for neither. Only its start is looked at. */
export function kindOfText(text: string, path: string): SideFileKind | undefined {
  const head =
    text.length < HEAD_BYTES / 2 ? text : text.slice(0, text.lastIndexOf("\n", HEAD_BYTES / 2 - 1) + 1 || HEAD_BYTES);
  if (CALIBRATION_KEYS.test(text.slice(0, HEAD_BYTES))) return "calibration";
  if (passes(() => isPath(head, baseName(path)))) return "trajectory";
  const isMatrix = (): unknown => {
    const rows = fewRows(text);
    return rows && bareNumbers(rows);
  };
  return passes(isMatrix) ? "calibration" : undefined;
}

/** What a file that cannot be told by its content was meant to be, going by its name. */
export function kindOfName(path: string): SideFileKind | undefined {
  const name = baseName(path);
  return CALIBRATION_NAME.test(name) ? "calibration" : TRAJECTORY_NAME.test(name) ? "trajectory" : undefined;
}

/** Whether a file is a calibration or a trajectory, from its first few kilobytes. Undefined for anything else. */
export async function addOnKindOf(file: FileRef, signal?: AbortSignal): Promise<SideFileKind | undefined> {
  const read = async (): Promise<SideFileKind | undefined> =>
    kindOfText(decodeText(await readRange(file, 0, HEAD_BYTES, signal)), file.path);
  return read().catch(onDamage(undefined, signal));
}
