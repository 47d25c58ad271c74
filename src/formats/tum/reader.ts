import { numbersOf, type Row } from "../../codecs/text/table";
import { decodeText } from "../../codecs/text/text";
import { baseName, type FileRef, readRange } from "../../io/file";
import type { Folder } from "../../io/folder";
import { onDamage } from "../../io/passing";
import type { Signal } from "../../recording/model";
import { cameraPath, describeRgbd, imageSizeOf, type TimedFile, timedFiles, VGA } from "../common/rgbd";
import { chooseDepthScale, chooseIntrinsics, type Intrinsics, pinholeOf, resized } from "../common/rgbdChoices";
import {
  findImages,
  type ListedImage,
  readAssociations,
  readLines,
  readTrajectory,
  stampOf,
} from "../common/rgbdLists";
import type { OpenContext, RecordingDraft, SequenceEntry } from "../format";

const FREIBURG_1 = [517.3, 516.5, 318.6, 255.3];
const FREIBURG_2 = [520.9, 521, 325.1, 249.7];

/** As published, for 640 by 480 pixels. No file of a recording carries them. */
const CAMERAS: Record<string, Intrinsics> = {
  default: [525, 525, 319.5, 239.5],
  freiburg1: FREIBURG_1,
  freiburg2: FREIBURG_2,
  freiburg3: [535.4, 539.2, 320.1, 247.6],
  "freiburg1-distorted": [...FREIBURG_1, 0.2624, -0.9531, -0.0054, 0.0026, 1.1633],
  "freiburg2-distorted": [...FREIBURG_2, 0.2312, -0.7849, -0.0033, -0.0001, 0.9172],
};

const STREAMS = ["rgb", "depth"];

const fromSeconds = (seconds: number): number => Math.round(seconds * 1e6);

function isStream(folder: Folder): boolean {
  return STREAMS.includes(folder.name.toLowerCase());
}

export async function listSequences(folders: Folder[]): Promise<SequenceEntry[]> {
  const roots = new Set(folders.map((folder) => (isStream(folder) ? (folder.parent ?? folder) : folder)));
  return [...roots].map((root) => ({
    id: root.name || "TUM RGB-D",
    folders: [root],
    open: (context) => open(root, context),
  }));
}

function listedImage(row: Row): ListedImage {
  if (row.cells.length < 2) throw new Error(`line ${row.line} names no image`);
  return { timeUs: fromSeconds(stampOf(row)), path: row.cells.slice(1).join(" ") };
}

/** Colour and depth: from their lists, else from an association file, else from the times in the images' names. */
async function readStreams(root: Folder, context: OpenContext): Promise<TimedFile[][]> {
  const lists: (ListedImage[] | undefined)[] = [];
  for (const name of STREAMS) lists.push(await readLines(await root.file(`${name}.txt`), listedImage, context));
  if (lists.includes(undefined)) {
    const file = (await root.list()).files.find(({ path }) => /assoc.*\.txt$/i.test(baseName(path)));
    const associated = await readAssociations(file, fromSeconds, context);
    lists[0] ??= associated?.colour;
    lists[1] ??= associated?.depth;
  }
  const found = await findImages(root, { rgb: lists[0] ?? [], depth: lists[1] ?? [] }, context);
  for (const [at, name] of STREAMS.entries()) {
    if (lists[at]) continue;
    const folder = root.name.toLowerCase() === name ? root : await root.folder(name);
    found[at] = await timedFiles(folder, undefined, fromSeconds);
    if (found[at].length === 0) context.problem(`${root.path}: the recording's ${name}/ folder is missing or empty.`);
  }
  return found;
}

async function readAccelerometer(file: FileRef | undefined, context: OpenContext): Promise<Signal[]> {
  const rows = await readLines(file, (row) => [fromSeconds(stampOf(row)), ...numbersOf(row, 1, 3)], context);
  if (!rows) return [];
  rows.sort((a, b) => a[0] - b[0]);
  const column = (at: number): Float64Array => Float64Array.from(rows, (row) => row[at]);
  const channels = ["x", "y", "z"].map((name, axis) => ({ name, values: column(axis + 1) }));
  return [{ id: "accelerometer", unit: "m/s²", timesUs: column(0), channels }];
}

/** The lists' comments name the bag, which survives a renaming of the folder. */
async function kinectOf(root: Folder, signal?: AbortSignal): Promise<string | undefined> {
  const list = await root.file("rgb.txt");
  const head = await (list && readRange(list, 0, 512, signal).then(decodeText))?.catch(onDamage("", signal));
  return /freiburg[123]/i.exec(`${head} ${root.name}`)?.[0].toLowerCase();
}

async function open(root: Folder, context: OpenContext): Promise<RecordingDraft> {
  context.progress("Reading the lists of images");
  const [colour, depth] = await readStreams(root, context);
  const colourSize = await imageSizeOf(colour, context);
  const size = (await imageSizeOf(depth, context)) ?? colourSize ?? VGA;
  const kinect = await kinectOf(root, context.signal);

  const origin = kinect ? ` This recording is from ${kinect}.` : "";
  const advice = `The publisher advises "default" for the registered depth.${origin} Typed intrinsics take precedence.`;
  const camera = context.choose({
    key: "camera",
    label: "Published calibration",
    value: "default",
    options: Object.keys(CAMERAS),
    hint: advice,
  });
  const intrinsics = chooseIntrinsics(
    context,
    resized(CAMERAS[camera], VGA, size),
    `No file states them; unless typed, they are TUM's "${camera}".`,
  );
  if (!context.answer("intrinsics") && (size.width !== VGA.width || size.height !== VGA.height)) {
    context.problem(
      `${root.path}: its images are ${size.width} by ${size.height}, so TUM's intrinsics are scaled and may not fit; set "intrinsics".`,
    );
  }

  const groundTruth = await root.file("groundtruth.txt");
  if (!groundTruth) {
    const remedy = isStream(root) ? "open the folder above for its poses" : "groundtruth.txt is missing";
    context.problem(`${root.path}: the camera is shown standing still; ${remedy}.`);
  }
  const draft = describeRgbd({
    colour: {
      id: "rgb",
      images: colour,
      lens: pinholeOf(resized(intrinsics, size, colourSize ?? size), colourSize ?? size),
    },
    depth: { id: "depth", images: depth, lens: pinholeOf(intrinsics, size) },
    metresPerUnit: chooseDepthScale(context, 5000, "TUM uses 5000; many imitations of its layout use 1000."),
    path: cameraPath((await readTrajectory(groundTruth, fromSeconds, context)) ?? []),
    worldUp: [0, 0, 1],
  });
  return {
    ...draft,
    format: "tum-rgbd",
    signals: await readAccelerometer(await root.file("accelerometer.txt"), context),
    facts: [["Pairing", "Each depth image is coloured from the nearest colour image within 20 ms"]],
  };
}
