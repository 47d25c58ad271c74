import { decodeText, parseJson, refuseNonText } from "../../codecs/text/text";
import type { Source } from "../../engine/opener";
import type { AddOnKind } from "../../formats/addons/addOn";
import { addOnKindOf, kindOfName, kindOfText } from "../../formats/addons/kind";
import type { RigFile } from "../../formats/addons/rigFile/schema";
import { naming } from "../../io/errors";
import { baseName, blobFile } from "../../io/file";
import type { GivenAddOn } from "../../state/addOns";

/** In a link this takes a third more, which mail and chat programs still pass on. */
const MOST_CARRIED_BYTES = 16_000;
const MOST_FILES = 64;
const LARGEST_FILE_BYTES = 256e6;
/** A file of these kinds is no recording by itself. */
const SETTINGS_FILE = /\.(ya?ml|json|xml|urdf|xacro)$/i;
const TABLE_FILE = /\.(txt|csv|tsv|tum|kitti|log)$|^[^.]*$/i;

/** A damaged add-on counts as what it was meant to be, so that it gets a message and the recording stays. */
async function kindOf(file: File): Promise<AddOnKind | undefined> {
  const { name } = file;
  if (file.size > LARGEST_FILE_BYTES) return undefined;
  const seen = await addOnKindOf(blobFile(name, file));
  if (SETTINGS_FILE.test(name)) return seen ?? "calibration";
  return seen ?? (TABLE_FILE.test(name) ? kindOfName(name) : undefined);
}

export async function areAddOns(files: File[]): Promise<boolean> {
  return files.length > 0 && files.length <= MOST_FILES && (await Promise.all(files.map(kindOf))).every(Boolean);
}

/** FNV-1a. */
function digestOf(parts: Uint8Array[]): string {
  let hash = 0x811c9dc5;
  for (const bytes of parts) for (let at = 0; at < bytes.length; at++) hash = Math.imul(hash ^ bytes[at], 0x01000193);
  return (hash >>> 0).toString(16);
}

interface Read {
  path: string;
  bytes: Uint8Array<ArrayBuffer>;
}

/** The paths in a rig file. What is wrong with the file is for its reader to say. */
function pathsIn({ bytes }: Read): string[] {
  try {
    const { rigscope, trajectory, sensors = {} } = parseJson(decodeText(bytes)) as RigFile;
    const values = Object.values(sensors).flatMap((one) => [one.lens, one.parentFromSensor, one.sensorFromParent]);
    const paths = [trajectory?.file, ...values].filter((value) => typeof value === "string");
    return rigscope ? [...new Set(paths.map((path) => path.replace(/^\.\//, "")))] : [];
  } catch {
    return [];
  }
}

/** A copy, because the browser refuses to read a file again once it has changed on the disk. */
function read(path: string, file: File): Promise<Read> {
  return naming(path, async () => {
    if (file.size > LARGEST_FILE_BYTES) throw new Error("it is too large for a calibration or a trajectory");
    const bytes = new Uint8Array(await file.arrayBuffer());
    refuseNonText(bytes);
    return { path, bytes };
  });
}

function addOnOf(kind: AddOnKind, parts: Read[], sensorId: string | undefined): GivenAddOn {
  const [{ path: name, bytes }] = parts;
  if (parts.length === 1 && bytes.length <= MOST_CARRIED_BYTES)
    return { kind, name, sensorId, source: { text: decodeText(bytes) } };
  const files = parts.map(({ path, bytes }) => ({ path, content: new Blob([bytes]) }));
  return { kind, name, sensorId, source: { files }, digest: digestOf(parts.map(({ bytes }) => bytes)) };
}

/** The only file at this path in the folder that is open. */
function inFolder(path: string, source: Source | undefined): File | undefined {
  const found = source?.kind === "files" ? source.files.filter((_, at) => source.paths[at].endsWith(`/${path}`)) : [];
  return found.length === 1 ? found[0] : undefined;
}

/** The files that a rig file names are part of it. They are looked for among the others, and then in the open folder. */
export async function readAddOns(files: File[], open: Source | undefined, sensorId?: string): Promise<GivenAddOn[]> {
  const named = new Set<File>();
  const addOns = new Map<File, GivenAddOn>();
  for (const file of files.toSorted((a, b) => a.name.localeCompare(b.name))) {
    const parts = [await read(file.name, file)];
    const kind = (await kindOf(file)) ?? "calibration";
    for (const path of kind === "calibration" ? pathsIn(parts[0]) : []) {
      const other = files.find((one) => one !== file && one.name === baseName(path)) ?? inFolder(path, open);
      if (!other) continue;
      named.add(other);
      parts.push(await read(path, other));
    }
    addOns.set(file, addOnOf(kind, parts, sensorId));
  }
  return [...addOns].flatMap(([file, addOn]) => (named.has(file) ? [] : addOn));
}

export function addOnOfText(name: string, text: string, sensorId?: string): GivenAddOn {
  const bytes = new TextEncoder().encode(text);
  return addOnOf(kindOfText(text, name) ?? "calibration", [{ path: name, bytes }], sensorId);
}

/** What is typed becomes a small rig file, so it is listed, shared and removed as any other. */
export function typedAddOn(part: string, { id }: { id: string }, values: object): GivenAddOn {
  return addOnOfText(
    `typed ${part} of ${id.replaceAll("/", " ")}`,
    JSON.stringify({ rigscope: 1, sensors: { [id]: values } }),
  );
}
