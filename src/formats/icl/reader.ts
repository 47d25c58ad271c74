import { numbersOf } from "../../codecs/text/table";
import { readText } from "../../codecs/text/text";
import { compose, isFinitePose, poseFromRotation, poseFromRows } from "../../geometry/pose";
import type { TimedPose } from "../../geometry/poseGraph";
import type { FileRef } from "../../io/file";
import type { Folder } from "../../io/folder";
import { dataRows, readRows } from "../common/readRows";
import {
  ASSUMED_RATE,
  describeRgbd,
  frameTimeUs,
  imageSizeOf,
  numberedPath,
  type TimedFile,
  timedFiles,
  VGA,
} from "../common/rgbd";
import { chooseDepthScale, chooseIntrinsics, pinholeOf, resized } from "../common/rgbdChoices";
import { findImages, readAssociations, readTrajectory, trailingPose } from "../common/rgbdLists";
import { attempt, type OpenContext, type RecordingDraft, type SequenceEntry } from "../format";

/** The negative fy makes the camera's y point up. The published poses are in the same left-handed frame. */
const INTRINSICS = [481.2, -480, 319.5, 239.5];
const FLIP_Y = poseFromRotation([1, 0, 0, 0, -1, 0, 0, 0, 1]);

export async function listSequences(folders: Folder[]): Promise<SequenceEntry[]> {
  return folders.map((root) => ({
    id: root.name || "ICL-NUIM",
    folders: [root],
    open: (context) => open(root, context),
  }));
}

async function readStreams(root: Folder, colourId: string, context: OpenContext): Promise<TimedFile[][]> {
  const listed = await readAssociations(await root.file("associations.txt"), frameTimeUs, context);
  if (listed) return findImages(root, { [colourId]: listed.colour, depth: listed.depth }, context);
  return Promise.all([colourId, "depth"].map(async (name) => timedFiles(await root.folder(name))));
}

/** Three lines of four numbers for each frame, counted from 0. */
function parseMatrices(text: string): TimedPose[] {
  const rows = dataRows(text);
  if (rows.length === 0 || rows.length % 3 !== 0)
    throw new Error(`it has ${rows.length} lines, and each pose needs three`);
  return Array.from({ length: rows.length / 3 }, (_, frame) => ({
    timeUs: frameTimeUs(frame),
    pose: poseFromRows(rows.slice(frame * 3, frame * 3 + 3).map((row) => numbersOf(row, 0, 4))),
  })).filter(({ pose }) => isFinitePose(pose));
}

async function readPoses(
  root: Folder,
  images: TimedFile[],
  context: OpenContext,
): Promise<{ file?: FileRef; poses?: TimedPose[] }> {
  const { files } = await root.list();
  const named = (ending: RegExp): FileRef | undefined => files.find(({ path }) => ending.test(path));
  const numbered = named(/\.gt\.freiburg$/i);
  if (numbered) return { file: numbered, poses: await readTrajectory(numbered, frameTimeUs, context) };
  const matrices = named(/\.gt\.sim$/i);
  if (matrices)
    return { file: matrices, poses: await attempt(context, () => readText(matrices, parseMatrices, context.signal)) };
  const file = await root.file("pose.txt");
  if (!file) context.problem(`${root.path}: the camera is shown standing still; its .gt.freiburg file is missing.`);
  // The textbook's excerpt numbers its images from 1 and its poses not at all.
  const first = images.some(({ timeUs }) => timeUs === 0) ? 0 : 1;
  const rows = await readRows(file, (row) => trailingPose(row, 0), context);
  const count = new Set(images.map(({ timeUs }) => timeUs)).size;
  if (file && rows.length > 0 && rows.length !== count) {
    context.problem(
      `${file.path}: it has ${rows.length} lines for ${count} frames; the first is taken to be frame ${first}'s.`,
    );
  }
  return { file, poses: rows.flatMap((pose, at) => (pose ? [{ timeUs: frameTimeUs(first + at), pose }] : [])) };
}

async function open(root: Folder, context: OpenContext): Promise<RecordingDraft> {
  context.progress("Reading the lists of images");
  const colourId = (await root.folder("color")) ? "color" : "rgb";
  const [colour, depth] = await readStreams(root, colourId, context);
  const frames = [...depth, ...colour];
  const size = (await imageSizeOf(frames, context)) ?? VGA;
  const { file, poses = [] } = await readPoses(root, frames, context);

  const guessed = colourId === "color";
  const why = guessed
    ? "This layout does not say where it is from; ICL-NUIM's values are a guess."
    : "This is what ICL-NUIM publishes.";
  const [fx, fy, ...rest] = chooseIntrinsics(
    context,
    resized(INTRINSICS, VGA, size),
    `${why} A negative fy means that y points up.`,
  );
  const metresPerUnit = chooseDepthScale(context, 5000, why);
  const hint =
    'The published world is left-handed. The view allows for that, but other tools will show an export as a mirror image. "right-handed" negates y in the camera and the world.';
  const world = { key: "world", label: "World", value: "published", options: ["published", "right-handed"], hint };
  const flips = fy < 0 && context.choose(world) === "right-handed";
  const leftHanded = fy < 0 && !flips;
  const lens = pinholeOf([fx, flips ? -fy : fy, ...rest], size);
  const placed = flips ? poses.map(({ timeUs, pose }) => ({ timeUs, pose: compose(FLIP_Y, pose, FLIP_Y) })) : poses;

  const facts = [ASSUMED_RATE];
  if (file) facts.push(["Poses", file.path]);
  if (guessed) facts.push(["Camera", why]);
  if (leftHanded) facts.push(["World", "Left-handed with y up, as published"]);
  const draft = describeRgbd({
    colour: { id: colourId, images: colour, lens },
    depth: { id: "depth", images: depth, lens },
    metresPerUnit,
    path: numberedPath(placed, frames),
    worldUp: [0, leftHanded ? 1 : -1, 0],
  });
  return { ...draft, format: "icl-nuim", hasClock: false, facts };
}
