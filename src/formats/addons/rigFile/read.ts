import { readText } from "../../../codecs/text/text";
import { invert, type Pose } from "../../../geometry/pose";
import { messageOf } from "../../../io/errors";
import type { FileRef } from "../../../io/file";
import type { Folder } from "../../../io/folder";
import { rethrowUnlessDamage } from "../../../io/passing";
import { parseDialect } from "../dialects";
import { Entry } from "../dialects/entry";
import { matrixPose, PINHOLE_TERMS, quaternionPose } from "../dialects/parts";
import { bestNamed, likeness } from "../names";
import { type Calibration, type LensStatement, type Subject, subject, THE_RIG } from "../statements";
import { lensOfRig } from "./lens";
import { pathParts } from "./parse";
import type { RigFile, RigSensor } from "./schema";

/** Follows the paths in one rig file. */
export class RigPaths {
  /** The files that they led to. */
  readonly used: FileRef[] = [];

  constructor(
    private readonly folder: Folder | undefined,
    private readonly signal?: AbortSignal,
  ) {}

  async file(path: string, key: string): Promise<FileRef> {
    const relative = pathParts(path, key).join("/");
    const file = await this.folder?.file(relative);
    if (!file) throw new Error(`${key} names "${path}", which is not beside the rig file`);
    this.used.push(file);
    return file;
  }

  async read<T>(path: string, key: string, parse: (text: string) => T | Promise<T>): Promise<T> {
    const file = await this.file(path, key);
    return readText(file, parse, this.signal).catch((error) => {
      rethrowUnlessDamage(error, this.signal);
      throw new Error(`${key}: ${messageOf(error)}`);
    });
  }
}

/** Of a file's lenses or mounts, the only one, or else the one that is named as the sensor is. */
function meantFor<T>(id: string, statements: T[], subjectOf: (statement: T) => Subject, noun: string): T {
  const score = (statement: T): number => {
    const { names, weakName = "" } = subjectOf(statement);
    return Math.max(...[...names, weakName].map((name) => likeness(name, id)));
  };
  const main = statements.filter((one) => !subjectOf(one).optional && subjectOf(one).role !== "exact");
  const meant = bestNamed(statements, score) ?? (main.length === 1 ? main[0] : undefined);
  if (!meant)
    throw new Error(
      main.length === 0 ? `it holds no ${noun}` : `it holds several, and no ${noun} is named as ${id} is`,
    );
  return meant;
}

async function lensIn(id: string, lens: NonNullable<RigSensor["lens"]>, paths: RigPaths): Promise<LensStatement> {
  const [camera, key] = [subject("exact", id), `sensors.${id}.lens`];
  if (typeof lens === "string") {
    const pick = async (text: string): Promise<LensStatement> =>
      meantFor(id, (await parseDialect(text)).lenses ?? [], (one) => one.camera, "lens");
    return { ...(await paths.read(lens, key, pick)), camera };
  }
  const { width, height } = lens;
  if ((width === undefined) !== (height === undefined))
    throw new Error(`${key}.${width ? "height" : "width"} is missing`);
  if (lens.model === "opencv-pinhole") new Entry(lens.distortion ?? [], `${key}.distortion`).numbers(...PINHOLE_TERMS);
  const size = width && height ? { width, height } : undefined;
  return { camera, size, lens: (imageSize) => lensOfRig(lens, imageSize) };
}

async function parentFromSensor(id: string, sensor: RigSensor, paths: RigPaths): Promise<Pose | undefined> {
  const name = sensor.parentFromSensor ? "parentFromSensor" : "sensorFromParent";
  const [value, key] = [sensor[name], `sensors.${id}.${name}`];
  const asKeySays = (pose: Pose): Pose => (name === "parentFromSensor" ? pose : invert(pose));
  if (value === undefined) return undefined;
  if (Array.isArray(value)) return asKeySays(matrixPose(new Entry(value, key)));
  if (typeof value !== "string") {
    const { w, x, y, z } = value.quaternion;
    return asKeySays(quaternionPose(new Entry(value, key), [x, y, z, w], value.translation));
  }
  return paths.read(value, key, async (text) => {
    const { bareMatrix, mounts = [] } = await parseDialect(text);
    if (bareMatrix) return asKeySays(bareMatrix);
    // A dialect that fixes its own direction is read by it.
    const { matrix, reads, custom } = meantFor(id, mounts, (one) => one.child, "mount");
    return custom ? asKeySays(matrix) : reads === "parentFromChild" ? matrix : invert(matrix);
  });
}

export async function calibrationOfRig(rig: RigFile, paths: RigPaths): Promise<Calibration> {
  const sensors = Object.entries(rig.sensors ?? {});
  const { rigFrame } = rig;
  const sensorIds = sensors.map(([id]) => id);
  const calibration: Calibration = { dialect: "rig file", lenses: [], mounts: [], clocks: [], rigFrame, sensorIds };
  for (const [id, sensor] of sensors) {
    const child = subject("exact", id);
    if (sensor.lens) calibration.lenses?.push(await lensIn(id, sensor.lens, paths));
    const matrix = await parentFromSensor(id, sensor, paths);
    const name = sensor.parent ?? rigFrame;
    const parent = name === undefined ? THE_RIG : subject("exact", name);
    if (matrix) calibration.mounts?.push({ child, parent, matrix, reads: "parentFromChild" });
    const { timeOffsetUs: offsetUs, readoutUs } = sensor;
    if (offsetUs !== undefined || readoutUs !== undefined)
      calibration.clocks?.push({ sensor: child, offsetUs, readoutUs });
  }
  for (const [id] of sensors) {
    const parentOf = (child: string): string | undefined => sensors.find(([other]) => other === child)?.[1].parent;
    const trail = [id];
    for (let at = parentOf(id); at !== undefined && at !== trail.at(-1); at = parentOf(at)) {
      if (trail.includes(at)) throw new Error(`sensors.${id}.parent leads in a circle: ${[...trail, at].join(", ")}`);
      trail.push(at);
    }
  }
  return calibration;
}
