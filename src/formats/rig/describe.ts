import { identityPose } from "../../geometry/pose";
import { staticEdge } from "../../geometry/poseGraph";
import { messageOf } from "../../io/errors";
import { baseName, type FileRef } from "../../io/file";
import type { Folder } from "../../io/folder";
import { rethrowUnlessDamage } from "../../io/passing";
import { RigPaths } from "../addons/rigFile/read";
import type { RigFile } from "../addons/rigFile/schema";
import { readSideFile } from "../addons/sideFile";
import type { SideFile } from "../addons/statements";
import { UP_AXES } from "../common/upAxes";
import { isVideo } from "../common/videoFile";
import type { OpenContext, RecordingDraft } from "../format";
import type { Reading } from "../loose/decode";
import { type FoundFile, sideFilesIn, streamsIn } from "./inventory";
import { namedSensors, pathFrom } from "./naming";
import { filesMatching } from "./patterns";
import { isRigJson } from "./rigJson";
import { readingOf, type SensorFiles, sensorOf } from "./sensors";
import type { Site } from "./sites";
import { isImage } from "./streams";
import { timingOf } from "./times";
import { timingWithVideos, withVideos } from "./video";

async function readFound(root: Folder, found: FoundFile[], signal?: AbortSignal): Promise<SideFile[]> {
  const read = ({ file, folder, kind }: FoundFile): Promise<SideFile> => {
    const standing = isRigJson(file) && folder.path === root.path ? "rig file" : "found";
    const known = { name: file.path, kind, standing, path: pathFrom(root, folder, file) } as const;
    return readSideFile(known, async () => [file, folder], signal);
  };
  const files = await Promise.all(found.map(read));
  // What a rig file names is read as it says, and not a second time by guessing.
  const named = new Set(files.flatMap(({ files: [, ...others] }) => others.map(({ path }) => path)));
  return files.filter(({ name }) => !named.has(name));
}

/** The sensors whose files a rig file lists. */
async function listedSensors(root: Folder, rig: RigFile, context: OpenContext, name: string): Promise<SensorFiles[]> {
  const sensors: SensorFiles[] = [];
  for (const [id, { files: pattern, kind, times, columns, startUs, framesPerSecond }] of Object.entries(
    rig.sensors ?? {},
  )) {
    if (pattern === undefined) continue;
    const key = `sensors.${id}.files`;
    const matches = await Promise.all([pattern].flat().map((one) => filesMatching(root, one, key)));
    const files = [...new Map(matches.flat().map((file) => [file.path, file])).values()];
    if (files.length === 0) {
      context.problem(
        `${name}: ${key} is ${JSON.stringify(pattern).slice(0, 80)}, which matches no file, so ${id} is left out.`,
      );
      continue;
    }
    const odd = files.find((file) => isImage(file) !== isImage(files[0]));
    if (odd)
      throw new Error(
        `${key} matches both images and other files, such as ${baseName(files[0].path)} and ${baseName(odd.path)}`,
      );
    const table = times === undefined ? undefined : await new RigPaths(root).file(times, `sensors.${id}.times`);
    sensors.push({
      id,
      kind: kind ?? (isImage(files[0]) || isVideo(files[0]) ? "camera" : "lidar"),
      files,
      pattern,
      table,
      tablePath: times,
      startUs,
      framesPerSecond,
      columns,
    });
  }
  return sensors;
}

