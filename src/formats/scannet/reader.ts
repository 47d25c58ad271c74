import { readText } from "../../codecs/text/text";
import { identityPose, isFinitePose } from "../../geometry/pose";
import type { TimedPose } from "../../geometry/poseGraph";
import type { FileRef } from "../../io/file";
import type { Folder } from "../../io/folder";
import type { LabelLayer, Mesh } from "../../recording/model";
import { reportMissingFrames } from "../common/numberedFiles";
import { readEach } from "../common/readRows";
import { ASSUMED_RATE, describeRgbd, numberedPath, type TimedFile, timedFiles } from "../common/rgbd";
import { chooseDepthScale } from "../common/rgbdChoices";
import { attempt, type OpenContext, type RecordingDraft, type SequenceEntry } from "../format";
import { parseMatrix, readLens, reportExtrinsics } from "./calibration";

const LABEL_FOLDERS = ["label-filt", "label", "instance-filt", "instance"];
const LABEL_MAP = "scannetv2-labels.combined.tsv";

export async function listSequences(folders: Folder[]): Promise<SequenceEntry[]> {
  return folders.map((root) => ({
    id: root.name || "ScanNet",
    folders: [root],
    open: (context) => open(root, context),
  }));
}

/** The valid poses of the frames that exist. */
async function readPoses(root: Folder, frames: TimedFile[], context: OpenContext): Promise<TimedPose[]> {
  const wanted = new Set(frames.map((frame) => frame.timeUs));
  const files = (await timedFiles(await root.folder("pose"), ["txt"])).filter(({ timeUs }) => wanted.has(timeUs));
  const read = await readEach(new Map(files.map(({ timeUs, file }) => [timeUs, file])), "poses", parseMatrix, context);
  const valid = [...read].map(([timeUs, pose]) => ({ timeUs, pose })).filter(({ pose }) => isFinitePose(pose));
  const lost = read.size - valid.length;
  if (lost > 0)
    context.problem(
      `${root.path}/pose: tracking was lost in ${lost} of ${files.length} frames; their poses are not finite.`,
    );
  if (valid.length === 0)
    context.problem(`${root.path}: the camera is shown standing still; pose/ is missing or holds no valid pose.`);
  return valid;
}

/** Ids repeat, once for each spelling of a name, and share a `category`. */
function parseLabelMap(text: string): Record<number, string> {
  const lines = text.split("\n").map((line) => line.split("\t").map((cell) => cell.trim()));
  const header = lines
    .find((cells) => cells.some((cell) => cell.toLowerCase() === "id"))
    ?.map((cell) => cell.toLowerCase());
  const [id, category] = ["id", "category"].map((name) => header?.indexOf(name) ?? -1);
  if (id < 0 || category < 0) throw new Error('it needs the tab-separated columns "id" and "category"');
  const named = lines.filter((cells) => /^\d+$/.test(cells[id] ?? "") && cells[category]);
  return { 0: "unlabelled", ...Object.fromEntries(named.reverse().map((cells) => [cells[id], cells[category]])) };
}

async function findLabelMap(folder: Folder | undefined): Promise<FileRef | undefined> {
  return folder && ((await folder.file(LABEL_MAP)) ?? findLabelMap(folder.parent));
}

async function readLabels(root: Folder, facts: [string, string][], context: OpenContext): Promise<LabelLayer[]> {
  const layers: LabelLayer[] = [];
  for (const id of LABEL_FOLDERS) {
    const frames = (await timedFiles(await root.folder(id), ["png"])).map(({ timeUs, file }) => ({
      timeUs,
      stored: file,
    }));
    if (frames.length > 0) layers.push({ id, cameraId: "color", category: "segmentation", frames });
  }
  // The 25k-frame benchmark subset, known by its intrinsics file, holds NYU40 ids in label/.
  const rawIds = (await root.file("intrinsics_depth.txt")) ? [] : layers.filter(({ id }) => id.startsWith("label"));
  if (rawIds.length === 0) return layers;
  const map = await findLabelMap(root);
  const classNames = map && (await attempt(context, () => readText(map, parseLabelMap, context.signal)));
  for (const layer of rawIds) layer.classNames = classNames;
  facts.push([
    "Labels",
    map
      ? `Raw ScanNet ids, named by ${map.path}`
      : `Raw ScanNet ids; ${LABEL_MAP} in this folder or above it would name them`,
  ]);
  return layers;
}

async function findMeshes(root: Folder): Promise<Mesh[]> {
  const file = (await root.list()).files.find(({ path }) => /_vh_clean_2\.ply$/i.test(path));
  return file ? [{ id: "vh_clean_2", worldFromMesh: identityPose(), stored: file }] : [];
}

async function open(root: Folder, context: OpenContext): Promise<RecordingDraft> {
  const colour = await timedFiles(await root.folder("color"));
  const depth = await timedFiles(await root.folder("depth"));
  const frames = [...depth, ...colour];
  const listed = new Set(frames.map((frame) => frame.timeUs)).size;
  reportMissingFrames(context, [
    { id: "color", present: colour.length, listed },
    { id: "depth", present: depth.length, listed },
  ]);
  const draft = describeRgbd({
    depth: { id: "depth", images: depth, lens: await readLens(root, "depth", depth, context) },
    colour: { id: "color", images: colour, lens: await readLens(root, "color", colour, context) },
    metresPerUnit: chooseDepthScale(context, 1000, "ScanNet stores millimetres."),
    path: numberedPath(await readPoses(root, frames, context), frames),
    worldUp: [0, 0, 1],
  });
  await reportExtrinsics(root, context);
  const facts = [ASSUMED_RATE];
  const labels = colour.length > 0 ? await readLabels(root, facts, context) : [];
  // Without poses the points are not in the mesh's world.
  const meshes = draft.independentFrames ? [] : await findMeshes(root);
  return { ...draft, hasClock: false, labels: [...labels, ...draft.labels], meshes, facts };
}
