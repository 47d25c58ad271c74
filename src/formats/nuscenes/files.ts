import { mapLimited } from "../../io/concurrency";
import { baseName, type FileRef } from "../../io/file";
import type { Folder } from "../../io/folder";
import type { OpenContext } from "../format";
import { SENSOR_FILE } from "./layout";
import type { SceneRecords } from "./scene";

/** The files that exist, by the names that the tables give them. */
export type SceneFiles = Map<string, FileRef>;

/** Converters leave in the path of the machine that they ran on. Its end, down to a folder and a file, is looked for. */
async function fileByEnd(root: Folder, name: string): Promise<FileRef | undefined> {
  const parts = name.split(/[/\\]+/);
  for (let first = 1; first <= parts.length - 2; first++) {
    const file = await root.file(parts.slice(first).join("/"));
    if (file) return file;
  }
  return undefined;
}

export async function findFiles(tableFolder: Folder, scene: SceneRecords, context: OpenContext): Promise<SceneFiles> {
  const root = tableFolder.parent;
  const listed = [...scene.data.flatMap((row) => [row.filename, row.info_filename]), ...scene.lidarseg.values()];
  const names = [...new Set(listed)].filter((name) => name !== "");
  // Lyft's Kaggle edition has `train_lidar/` beside `train_data/`, where the tables say `lidar/`.
  const prefix = /^(.+_)data$/i.exec(tableFolder.name)?.[1];
  const files: SceneFiles = new Map();
  await mapLimited(root ? names : [], 16, async (name, at) => {
    context.signal?.throwIfAborted();
    if (at % 100 === 0) context.progress("Finding the scene's files", at / names.length);
    const file =
      (await root?.file(name)) ??
      (prefix ? await root?.file(prefix + name) : undefined) ??
      (root && (await fileByEnd(root, name)));
    if (file) files.set(name, file);
  });
  return files;
}

/** Sensor files that came without their tables, by the log that their names begin with. */
export async function filesByLog(folders: Folder[]): Promise<Map<string, SceneFiles>> {
  const logs = new Map<string, SceneFiles>();
  for (const folder of folders) {
    for (const file of (await folder.list()).files) {
      const log = SENSOR_FILE.exec(baseName(file.path))?.[1];
      if (log !== undefined) logs.set(log, (logs.get(log) ?? new Map()).set(file.path, file));
    }
  }
  return logs;
}

/** What the files' names alone say. */
export function sceneOfFiles(files: SceneFiles): SceneRecords {
  const data = [...files.keys()].map((filename) => ({
    token: filename,
    sample_token: "",
    ego_pose_token: "",
    calibrated_sensor_token: "",
    timestamp: Number(SENSOR_FILE.exec(baseName(filename))?.[3]),
    filename,
    info_filename: "",
    is_key_frame: false,
    is_valid: true,
    width: 0,
    height: 0,
  }));
  return {
    sampleTimesUs: new Map(),
    data: data.sort((a, b) => a.timestamp - b.timestamp),
    egoPoses: new Map(),
    calibrations: new Map(),
    sensors: new Map(),
    annotations: [],
    instances: new Map(),
    categories: new Map(),
    lidarseg: new Map(),
    imageBoxes: [],
    vehicleStates: [],
  };
}
