import { identityPose, type Pose } from "../../geometry/pose";
import { type FileRef, stemOf } from "../../io/file";
import type { PointFrame, PointSensor } from "../../recording/model";
import type { Offer } from "../choices";
import { NUMBERING_STEP_US, reportMissingFrames } from "../common/numberedFiles";
import { payloadOf } from "../decoder";
import type { OpenContext, RecordingDraft } from "../format";
import { BIN } from "./decode";
import { readCentres, readPairs } from "./tables";

/** One folder of clouds with the keypoints that were computed from them. Either list can be empty. */
export interface CloudSet {
  clouds: FileRef[];
  keypoints: FileRef[];
  groundTruths?: FileRef;
  metadata?: FileRef;
}

/** A cloud and its keypoints, by the stem that their files share, at a place in the world. */
interface Placed {
  stem: string;
  pose: Pose | null;
}

function widthChoice(key: string, label: string, widths: number[]): Offer {
  const hint =
    "The files have no header, so the number type and the number of values per point are recognised from the values of each.";
  return { key, label, value: "auto", options: ["auto", ...widths.map(String)], hint };
}

/** The last number in a name. ETH's global cloud is `Hokuyo_-1`. */
function numberOf(stem: string): number {
  return Number(/(?:(?:^|_)(-\d+)|(\d+))$/.exec(stem)?.slice(1).join(""));
}

function stemsOf({ clouds, keypoints }: CloudSet): string[] {
  return (clouds.length > 0 ? clouds : keypoints).map((file) => stemOf(file.path));
}

/** Each track gives a sensor for its clouds and one for its keypoints, with the track's suffix on their names. */
function describe(set: CloudSet, tracks: Record<string, Placed[]>, context: OpenContext): RecordingDraft {
  const kinds = [
    { id: "cloud", files: set.clouds, offer: widthChoice("width", "Values per point", [3, 4, 5, 6, 7]) },
    {
      id: "keypoints",
      files: set.keypoints,
      offer: widthChoice("keypoint-width", "Values per keypoint", [19, 35, 67, 131]),
    },
  ]
    .filter(({ files }) => files.length > 0)
    .map((kind) => ({ ...kind, width: Number(context.choose(kind.offer)) || undefined }));
  const sensors = kinds.flatMap(({ id, files, width }) => {
    const byStem = new Map(files.map((file) => [stemOf(file.path), file]));
    const frameOf = ({ stem, pose }: Placed, index: number): PointFrame[] => {
      const file = byStem.get(stem);
      if (!file) return [];
      const stored = payloadOf(BIN, file.path, { file, width });
      const timeUs = index * NUMBERING_STEP_US;
      return [{ startUs: timeUs, endUs: timeUs, name: stem, worldFromRig: pose, stored }];
    };
    return Object.entries(tracks).map(
      ([suffix, track]): PointSensor => ({ id: id + suffix, kind: "cloud", frames: track.flatMap(frameOf) }),
    );
  });
  const listed = Object.values(tracks)[0].length;
  reportMissingFrames(
    context,
    sensors.map(({ id, frames }) => ({ id, present: frames.length, listed })),
  );
  return {
    format: "3dfeatnet",
    hasClock: false,
    independentFrames: true,
    sensors,
  };
}

/** One frame for each cloud. */
export async function describeClouds(set: CloudSet, context: OpenContext): Promise<RecordingDraft> {
  const centres = set.metadata && (await readCentres(set.metadata, context));
  const placed = centres && centres.size > 0 ? centres : undefined;
  const track = stemsOf(set).map((stem) => ({
    stem,
    pose: placed ? (placed.get(numberOf(stem)) ?? null) : identityPose(),
  }));
  const poses = placed ? "The centres in metadata.txt" : "None: each cloud is shown in its own coordinates";
  return { ...describe(set, { "": track }, context), independentFrames: !placed, facts: [["Poses", poses]] };
}

/** One frame for each row of `groundtruths.txt`, with its second cloud moved into the coordinates of its first. */
export async function describePairs(set: CloudSet, table: FileRef, context: OpenContext): Promise<RecordingDraft> {
  const rows = await readPairs(table, context);
  const stems = new Map(stemsOf(set).map((stem) => [numberOf(stem), stem]));
  const first: Placed[] = [];
  const second: Placed[] = [];
  for (const row of rows) {
    const [a, b] = [stems.get(row.first), stems.get(row.second)];
    if (a === undefined || b === undefined) continue;
    first.push({ stem: a, pose: identityPose() });
    second.push({ stem: b, pose: row.firstFromSecond });
  }
  const lacking = rows.length - first.length;
  if (lacking > 0)
    context.problem(`${table.path}: ${lacking} of its ${rows.length} pairs lack a cloud, and are not shown.`);
  if (first.length === 0) return describeClouds(set, context);
  const poses = "From groundtruths.txt: each frame is one row, with idx2 moved into the coordinates of idx1";
  return { ...describe(set, { _idx1: first, _idx2: second }, context), facts: [["Poses", poses]] };
}
