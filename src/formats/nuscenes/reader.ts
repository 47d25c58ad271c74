import { compareNames, type Folder } from "../../io/folder";
import type { Decoder } from "../decoder";
import type { OpenContext, RecordingDraft, SequenceEntry } from "../format";
import { describeScene } from "./describe";
import { filesByLog, findFiles, sceneOfFiles } from "./files";
import { holdsSensorFiles, holdsTables, tableFoldersIn } from "./layout";
import { POINTS } from "./points";
import { type Dialect, readScene } from "./scene";
import { byToken, type Row, Tables } from "./tables";

export const decoders: readonly Decoder[] = [POINTS];

function dialectOf(folder: Folder, scene: Row<"scene">): Dialect {
  if (folder.name.toLowerCase() === "annotation") return "t4";
  return scene.token.length === 64 ? "lyft" : "nuscenes";
}

async function scenesIn(folder: Folder, context: OpenContext): Promise<SequenceEntry[]> {
  const tables = new Tables(folder);
  const scenes = await tables.select("scene", context);
  const logs = byToken(await tables.select("log", context));
  return scenes.map((scene) => {
    const log = logs.get(scene.log_token);
    const about = Object.entries({
      Description: scene.description,
      Location: log?.location,
      Vehicle: log?.vehicle,
      Tables: folder.path,
    }).filter((fact): fact is [string, string] => Boolean(fact[1]));
    return {
      id: scene.name || scene.token,
      description: about.map(([, value]) => value).join(" · "),
      folders: [folder],
      async open(openContext): Promise<RecordingDraft> {
        const records = await readScene(tables, scene.token, scenes.length === 1, openContext);
        const files = await findFiles(folder, records, openContext);
        // The top of a drop has no name.
        if (files.size === 0 && !folder.parent?.path) {
          openContext.problem(
            `${folder.path || "What was opened"} holds only the tables; open the folder above it for the images and points.`,
          );
        }
        const draft = await describeScene(records, files, dialectOf(folder, scene), openContext);
        return { ...draft, facts: [...about, ...draft.facts], metadata: { scene, log } };
      },
    };
  });
}

async function logsWithoutTables(folders: Folder[]): Promise<SequenceEntry[]> {
  return [...(await filesByLog(folders))].map(([log, files]) => ({
    id: log,
    description: "Sensor files without their tables",
    folders,
    open(context): Promise<RecordingDraft> {
      context.problem(
        `${log} has no calibration, poses or boxes: open the folder that holds both samples/ and the tables (such as v1.0-mini/).`,
      );
      return describeScene(sceneOfFiles(files), files, "nuscenes", context);
    },
  }));
}

/** Of a T4 dataset's numbered versions, the newest comes first. */
function newestFirst(a: Folder, b: Folder): number {
  const versions =
    [a, b].every(({ parent }) => /^\d+$/.test(parent?.name ?? "")) && a.parent?.parent === b.parent?.parent;
  return (versions ? -1 : 1) * compareNames(a.path, b.path);
}

export async function listSequences(folders: Folder[], context: OpenContext): Promise<SequenceEntry[]> {
  const tableFolders = new Set<Folder>();
  const channelFolders: Folder[] = [];
  for (const folder of folders) {
    const listing = await folder.list();
    if (holdsSensorFiles(listing)) channelFolders.push(folder);
    for (const found of holdsTables(listing) ? [folder] : await tableFoldersIn(listing)) tableFolders.add(found);
  }
  const entries: SequenceEntry[][] = [];
  for (const folder of [...tableFolders].sort(newestFirst)) entries.push(await scenesIn(folder, context));
  const roots = new Set([...tableFolders].map((folder) => folder.parent ?? folder));
  const isListed = (folder: Folder | undefined): boolean =>
    folder !== undefined && (roots.has(folder) || isListed(folder.parent));
  return [...entries.flat(), ...(await logsWithoutTables(channelFolders.filter((folder) => !isListed(folder))))];
}
