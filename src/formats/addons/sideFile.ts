import { readText } from "../../codecs/text/text";
import { messageOf, naming } from "../../io/errors";
import { baseName, blobFile, type FileRef } from "../../io/file";
import { Folder, folderOfFiles } from "../../io/folder";
import { openUrl } from "../../io/http/open";
import { rethrowUnlessDamage } from "../../io/passing";
import type { AddOn, SideFileKind } from "./addOn";
import { parseDialect } from "./dialects";
import { kindOfText } from "./kind";
import { isRigFile, parseRigFile } from "./rigFile/parse";
import { calibrationOfRig, RigPaths } from "./rigFile/read";
import type { SideFile } from "./statements";
import { parseTrajectory } from "./trajectory/parse";

type Known = Pick<SideFile, "name" | "standing" | "sensorId"> & { kind?: SideFileKind; path?: string };

async function contentOf(text: string, file: FileRef, known: Known, paths: RigPaths): Promise<Partial<SideFile>> {
  const { name, path } = known;
  const seen = kindOfText(text, name);
  const kind = known.kind ?? seen ?? "calibration";
  if (seen && seen !== kind && text.trim().includes("\n")) throw new Error(`it is a ${seen}, not a ${kind}`);
  if (kind === "trajectory") return { kind, trajectory: { name, path, rows: parseTrajectory(text, file.path) } };
  if (!isRigFile(text) && !/(^|\/)rig\.json$/i.test(name)) return { kind, calibration: await parseDialect(text) };
  const rig = parseRigFile(text);
  const calibration = await calibrationOfRig(rig, paths);
  const named = rig.trajectory?.file;
  if (named === undefined) return { kind, rig, calibration };
  const rows = await paths.read(named, "trajectory.file", (table) => parseTrajectory(table, named));
  const trajectory = { name: paths.used[paths.used.length - 1].path, path: path && named, rows };
  return { kind, rig, calibration, trajectory };
}

/** Damage is no error here: it is part of the result. `folder` is where a rig file's paths begin. */
export async function readSideFile(
  known: Known,
  locate: () => Promise<[FileRef, Folder?]>,
  signal?: AbortSignal,
): Promise<SideFile> {
  const { name, standing, sensorId, kind = "calibration" } = known;
  const files: FileRef[] = [];
  try {
    const [file, folder] = await locate();
    const paths = new RigPaths(folder, signal);
    files.push(file);
    const text = await readText({ ...file, path: name }, (whole) => whole, signal);
    const content = await naming(name, () => contentOf(text, file, known, paths));
    return { name, standing, sensorId, kind, ...content, files: [...files, ...paths.used] };
  } catch (error) {
    rethrowUnlessDamage(error, signal);
    return { name, standing, sensorId, kind, error: messageOf(error), files };
  }
}

async function locateAddOn({ name, source }: AddOn, signal?: AbortSignal): Promise<[FileRef, Folder?]> {
  if ("text" in source) return [blobFile(name, new Blob([source.text]))];
  if ("folder" in source) throw new Error(`${name}: it is a folder; give a file`);
  if ("url" in source) {
    const folder = await openUrl(source.url, { token: source.token, signal });
    const { files, folders } = await folder.list();
    const file = files.length === 1 && folders.length === 0 ? files[0] : undefined;
    if (!file) throw new Error(`${name}: it is a folder; give the address of a file`);
    return [file, folder];
  }
  const { file, beside = [] } = source;
  if (beside instanceof Folder) return [file, beside];
  return [file, await folderOfFiles(beside).folder(file.path.slice(0, -baseName(file.path).length))];
}

export function readAddOn(addOn: AddOn, signal?: AbortSignal): Promise<SideFile> {
  const { name, sensorId } = addOn;
  const kind = addOn.kind === "detections" ? undefined : addOn.kind;
  return readSideFile({ name, kind, sensorId, standing: "given" }, () => locateAddOn(addOn, signal), signal);
}
