import { readText } from "../../codecs/text/text";
import { type FileRef, stemOf } from "../../io/file";
import type { Folder } from "../../io/folder";
import type { Camera } from "../../recording/model";
import { reportMissingFrames } from "../common/numberedFiles";
import { dataRows, mapRows } from "../common/readRows";
import { attempt, type OpenContext } from "../format";
import { microsecondsOf } from "./columns";

export interface ImageList {
  /** `nav_cam` or `stereo_cam`. */
  id: string;
  file: FileRef;
  /** Where the list lies, with `img/` beside it. */
  folder: Folder;
}

/** The stereo cameras share one list and one counter. A name's suffix says whose image it is. */
async function camerasOf(
  { id, file, folder }: ImageList,
  context: OpenContext,
): Promise<{ camera: Camera; listed: number }[]> {
  const rows = await readText(file, dataRows, context.signal);
  if (rows.length === 0) context.problem(`${file.path}: the file is empty`);
  const images = (await (await folder.folder("img"))?.list())?.files ?? [];
  const byName = new Map(images.map((image) => [stemOf(image.path).toLowerCase(), image]));
  const entries = mapRows(
    file,
    rows,
    ({ cells, line }) => {
      if (cells.length < 3) throw new Error(`line ${line} has too few values`);
      return { timeUs: microsecondsOf(cells[1], line), name: cells[2].toLowerCase().replace(/\.png$/, "") };
    },
    context,
  ).filter((entry) => entry !== undefined);
  const suffixOf = (name: string): string => /_c\d$/.exec(name)?.[0] ?? "";
  return [...new Set(entries.map(({ name }) => suffixOf(name)))].sort().map((suffix) => {
    const own = entries.filter(({ name }) => suffixOf(name) === suffix).sort((a, b) => a.timeUs - b.timeUs);
    const frames = own.flatMap(({ timeUs, name }) => {
      const stored = byName.get(name);
      return stored ? { startUs: timeUs, endUs: timeUs, name, stored } : [];
    });
    return { camera: { kind: "camera", id: id + suffix, shutter: "global", masks: [], frames }, listed: own.length };
  });
}

/** The cameras that have images, without their lenses. */
export async function readCameras(lists: ImageList[], context: OpenContext): Promise<Camera[]> {
  const read = await Promise.all(lists.map((list) => attempt(context, () => camerasOf(list, context))));
  const found = read.flatMap((cameras) => cameras ?? []);
  reportMissingFrames(
    context,
    found.map(({ camera, listed }) => ({ id: camera.id, present: camera.frames.length, listed })),
  );
  return found.map(({ camera }) => camera).filter((camera) => camera.frames.length > 0);
}
