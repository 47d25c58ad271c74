import { readText } from "../../codecs/text/text";
import { mapLimited } from "../../io/concurrency";
import { extensionOf, type FileRef } from "../../io/file";
import type { Folder } from "../../io/folder";
import type { Sensor } from "../../recording/model";
import { IMAGE_EXTENSIONS, NUMBERING_STEP_US, reportMissingFrames } from "../common/numberedFiles";
import type { OpenContext } from "../format";
import { cloudFolderOf } from "./layout";
import { type Payload, parserOf, SCENE, type SceneFile } from "./schema";

/** Finds a file by its path from the scene's folder. */
export type Find = (path: string) => Promise<FileRef | undefined>;

/** One sensor's share of one sample. */
export interface Datum extends Payload {
  sensorId: string;
  kind: Sensor["kind"];
  calibrationKey: string;
  timeUs: number;
  /** Shared by all that belongs to one sample. */
  sampleUs: number;
  /** Left out where it has not been downloaded. */
  file?: FileRef;
  /** The annotation files that exist, by their type. */
  annotationFiles: Map<string, FileRef>;
}

export type PresentDatum = Datum & { file: FileRef };

export interface Scene extends Partial<Pick<SceneFile, "description" | "metadata" | "ontologies">> {
  /** Sample by sample, lidars first. */
  data: Datum[];
  timeBaseUs: string;
  hasClock: boolean;
}

const NO_PAYLOAD: Payload = { filename: "", annotations: {}, width: 0, height: 0, point_format: [], point_fields: [] };
const KINDS = [
  ["point_cloud", "lidar"],
  ["radar_point_cloud", "radar"],
  ["image", "camera"],
] as const;

/** From RFC 3339. The result can pass 2^53. */
function microsecondsOf(stamp: string): bigint | undefined {
  const [, whole, fraction = "", zone = "Z"] = /^([\d-]{10}.[\d:]{8})(?:\.(\d+))?(Z|[+-][\d:]{5})?$/i.exec(stamp) ?? [];
  const milliseconds = whole ? Date.parse(whole + zone) : Number.NaN;
  if (Number.isNaN(milliseconds)) return undefined;
  return BigInt(milliseconds) * 1000n + BigInt(fraction.padEnd(6, "0").slice(0, 6));
}

function describeScene({ samples, data, description, metadata, ontologies }: SceneFile): Scene {
  const byKey = new Map(data.map((entry) => [entry.key, entry]));
  const members = samples.map(({ datum_keys }) => {
    const entries = datum_keys.flatMap((key) => byKey.get(key) ?? []);
    // A slower sensor's datum may be listed in several samples.
    for (const key of datum_keys) byKey.delete(key);
    return KINDS.flatMap(([field, kind]) =>
      entries.flatMap(({ id, datum }) => (datum[field] ? { id, kind, payload: datum[field] } : [])),
    );
  });
  // A sample's boxes are as its first lidar saw them, so they take that lidar's time.
  const stamps = samples.map(({ id }, at) => {
    const lidar = members[at].find(({ kind }) => kind === "lidar");
    return microsecondsOf(lidar?.id.timestamp || id.timestamp || (members[at][0]?.id.timestamp ?? "")) ?? -1n;
  });
  const hasClock = stamps.every((stamp, at) => stamp > (stamps[at - 1] ?? -1n));
  const beyondDoubles = hasClock && (stamps.at(-1) ?? 0n) > 2n ** 52n;
  const baseUs = beyondDoubles ? (stamps[0] / 1_000_000n - 60n) * 1_000_000n : 0n;
  const placed = members.flatMap((entries, at) => {
    const sampleUs = hasClock ? Number(stamps[at] - baseUs) : at * NUMBERING_STEP_US;
    return entries.map(({ id, kind, payload }): Datum => {
      const stamp = hasClock ? microsecondsOf(id.timestamp) : undefined;
      return {
        ...payload,
        sensorId: id.name,
        kind,
        calibrationKey: samples[at].calibration_key,
        timeUs: stamp === undefined ? sampleUs : Number(stamp - baseUs),
        sampleUs,
        annotationFiles: new Map(),
      };
    });
  });
  if (placed.length === 0) throw new Error("its samples hold no images and no point clouds");
  return { data: placed, timeBaseUs: String(baseUs), hasClock, description, metadata, ontologies };
}

export function bySensor<T extends Datum>(data: T[]): Map<string, T[]> {
  const groups = new Map(data.map(({ sensorId }): [string, T[]] => [sensorId, []]));
  for (const datum of data) groups.get(datum.sensorId)?.push(datum);
  return groups;
}

export async function readScene(file: FileRef, find: Find, context: OpenContext): Promise<Scene> {
  const scene = await readText(file, (text) => describeScene(parserOf(SCENE)(text)), context.signal);
  const absent: string[] = [];
  await mapLimited(scene.data, 16, async (datum, at) => {
    if (at % 100 === 0) context.progress("Finding the scene's files", at / scene.data.length);
    datum.file = await find(datum.filename);
    for (const [type, path] of Object.entries(datum.annotations)) {
      const found = await find(path);
      if (found) datum.annotationFiles.set(type, found);
      else if (datum.file) absent.push(path);
    }
  });
  const counts = [...bySensor(scene.data)].map(([id, data]) => ({
    id,
    listed: data.length,
    present: data.filter((datum) => datum.file).length,
  }));
  reportMissingFrames(context, counts);
  if (absent.length > 0)
    context.problem(`Annotation files are missing: ${absent.length}, such as ${absent.sort()[0]}.`);
  return scene;
}

/** What can be shown without the scene file: each sensor's files in the order of their names. */
export async function bareScene(folder: Folder, context: OpenContext): Promise<Scene> {
  context.problem(
    `${folder.path}: without a readable scene_<hash>.json there are no times, poses, calibration or annotations. Open the scene's whole folder.`,
  );
  const sources = [
    { kind: "lidar", parent: await cloudFolderOf(folder), extensions: ["npz", "ply"] },
    { kind: "camera", parent: await folder.folder("rgb"), extensions: IMAGE_EXTENSIONS },
  ] as const;
  const data: Datum[] = [];
  for (const { kind, parent, extensions } of sources) {
    for (const sensor of (await parent?.list())?.folders ?? []) {
      const files = (await sensor.list()).files.filter(({ path }) => extensions.some((e) => e === extensionOf(path)));
      files.forEach((file, at) => {
        data.push({
          ...NO_PAYLOAD,
          sensorId: sensor.name,
          kind,
          calibrationKey: "",
          timeUs: at * NUMBERING_STEP_US,
          sampleUs: at * NUMBERING_STEP_US,
          file,
          annotationFiles: new Map(),
        });
      });
    }
  }
  return { data, timeBaseUs: "0", hasClock: false };
}
