import { compose, invert, type Pose, type Vec3 } from "../../geometry/pose";
import type { PoseEdge } from "../../geometry/poseGraph";
import { messageOf } from "../../io/errors";
import { baseName } from "../../io/file";
import { rethrowUnlessDamage } from "../../io/passing";
import type { Recording } from "../../recording/model";
import type { Patch } from "../../recording/patches";
import { camerasOf, defaultPointSensor } from "../../recording/sensors";
import type { OpenContext } from "../format";
import { addMount, placeMounts } from "./mounts";
import { Questions } from "./questions";
import { type Settled, settle } from "./settle";
import type { SideFile } from "./statements";
import { ownSensors } from "./subjects";
import { mountOfBareMatrix } from "./transforms";

/** One file on its way into a recording. */
export interface Use {
  file: SideFile;
  /** Tells it from the other files, in the keys of choices. */
  key: string;
  questions: Questions;
  error?: string;
  /** What of it is in effect, such as "the lens of front". */
  effects: string[];
}

export interface Calibrated {
  edges: PoseEdge[];
  patches: Patch[];
  rigFrame?: string;
}

type Part = "lenses" | "mounts" | "clocks";
type Claim = { use: Use; settled: Settled };

/** Roll, pitch and yaw of Rz Ry Rx. */
function anglesDeg(m: Pose): Vec3 {
  return [Math.atan2(m[9], m[10]), -Math.asin(m[8]), Math.atan2(m[4], m[0])].map(
    (angle) => (angle * 180) / Math.PI,
  ) as Vec3;
}

export function usesOf(files: SideFile[], context: OpenContext): Use[] {
  const tail = (name: string, parts: number): string => name.split("/").slice(-parts).join("/");
  return files.map((file) => {
    const isUnique = (parts: number): boolean =>
      files.every(({ name }) => name === file.name || tail(name, parts) !== tail(file.name, parts));
    const key = isUnique(1) ? baseName(file.name) : isUnique(2) ? tail(file.name, 2) : file.name;
    return { file, key, questions: new Questions(file.name, context), error: file.error, effects: [] };
  });
}

/** The frames that some file ties to a sensor other than a camera. */
function linkedFrames(recording: Recording, uses: Use[]): Set<string> {
  const frames = uses.flatMap(({ file: { calibration, name } }) => {
    const { mounts = [], joints = [], bareMatrix, rigFrame = [] } = calibration ?? {};
    const all = bareMatrix ? [mountOfBareMatrix(recording, name, bareMatrix)] : mounts;
    const ends = all
      .filter(({ child, parent }) => child.role === "points" || parent.role === "points")
      .flatMap(({ child, parent }) => [child, parent]);
    const named = ends.flatMap(({ role, names }) =>
      role === "exact" ? names : role === "imu" || role === "body" ? role : [],
    );
    return [named, rigFrame, joints.map(({ child }) => child).filter((link) => /imu/i.test(link))].flat();
  });
  return new Set(frames);
}

/** Among found files that speak of the same thing, one that names the sensor wins. Between equals, the user does. */
function winnerOf(claims: Claim[], part: Part, id: string): Claim | undefined {
  const rivals = claims.filter(({ settled }) => settled[part].has(id));
  const named = rivals.filter(({ settled }) => !settled.presumed.has(id));
  const best = named.length > 0 ? named : rivals;
  const rounded = (_: string, value: unknown): unknown =>
    typeof value === "number" ? Number(value.toFixed(5)) : value;
  if (new Set(best.map(({ settled }) => JSON.stringify(settled[part].get(id), rounded))).size === 1) return best[0];
  const noun = { lenses: "lens", mounts: "mount", clocks: "clock" }[part];
  const chosen = best[0].use.questions.ask({
    key: `${noun}.${id}`,
    label: `The ${noun} of ${id}`,
    value: "",
    options: best.map(({ use }) => use.key),
    reason: `The ${noun} of ${id} differs between ${best.map(({ use }) => use.key).join(" and ")}.`,
    question: "which file holds",
  });
  return best.find(({ use }) => use.key === chosen);
}

