import { compose } from "../geometry/pose";
import type { Outline, Recording } from "./model";
import { movedCuboids, newWorldFromOld, placedCuboids, withCuboids } from "./patching/cuboids";
import { replaceMount, replaceTrajectory } from "./patching/edges";
import type { Patch } from "./patching/patch";
import { correctMount, follows, setLens, shiftClock } from "./patching/sensors";
import { sentenceOf } from "./patching/sentences";
import { defaultPointSensor } from "./sensors";

export type { Patch };

function withPatch<S>(recording: Recording<S>, patch: Patch): Recording<S> {
  switch (patch.kind) {
    case "mount":
      return replaceMount(recording, patch);
    case "trajectory":
      return replaceTrajectory(recording, patch);
    case "correction":
      return correctMount(recording, patch);
    case "lens":
      return setLens(recording, patch);
    case "clock":
      return shiftClock(recording, patch);
    case "cuboids":
      return recording;
  }
}

const originals = new WeakMap<Outline, Outline>();

/** The recording as it was opened, by which to keep what no patch changes, such as decoded chunks. */
export function unpatchedOf<S>(recording: Recording<S>): Recording<S> {
  return (originals.get(recording) as Recording<S> | undefined) ?? recording;
}

/**
 * The recording with patches applied in order. What they leave alone keeps its identity, and `problems` stays as the
 * dataset has it. Throws for a patch that names an unknown sensor or frame.
 */
export function applyPatches<S>(recording: Recording<S>, patches: readonly Patch[]): Recording<S> {
  if (patches.length === 0) return recording;
  const sentences = [...(recording.patches ?? [])];
  let patched = recording;
  for (const patch of patches) {
    sentences.push(sentenceOf(patched, patch));
    patched = withPatch(patched, patch);
  }
  // Cuboids are placed last, so that a later patch can still give their frame a pose.
  const additions = patches.filter((patch) => patch.kind === "cuboids");
  const added = additions.flatMap((patch) => placedCuboids(recording, patched, patch));
  const isNewWorld = patches.some(({ kind }) => kind === "trajectory");
  const cuboids = withCuboids(movedCuboids(recording, patched, isNewWorld), added);
  const shift = isNewWorld && recording.meshes.length > 0 ? newWorldFromOld(recording, patched) : undefined;
  const meshes = shift
    ? recording.meshes.map((mesh) => ({ ...mesh, worldFromMesh: compose(shift, mesh.worldFromMesh) }))
    : recording.meshes;
  const listed = additions.reduce((sum, patch) => sum + patch.cuboids.length, recording.cuboids.timesUs.length);
  const lost = listed - cuboids.timesUs.length;
  if (lost > 0) sentences.push(`${lost} of the cuboids are left out, because their frame has no pose at their time.`);
  const result = { ...patched, cuboids, meshes, patches: sentences };
  originals.set(result, unpatchedOf(recording));
  return result;
}

const keys = new WeakMap<Patch, string>();
/** A longer patch, such as a trajectory, stands in a key as its hash. */
const LONGEST_KEY = 200;

function hashOf(text: string): string {
  let [a, b] = [0x811c9dc5, text.length];
  for (let at = 0; at < text.length; at++) {
    a = Math.imul(a ^ text.charCodeAt(at), 0x01000193);
    b = Math.imul((b ^ (b >>> 15)) + text.charCodeAt(at), 0x85ebca6b);
  }
  return `${(a >>> 0).toString(36)}-${(b >>> 0).toString(36)}`;
}

function keyOf(patch: Patch): string {
  let key = keys.get(patch);
  if (key === undefined) {
    const text = JSON.stringify(patch);
    key = text.length > LONGEST_KEY ? hashOf(text) : text;
    keys.set(patch, key);
  }
  return key;
}

/** A short text that differs between lists of patches; empty for none. */
export function patchesKey(patches: readonly Patch[]): string {
  return patches.map(keyOf).join(" ");
}

/**
 * The patches on which the frames of some sensors depend and, with `cuboids`, those on which the cuboids do. Applying
 * only these gives the same result there. A new mount or path may move anything, so it is always among them.
 */
export function patchesAffecting(
  recording: Outline,
  patches: readonly Patch[],
  sensorIds: readonly string[],
  { cuboids = false }: { cuboids?: boolean } = {},
): Patch[] {
  const ids = new Set(sensorIds);
  for (const patch of patches) {
    if (patch.kind === "cuboids" && cuboids) ids.add(patch.frame);
    // A sensor's path is that of the sensor as it was corrected until then.
    if (patch.kind === "trajectory" && patch.frame !== undefined) ids.add(patch.frame);
  }
  if (cuboids) for (const frame of recording.cuboids.labelFrames) ids.add(frame);
  const sensors = recording.sensors.filter(({ id }) => ids.has(id));
  // Which cuboids are there at a moment depends on the sweep that is nearest to it.
  const sweeping = cuboids ? defaultPointSensor(recording) : undefined;
  return patches.filter((patch) => {
    if (patch.kind === "mount" || patch.kind === "trajectory") return true;
    if (patch.kind === "cuboids") return cuboids;
    if (patch.kind === "clock" && sweeping && follows(sweeping, patch.sensorId)) return true;
    return sensors.some((sensor) => follows(sensor, patch.sensorId));
  });
}

/** The ids of the sensors that were turned, moved or shifted in time by themselves, as What If does. */
export function adjustedSensors(recording: Outline): string[] {
  const opened = unpatchedOf(recording).sensors;
  return recording.sensors
    .filter(({ correction, frames: [first] }, at) => {
      const [was] = opened[at].frames;
      return correction !== opened[at].correction || first?.startUs !== was?.startUs || first?.endUs !== was?.endUs;
    })
    .map(({ id }) => id);
}
