import { readText } from "../../codecs/text/text";
import type { PinholeSpec } from "../../geometry/lenses/pinhole";
import { compose, identityPose, invert, type Pose } from "../../geometry/pose";
import type { Folder } from "../../io/folder";
import { sharedImageSize } from "../common/imageSize";
import { IMAGE_EXTENSIONS, type NumberedFiles, numberedFiles } from "../common/numberedFiles";
import { attempt, type OpenContext } from "../format";
import { parseBench } from "./calibration";
import { rectify, type StereoBench } from "./rectify";

/** One folder of a stereo bench's images. */
export interface View {
  id: string;
  rectified: boolean;
  side: "left" | "right";
  files: NumberedFiles;
}

export interface ViewModel {
  lens: PinholeSpec;
  /** The metadata's sensor is the raw left camera. */
  leftFromCamera: Pose;
}

export async function viewsOf(sensor: Folder): Promise<View[]> {
  const views: View[] = [];
  for (const stage of ["raw", "rectified"]) {
    for (const side of ["left", "right"] as const) {
      const files = await numberedFiles([await sensor.folder(`${stage}/${side}`)], IMAGE_EXTENSIONS);
      if (files.size > 0)
        views.push({ id: `${sensor.name}_${stage}_${side}`, rectified: stage !== "raw", side, files });
    }
  }
  return views;
}

export async function readBench(sensor: Folder, context: OpenContext): Promise<StereoBench | undefined> {
  const name = `${sensor.name}-calibration.yaml`;
  const file =
    (await sensor.file(name)) ?? (await sensor.list()).files.find(({ path }) => /calibration\.ya?ml$/i.test(path));
  if (!file) context.problem(`${sensor.path} has no ${name}, so its images have no overlays.`);
  return file && attempt(context, () => readText(file, parseBench, context.signal));
}

/** The set states no calibration for its rectified images, so their rectification is repeated. */
export async function modelOf(
  { id, rectified, side, files }: View,
  bench: StereoBench,
  openCvVersion: string,
  context: OpenContext,
): Promise<ViewModel | undefined> {
  const size = await sharedImageSize(files.values(), context);
  if (!size) return undefined;
  const leftFromRaw = side === "left" ? identityPose() : invert(bench.rightFromLeft);
  if (rectified) {
    const { lens, rectifiedFromRaw } = rectify(bench, size, openCvVersion);
    return { lens, leftFromCamera: compose(leftFromRaw, invert(rectifiedFromRaw[side === "left" ? 0 : 1])) };
  }
  const lens = bench[side];
  if (size.width === lens.width && size.height === lens.height) return { lens, leftFromCamera: leftFromRaw };
  context.problem(
    `${id} has no overlays: its images are ${size.width}x${size.height}, but the calibration is for ${lens.width}x${lens.height}.`,
  );
  return undefined;
}