/** The patches that some calibration files come to. Given files win over found ones, and the last over the first. */
export async function calibrate(recording: Recording, uses: Use[], signal?: AbortSignal): Promise<Calibrated> {
  const linked = linkedFrames(recording, uses);
  const settleAll = async (some: Use[], leaveOut: Part[] = []): Promise<Claim[]> => {
    const claims: Claim[] = [];
    for (const use of some) {
      const { name, sensorId, calibration } = use.file;
      if (!calibration) continue;
      const left = {
        ...calibration,
        ...(leaveOut.includes("lenses") && { lenses: [] }),
        ...(leaveOut.includes("mounts") && { mounts: [], joints: undefined, bareMatrix: undefined }),
        ...(leaveOut.includes("clocks") && { clocks: [] }),
      };
      try {
        const origin = { name, key: use.key, sensorId, linkedFrames: linked };
        claims.push({ use, settled: await settle(recording, left, origin, use.questions, signal) });
      } catch (error) {
        rethrowUnlessDamage(error, signal);
        use.error = `${name}: ${messageOf(error)}`;
      }
    }
    return claims;
  };
  const given = await settleAll(uses.filter(({ file }) => file.standing !== "found"));
  const isGiven = (part: Part, id: string): boolean => given.some(({ settled }) => settled[part].has(id));
  const first = defaultPointSensor(recording) ?? recording.sensors[0];
  // Nothing is asked about what found files say where it would be overruled anyway.
  const overruled = (["lenses", "mounts", "clocks"] as const).filter((part) => {
    const sensors = part === "mounts" ? ownSensors(recording).filter((one) => one !== first) : camerasOf(recording);
    return sensors.length > 0 && sensors.every(({ id }) => isGiven(part, id));
  });
  const found = await settleAll(
    uses.filter(({ file }) => file.standing === "found"),
    overruled,
  );

  const merged: Settled = { lenses: new Map(), mounts: new Map(), clocks: new Map(), presumed: new Set() };
  const sources = new Map<string, Use>();
  const take = ({ use, settled }: Claim, part: Part, id: string): void => {
    const [lens, mount, clock] = [settled.lenses.get(id), settled.mounts.get(id), settled.clocks.get(id)];
    const earlier = merged.clocks.get(id);
    if (part === "lenses" && lens) merged.lenses.set(id, lens);
    if (part === "mounts" && mount) addMount(merged.mounts, mount);
    if (part === "clocks" && clock)
      merged.clocks.set(id, {
        offsetUs: clock.offsetUs ?? earlier?.offsetUs,
        readoutUs: clock.readoutUs ?? earlier?.readoutUs,
      });
    sources.set(`${part} ${id}`, use);
  };
  for (const part of ["lenses", "mounts", "clocks"] as const) {
    for (const id of new Set(found.flatMap(({ settled }) => [...settled[part].keys()]))) {
      const winner = isGiven(part, id) ? undefined : winnerOf(found, part, id);
      if (winner) take(winner, part, id);
    }
    for (const claim of given) for (const id of claim.settled[part].keys()) take(claim, part, id);
  }
  for (const { use, settled } of given) {
    const isEmpty = settled.lenses.size + settled.mounts.size + settled.clocks.size === 0;
    if (isEmpty && !use.file.rig && use.questions.open.length === 0)
      use.questions.remark("none of it is for a sensor of this recording");
  }

  const credit = (part: Part, id: string, effect: string): unknown =>
    sources.get(`${part} ${id}`)?.effects.push(effect);
  const patches: Patch[] = [];
  for (const [id, { lens, rectifiedFromRaw }] of merged.lenses) {
    patches.push({ kind: "lens", sensorId: id, lens });
    credit("lenses", id, `the lens of ${id}`);
    if (!rectifiedFromRaw) continue;
    if (!merged.mounts.has(id))
      patches.push({
        kind: "correction",
        sensorId: id,
        rotationDeg: anglesDeg(invert(rectifiedFromRaw)),
        shiftM: [0, 0, 0],
      });
    for (const mount of [...merged.mounts.values()]) {
      if (mount.child === id)
        merged.mounts.set(id, { ...mount, parentFromChild: compose(mount.parentFromChild, invert(rectifiedFromRaw)) });
      else if (mount.parent === id)
        merged.mounts.set(mount.child, { ...mount, parentFromChild: compose(rectifiedFromRaw, mount.parentFromChild) });
    }
  }
  const { edges, patches: mounts, loose } = placeMounts(recording, merged.mounts);
  for (const { child, parent } of merged.mounts.values()) {
    const use = sources.get(`mounts ${child}`);
    const lost = loose.find((mount) => mount.child === child);
    if (!lost) credit("mounts", child, `the mount of ${child} on ${parent}`);
    else if (use?.questions.open.length === 0) {
      const place = use.file.rig ? ` (sensors.${child}.parent)` : "";
      use.questions.wait(
        `it mounts ${child} on "${lost.parent}"${place}, which is no sensor or frame of the recording and has no other sensor on it`,
      );
    }
  }
  patches.unshift(...mounts);
  for (const [id, { offsetUs = 0, readoutUs }] of merged.clocks) {
    const { frames = [] } = recording.sensors.find((sensor) => sensor.id === id) ?? {};
    const changes = readoutUs !== undefined && frames.some(({ startUs, endUs }) => endUs - startUs !== readoutUs);
    if (offsetUs === 0 && !changes) continue;
    patches.push({ kind: "clock", sensorId: id, offsetUs, readoutUs });
    credit("clocks", id, `the clock of ${id}`);
  }
  return { edges, patches, rigFrame: given.findLast(({ settled }) => settled.rigFrame)?.settled.rigFrame };
}
