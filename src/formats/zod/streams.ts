import { baseName, extensionOf, type FileRef, stemOf } from "../../io/file";
import type { Folder } from "../../io/folder";
import { reportMissingFrames } from "../common/numberedFiles";
import type { OpenContext } from "../format";
import { SENSOR_FOLDER, timeUsIn } from "./layout";
import type { ZodRecord } from "./record";

export interface StreamFile {
  file: FileRef;
  timeUs: number;
  /** For lidar, where the record says. */
  compensated?: boolean;
}

export interface Stream {
  /** The name of its folder. */
  id: string;
  kind: "camera" | "lidar" | "radar";
  /** In order of time. */
  files: StreamFile[];
}

function listedIn(record: ZodRecord | undefined): Map<string, ZodRecord["lidar_frames"][string]> {
  const named = (kind: "camera" | "lidar"): [string, ZodRecord["lidar_frames"][string]][] =>
    Object.entries(record?.[`${kind}_frames`] ?? {}).map(([name, frames]) => [`${kind}_${name}`, frames]);
  return new Map([...named("camera"), ...named("lidar")]);
}

/** The files on disk count, because a few differ in name from their records. The time in a name is the devkit's. */
export async function readStreams(
  folder: Folder,
  record: ZodRecord | undefined,
  context: OpenContext,
): Promise<Stream[]> {
  const listed = listedIn(record);
  const folders = SENSOR_FOLDER.test(folder.name) ? [folder] : (await folder.list()).folders;
  const streams: Stream[] = [];
  for (const sensorFolder of folders.filter(({ name }) => SENSOR_FOLDER.test(name))) {
    const id = sensorFolder.name.toLowerCase();
    const kind = id.startsWith("camera") ? "camera" : id.startsWith("lidar") ? "lidar" : "radar";
    const entries = listed.get(id) ?? [];
    const byName = new Map(entries.map((entry) => [baseName(entry.filepath), entry]));
    const byTime = new Map(entries.map((entry) => [entry.time, entry]));
    const extensions = kind === "camera" ? ["jpg", "jpeg", "png"] : ["npy"];
    const files: StreamFile[] = [];
    const untimed: FileRef[] = [];
    for (const file of (await sensorFolder.list()).files.filter(({ path }) => extensions.includes(extensionOf(path)))) {
      const named = byName.get(baseName(file.path));
      const timeUs =
        timeUsIn(stemOf(file.path)) ?? named?.time ?? (kind === "radar" ? record?.keyframe_time : undefined);
      if (timeUs === undefined) untimed.push(file);
      else files.push({ file, timeUs, compensated: (named ?? byTime.get(timeUs))?.is_compensated ?? undefined });
    }
    if (untimed.length > 0)
      context.problem(`${untimed[0].path}: its name holds no time, so it is left out (${untimed.length} in all).`);
    streams.push({ id, kind, files: files.sort((a, b) => a.timeUs - b.timeUs) });
  }
  const present = (id: string): number => streams.find((stream) => stream.id === id)?.files.length ?? 0;
  const hasImages = streams.some(({ kind, files }) => kind === "camera" && files.length > 0);
  // One of the anonymisations is a complete download.
  const expected = [...listed].filter(([id]) => !(hasImages && id.startsWith("camera") && present(id) === 0));
  reportMissingFrames(
    context,
    expected.map(([id, entries]) => ({ id, present: present(id), listed: entries.length })),
  );
  return streams.filter(({ files }) => files.length > 0);
}
