import { isFinitePose, poseFromQuaternion } from "../../geometry/pose";
import { type DynamicEdge, dynamicEdge } from "../../geometry/poseGraph";
import { InputError } from "../../io/errors";
import type { FileRef } from "../../io/file";
import type { OpenContext } from "../format";
import { readColumns } from "./columns";

export const IMU_FRAME = "px4_imu";
export const MARKER_FRAME = "mocap_vehicle";

/** The tables of poses, the best first, each with the body that it follows. Each has a world of its own. */
export const TRAJECTORIES: Record<string, string> = {
  transition_gt_in_gps: IMU_FRAME,
  ground_truth_80hz: IMU_FRAME,
  ground_truth_8hz: IMU_FRAME,
  transition_gt_in_moap: IMU_FRAME,
  transition_gt_in_tag: IMU_FRAME,
  mocap_vehicle_data: MARKER_FRAME,
  rs_odom: "realsense",
};

const POSE_COLUMNS = ["p_x", "p_y", "p_z", "q_x", "q_y", "q_z", "q_w"];
/** Several periods of the slowest ground truth. */
const LONGEST_GAP_US = 1_000_000;

export async function readTrajectory(file: FileRef, body: string, context: OpenContext): Promise<DynamicEdge> {
  const { timesUs, values } = await readColumns(file, POSE_COLUMNS, context);
  const absent = POSE_COLUMNS.filter((name) => !values.has(name));
  if (absent.length > 0) throw new InputError(file.path, `it has no column ${absent.join(", ")}`);
  const columns = [...values.values()];
  const samples = Array.from(timesUs, (timeUs, row) => {
    const numbers = columns.map((column) => column[row]);
    return { timeUs, pose: poseFromQuaternion(numbers.slice(3), numbers) };
  }).filter(({ pose }) => isFinitePose(pose));
  if (samples.length === 0) throw new InputError(file.path, "it holds no valid pose");
  const invalid = timesUs.length - samples.length;
  if (invalid > 0) context.problem(`${file.path}: ${invalid} of its poses are not valid, and are skipped`);
  return dynamicEdge(body, "world", samples, { maxGapUs: LONGEST_GAP_US });
}
