import { numbersOf } from "../../codecs/text/table";
import { readText } from "../../codecs/text/text";
import type { PinholeSpec } from "../../geometry/lenses/pinhole";
import { identityPose, type Pose, poseFromRows } from "../../geometry/pose";
import type { FileRef } from "../../io/file";
import type { Folder } from "../../io/folder";
import type { ImageSize } from "../common/imageSize";
import { dataRows } from "../common/readRows";
import { imageSizeOf, type TimedFile, VGA } from "../common/rgbd";
import { chooseIntrinsics, type Intrinsics, pinholeOf, resized } from "../common/rgbdChoices";
import { attempt, type OpenContext } from "../format";

type Stream = "color" | "depth";

const SENSOR_SIZES: ImageSize[] = [VGA, { width: 1296, height: 968 }];
/** What the depth camera of most scans has, within about 1 %. */
const TYPICAL: Intrinsics = [577.87, 577.87, 319.5, 239.5];

/** The top three rows of a 4 by 4 matrix file. Lost tracking is written as `-inf`, or `-1.#INF` on Windows. */
export function parseMatrix(text: string): Pose {
  if (text.trim() === "") throw new Error("the file is empty");
  const rows = dataRows(text.replace(/1\.#[a-z]+\d*/gi, "nan"));
  if (rows.length !== 4 || rows.some((row) => row.cells.length !== 4))
    throw new Error("it should hold four lines of four numbers");
  return poseFromRows(rows.map((row) => numbersOf(row)));
}

/** The exporter resizes images but not the intrinsics, whose principal point gives the first size away. */
function calibratedSize([, , cx, cy]: Intrinsics, actual: ImageSize): ImageSize {
  const fits = ({ width, height }: ImageSize): boolean =>
    Math.abs((2 * cx + 1) / width - 1) < 0.1 && Math.abs((2 * cy + 1) / height - 1) < 0.1;
  const offCentre = ({ width, height }: ImageSize): number => Math.hypot(2 * cx + 1 - width, 2 * cy + 1 - height);
  return [actual, ...SENSOR_SIZES].filter(fits).sort((a, b) => offCentre(a) - offCentre(b))[0] ?? actual;
}

async function readIntrinsics(file: FileRef, context: OpenContext): Promise<Intrinsics> {
  const m = await readText(file, parseMatrix, context.signal);
  const intrinsics = [m[0], m[5], m[2], m[6]];
  if (!intrinsics.every((value) => value > 0 && Number.isFinite(value)))
    throw new Error(`${file.path}: it is not a camera matrix`);
  return intrinsics;
}

export async function readLens(
  root: Folder,
  stream: Stream,
  images: TimedFile[],
  context: OpenContext,
): Promise<PinholeSpec> {
  const path = `intrinsic/intrinsic_${stream}.txt`;
  const file = (await root.file(path)) ?? (await root.file(`intrinsics_${stream}.txt`));
  const stated = file && (await attempt(context, () => readIntrinsics(file, context)));
  const size = (await imageSizeOf(images, context)) ?? VGA;
  if (images.length === 0) return pinholeOf(TYPICAL, VGA);
  if (!stated)
    context.problem(
      `${root.path}: without a usable ${path}, a typical scan's intrinsics are used; they may be 1 % off.`,
    );
  const from = stated ? calibratedSize(stated, size) : VGA;
  const scaled =
    from.width === size.width && from.height === size.height
      ? ""
      : `, scaled from ${from.width} by ${from.height} to the images' size`;
  const why = `${stated ? `From ${file.path}` : "Those of a typical scan"}${scaled}.`;
  const [key, label] =
    stream === "depth" ? ["intrinsics", "Depth intrinsics"] : ["colour-intrinsics", "Colour intrinsics"];
  return pinholeOf(chooseIntrinsics(context, resized(stated ?? TYPICAL, from, size), why, key, label), size);
}

/** The released scans have their depth registered to the colour camera, and say so with two identities. */
export async function reportExtrinsics(root: Folder, context: OpenContext): Promise<void> {
  const identity = identityPose();
  for (const stream of ["color", "depth"]) {
    const file = await root.file(`intrinsic/extrinsic_${stream}.txt`);
    const matrix = file && (await attempt(context, () => readText(file, parseMatrix, context.signal)));
    if (file && matrix?.some((value, at) => Math.abs(value - identity[at]) > 1e-5)) {
      context.problem(`${file.path}: it is not the identity and is not applied, so colour and depth may not line up.`);
    }
  }
}
