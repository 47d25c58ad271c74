import type { Box } from "../../geometry/cuboid";
import { compose, invert, type Pose, poseFromEuler, transformPoint } from "../../geometry/pose";
import type { MergedFolder } from "../common/kitti/downloads";
import { readFrameLabels } from "../common/kitti/frameLabels";
import { type FrameLabel, type Solid, standingBox } from "../common/kitti/labels";
import { type LabelFolder, labelFolders } from "../common/kitti/results";
import type { OpenContext } from "../format";

export const GROUND_TRUTH = "label_2";

/** The position is the camera's, but the angle is about the lidar's -z. KITTI's recipe would tilt the box by 7 degrees. */
export function boxOf({ size, base, rotation }: Solid, cameraFromLidar: Pose, worldFromLidar: Pose): Box {
  const lidarFromBase = poseFromEuler(0, 0, -(rotation + Math.PI / 2), transformPoint(invert(cameraFromLidar), base));
  return standingBox(compose(worldFromLidar, lidarFromBase), size);
}

/** The labels with tracks keep the id in the truncation column, which otherwise holds small numbers that repeat. */
function holdsTracks(labels: FrameLabel[]): boolean {
  const distinct = new Set(labels.map(({ frame, truncation }) => `${frame} ${truncation}`)).size;
  const whole = labels.every(({ truncation }) => Number.isInteger(truncation));
  return whole && distinct > 0.99 * labels.length && labels.some(({ truncation }) => truncation > 2);
}

/** The ground truth, which the trees repeat, and any folders of detections. */
export async function readLabels(
  splits: MergedFolder[],
  shown: Map<number, unknown>,
  context: OpenContext,
): Promise<FrameLabel[]> {
  const folders: LabelFolder[] = [];
  for (const split of splits) {
    for (const { name, files } of await labelFolders(split, GROUND_TRUTH, 0, context)) {
      const taken = folders.some((folder) => folder.name === name);
      if (files.size === 0 || (taken && name === GROUND_TRUTH)) continue;
      folders.push({ name: taken ? `${split.parts[0].parent?.name}/${name}` : name, files });
    }
  }
  const labels = await readFrameLabels(folders, shown, context);
  const truth = labels.filter(({ source }) => source === GROUND_TRUTH);
  if (truth.length === 0) return labels;
  const tracks = context.choose({
    key: "track-ids",
    label: "Track ids",
    value: holdsTracks(truth) ? "on" : "off",
    options: ["on", "off"],
    hint: "The separately released labels have a track id in their second column. It is taken as one where it tells a frame's objects apart.",
  });
  for (const label of truth) {
    // Every row of the ground truth ends in the same 1.
    if (label.score === 1) label.score = undefined;
    if (tracks === "on") label.trackId = String(label.truncation);
  }
  return labels;
}
