import type { Recording } from "../../recording/model";
import { mountsOfJoints } from "./joints";
import { type FittedLens, fitLens } from "./lenses";
import type { Questions } from "./questions";
import type { Calibration, ClockStatement } from "./statements";
import { isFrameOf, type Origin, ownSensors, Subjects } from "./subjects";
import { type Mounting, mountOfBareMatrix, orient } from "./transforms";

export type Clock = Omit<ClockStatement, "sensor">;

/** What one file says about this recording's sensors, by their ids. */
export interface Settled {
  lenses: Map<string, FittedLens>;
  mounts: Map<string, Mounting>;
  clocks: Map<string, Clock>;
  rigFrame?: string;
  /** The sensors that it is taken to be for, although it does not name them. */
  presumed: ReadonlySet<string>;
}

/** Holds a file against a recording. Throws, with the cause, where it cannot be used at all. */
export async function settle(
  recording: Recording,
  calibration: Calibration,
  origin: Origin,
  questions: Questions,
  signal?: AbortSignal,
): Promise<Settled> {
  const { lenses = [], clocks = [], bareMatrix, joints, sensorIds = [], rigFrame } = calibration;
  const stated = bareMatrix ? [mountOfBareMatrix(recording, origin.name, bareMatrix)] : (calibration.mounts ?? []);
  const all = [...lenses.map(({ camera }) => camera), ...stated.flatMap(({ child, parent }) => [child, parent])];
  const subjects = new Subjects(recording, origin, [...new Set(all)], questions);
  const settled: Settled = {
    lenses: new Map(),
    mounts: new Map(),
    clocks: new Map(),
    rigFrame,
    presumed: subjects.presumed,
  };
  const sensors = new Map(ownSensors(recording).map((sensor) => [sensor.id, sensor]));
  const known = `the recording has ${[...sensors.keys()].join(", ") || "none"}`;
  if (origin.sensorId !== undefined && !sensors.has(origin.sensorId))
    throw new Error(`it is meant for ${origin.sensorId}, but ${known}`);

  // A file of one sensor may be aimed at another.
  const renames = origin.sensorId !== undefined && sensorIds.length === 1;
  const renamed = (name?: string): string | undefined => (renames && name === sensorIds[0] ? origin.sensorId : name);
  const isMeant = (id: string): boolean => !sensors.has(id) || (origin.sensorId ?? id) === id;
  const parents = stated.map(({ parent }) => parent.names[0]);
  const unknown = sensorIds.filter((id) => !renames && !sensors.has(id));
  if (unknown.length > 0) {
    const cause = `${unknown.map((id) => `sensors.${id}`).join(", ")} ${unknown.length > 1 ? "are" : "is"} no sensor: ${known}`;
    if (unknown.length === sensorIds.length) throw new Error(cause);
    questions.remark(`${cause}; the rest of the file is used`);
  }

  for (const statement of lenses) {
    const id = renamed(subjects.nameOf(statement.camera));
    const sensor = recording.sensors.find((one) => one.id === id);
    if (sensor && isMeant(sensor.id))
      settled.lenses.set(sensor.id, await fitLens(statement, sensor, questions, signal));
  }
  for (const statement of stated) {
    // A camera that the recording lacks still links those before and after it.
    const [child, parent] = [statement.child, statement.parent].map((one) => {
      const name = renamed(subjects.nameOf(one));
      return name ?? (one.weakName && one.label ? `${one.label} of ${origin.key}` : undefined);
    });
    if (child === undefined || parent === undefined || (unknown.includes(child) && !parents.includes(child))) continue;
    if (child === parent && statement.child.role !== "exact") continue;
    const mount = orient(recording, statement, [child, parent], origin.key, questions);
    if (mount && (isMeant(mount.child) || mount.parent === origin.sensorId)) settled.mounts.set(mount.child, mount);
  }
  if (joints) {
    for (const mount of mountsOfJoints(recording, joints, [...sensors.values()], questions))
      settled.mounts.set(mount.child, mount);
  }
  for (const { sensor, ...clock } of clocks) {
    const id = renamed(subjects.nameOf(sensor));
    if (id !== undefined && sensors.has(id) && isMeant(id)) settled.clocks.set(id, clock);
  }
  const isNew = rigFrame !== undefined && !sensors.has(rigFrame) && !isFrameOf(recording, rigFrame);
  if (isNew && !parents.includes(rigFrame))
    throw new Error(`rigFrame is "${rigFrame}", which is no sensor or frame, and nothing is mounted on it`);
  return settled;
}