async function sensorsOf(site: Site, sideFiles: SideFile[], context: OpenContext): Promise<SensorFiles[]> {
  const stated = sideFiles.find(({ standing, rig }) => standing === "rig file" && rig);
  let listed: SensorFiles[] = [];
  try {
    if (stated?.rig) listed = await listedSensors(site.root, stated.rig, context, stated.name);
  } catch (error) {
    rethrowUnlessDamage(error, context.signal);
    if (stated)
      Object.assign(stated, {
        rig: undefined,
        calibration: undefined,
        trajectory: undefined,
        error: `${stated.name}: ${messageOf(error)}`,
      });
  }
  const entries = new Map(Object.entries(stated?.rig?.sensors ?? {}));
  const wanted = [...entries].flatMap(([id, { files, parent }]) => [
    ...(files ? [] : [id]),
    parent ?? stated?.rig?.rigFrame,
  ]);
  const hasKind = (isCamera: boolean): boolean =>
    [...entries].some(([id]) => listed.some((one) => one.id === id && (one.kind === "camera") === isCamera));
  const taken = new Set<FileRef>([...listed.flatMap(({ files }) => files), ...sideFiles.flatMap(({ files }) => files)]);
  const found = namedSensors(await streamsIn(site, taken, context.signal), site, sideFiles).filter(
    // A rig file that lists one camera has listed all that it wants, unless it mentions another.
    ({ id, kind, files }) =>
      !entries.get(id)?.files &&
      (wanted.includes(id) || (!hasKind(kind === "camera") && (listed.length === 0 || files.length > 1))),
  );
  for (const sensor of found) {
    const { kind = sensor.kind, columns, times } = entries.get(sensor.id) ?? {};
    const table =
      times === undefined ? sensor.table : await new RigPaths(site.root).file(times, `sensors.${sensor.id}.times`);
    Object.assign(sensor, { kind, columns, table, tablePath: times ?? sensor.tablePath });
  }
  const rank = ({ kind }: SensorFiles): number => ["lidar", "radar", "camera"].indexOf(kind);
  return [...listed, ...found].sort((a, b) => rank(a) - rank(b));
}

export async function describeSite(site: Site, context: OpenContext): Promise<RecordingDraft> {
  const sideFiles = await readFound(site.root, await sideFilesIn(site, context.signal), context.signal);
  const all = await withVideos(await sensorsOf(site, sideFiles, context), context);
  const stated = sideFiles.find(({ standing }) => standing === "rig file");
  if (all.length === 0)
    throw new Error(
      stated?.error ?? `${stated?.name ?? site.root.path}: no sensor has any files; open the whole folder`,
    );
  const isRegular = !all.some(({ irregular }) => irregular);
  const timing = await timingWithVideos(all, (some) => timingOf(some, stated?.rig?.names, isRegular, context), context);
  const lastUs = Math.max(
    ...timing.timesUs.map((times) => times?.reduce((a, b) => Math.max(a, b)) ?? Number.NEGATIVE_INFINITY),
  );
  const isOnly = all.filter(({ kind }) => kind !== "camera").length === 1;
  const readings: Reading[] = [];
  for (const sensor of all) readings.push(await readingOf(sensor, isOnly, context));
  const [first] = all;
  const up = context.choose({
    key: "up",
    label: "Up",
    value: first.kind === "camera" ? "-y" : "z",
    options: Object.keys(UP_AXES),
    hint: `Which axis of ${first.id} points up. It turns the view only.`,
  });
  const layout = all.map(({ id, kind, pattern, tablePath, startUs, framesPerSecond }, at) => ({
    id,
    files: pattern,
    kind: kind === "radar" ? kind : undefined,
    times: tablePath,
    startUs,
    framesPerSecond,
    columns: readings[at].columnNames,
  }));
  return {
    hasClock: timing.hasClock,
    // Files with different numbers are not of one moment, and nothing says how far apart they are.
    independentFrames: !timing.hasClock && all.some(({ files }) => files.length > 1),
    sensors: all.map((sensor, at) => sensorOf(sensor, readings[at], timing.timesUs[at], lastUs + 1e6)),
    rigFrame: first.id,
    poseEdges: [staticEdge(first.id, "world", identityPose())],
    worldUp: UP_AXES[up],
    facts: [
      ["Poses", `None: the world is the frame of ${first.id}, as if it stood still`],
      ["Times", timing.fact],
    ],
    ownFolder: { sensors: layout, names: timing.names },
    sideFiles,
  };
}
