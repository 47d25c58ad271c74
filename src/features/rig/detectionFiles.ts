import { decodeText } from "../../codecs/text/text";
import { detectionFormOf, HEAD_BYTES } from "../../formats/addons/detections/form";
import { isLitter } from "../../io/folder";
import type { GivenAddOn } from "../../state/addOns";

const TEXT_FILE = /\.(txt|csv|json)$/i;
/** Many may be empty. */
const MOST_SNIFFED = 200;

/** Whether dropped files or folders hold detections and nothing that is a recording by itself. */
export async function areDetections(paths: string[], files: File[]): Promise<boolean> {
  const own = files.filter((_, at) => !paths[at].split("/").some(isLitter));
  if (!own.every(({ name }) => TEXT_FILE.test(name) || /\.(log|md|pkl)$/i.test(name))) return false;
  for (const file of own.filter(({ name, size }) => size > 4 && TEXT_FILE.test(name)).slice(0, MOST_SNIFFED)) {
    const head = new Uint8Array(await file.slice(0, HEAD_BYTES).arrayBuffer());
    if (isDetectionsHead(head)) return true;
  }
  return false;
}

function isDetectionsHead(head: Uint8Array): boolean {
  try {
    return detectionFormOf(decodeText(head)) !== undefined;
  } catch {
    return false;
  }
}

/** A folder is one add-on, and so are loose files that are numbered. They are not copied, as they may be very large. */
export function detectionAddOns(paths: string[], files: File[]): GivenAddOn[] {
  const areFrames = paths.filter((path) => /^[\d.]+\.\w+$/.test(path)).length > 1 || paths.length > 8;
  const groups = new Map<string, { path: string; content: Blob }[]>();
  paths.forEach((path, at) => {
    const name = path.includes("/") || !areFrames ? path.split("/")[0] : "detections";
    const file = { path, content: files[at] };
    groups.get(name)?.push(file) ?? groups.set(name, [file]);
  });
  return [...groups].map(([name, own]) => ({
    kind: "detections",
    name,
    source: { files: own },
    digest: `${own.length}-${own.reduce((sum, { content }) => sum + content.size, 0)}`,
  }));
}
