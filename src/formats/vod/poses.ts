import * as v from "valibot";
import { checked } from "../../codecs/text/json";
import { parseJson } from "../../codecs/text/text";
import { distanceBetween, isFinitePose, type Pose, poseFromRows, positionOf } from "../../geometry/pose";

export const WORLDS = ["odom", "map", "UTM"];

/** World-from-camera, by the world's name. */
export type CameraPoses = Record<string, Pose | undefined>;

const MATRICES = v.record(v.string(), v.array(v.nullable(v.number())));

/** One JSON object per world. Its key, such as `odomToCamera`, names the opposite of the matrix's direction. */
export function parsePoses(text: string): CameraPoses {
  const matrices = new Map<string, (number | null)[]>();
  for (const object of text.match(/\{[^{}]*\}?/g) ?? [text]) {
    for (const [key, matrix] of Object.entries(checked(MATRICES, parseJson(object))))
      matrices.set(key.toLowerCase(), matrix);
  }
  const poses: CameraPoses = {};
  for (const world of WORLDS) {
    const matrix = matrices.get(`${world.toLowerCase()}tocamera`);
    const pose = matrix && poseFromRows(matrix.map((value) => value ?? Number.NaN));
    if (pose && isFinitePose(pose)) poses[world] = pose;
  }
  if (Object.keys(poses).length === 0) throw new Error("it holds no valid odomToCamera, mapToCamera or UTMToCamera");
  return poses;
}

/** No car gets further than this in a frame. */
const LONGEST_STEP_M = 10;
/** A few missing files do not end a drive. */
const LONGEST_GAP = 10;

/** One numbering runs through all the drives. A drive ends where the numbers or the odometry jump. */
export function splitDrives(frames: number[], poses: Map<number, CameraPoses>): number[][] {
  const drives: number[][] = [];
  frames.forEach((frame, at) => {
    const gap = at > 0 ? frame - frames[at - 1] : Number.POSITIVE_INFINITY;
    const [before, now] = [poses.get(frames[at - 1])?.odom, poses.get(frame)?.odom];
    const stepM = before && now ? distanceBetween(positionOf(before), positionOf(now)) : 0;
    if (gap > LONGEST_GAP || stepM > gap * LONGEST_STEP_M) drives.push([]);
    drives[drives.length - 1].push(frame);
  });
  return drives;
}
