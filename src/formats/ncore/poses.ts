import { isFinitePose, type Pose } from "../../geometry/pose";
import { dynamicEdge, type PoseEdge, sampleOf, staticEdge } from "../../geometry/poseGraph";
import { messageOf } from "../../io/errors";
import type { OpenContext } from "../format";
import type { Component } from "./components";

const PYTHON_STRING = String.raw`('(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")`;
const PYTHON_PAIR = new RegExp(String.raw`^\(\s*${PYTHON_STRING}\s*,\s*${PYTHON_STRING}\s*\)$`, "s");
const ESCAPE = /\\(x[\da-f]{2}|u[\da-f]{4}|U[\da-f]{8}|.)/gs;
const CONTROLS: Record<string, string> = { n: "\n", r: "\r", t: "\t" };

/** The two names in Python's text for a pair of strings. */
export function parseFramePair(text: string): string[] {
  const match = PYTHON_PAIR.exec(text);
  if (!match) throw new Error("it is not named by a pair of frames");
  const character = (_: string, code: string): string =>
    code.length > 1 ? String.fromCodePoint(Number.parseInt(code.slice(1), 16)) : (CONTROLS[code] ?? code);
  return match.slice(1).map((quoted) => quoted.slice(1, -1).replace(ESCAPE, character));
}

/** A NaN in a JSON document arrives as null, and must not become 0. */
export function numberOrNaN(value: unknown): number {
  return typeof value === "number" ? value : Number.NaN;
}

function poseOf(rows: unknown): Pose {
  const pose = new Float64Array(12);
  for (let row = 0; row < 3; row++) {
    const cells: unknown = Array.isArray(rows) && rows[row];
    if (!Array.isArray(cells) || cells.length !== 4) throw new Error("it is not a 4x4 matrix");
    for (let column = 0; column < 4; column++) pose[row * 4 + column] = numberOrNaN(cells[column]);
  }
  return pose;
}

function edgeOf(key: string, value: unknown, moving: boolean): PoseEdge {
  const [source, target] = parseFramePair(key);
  const { pose, poses, timestamps_us: times } = (value ?? {}) as Record<string, unknown>;
  if (!moving) return staticEdge(source, target, poseOf(pose));
  if (!Array.isArray(poses) || !Array.isArray(times) || poses.length !== times.length || !times.every(Number.isFinite))
    throw new Error("it does not have one time for each pose");
  const samples = poses.map((rows, at) => ({ timeUs: times[at], pose: poseOf(rows) }));
  return dynamicEdge(source, target, samples);
}

function flawOf(edge: PoseEdge): string | undefined {
  if (edge.kind === "static") return isFinitePose(edge.targetFromSource) ? undefined : "it holds NaN or is singular";
  const holes = edge.timesUs.filter((_, at) => !isFinitePose(sampleOf(edge, at)));
  if (holes.length === 0) return undefined;
  return `NaN or a singular matrix in ${holes.length} of its ${edge.timesUs.length} samples, first at ${holes[0]} µs`;
}

export function readPoseEdges({ zarr, path }: Component, context: OpenContext): PoseEdge[] {
  return ["static_poses", "dynamic_poses"].flatMap((group) =>
    Object.entries(zarr.attributes(`${path}/${group}`)).flatMap(([key, value]) => {
      const report = (cause: string): void => context.problem(`${zarr.nameOf(path)}: the pose ${key}: ${cause}.`);
      try {
        const edge = edgeOf(key, value, group === "dynamic_poses");
        const flaw = flawOf(edge);
        if (flaw) report(flaw);
        return edge;
      } catch (error) {
        report(messageOf(error));
        return [];
      }
    }),
  );
}
