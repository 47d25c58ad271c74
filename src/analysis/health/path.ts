import { ecefFromEnu, type Geodetic, geodeticOf } from "../../geometry/earth";
import { distanceBetween, invert, positionOf, rotateVector, transformPoint, type Vec3 } from "../../geometry/pose";
import type { Outline } from "../../recording/model";
import { worldFromRig, worldFromSensor } from "../../recording/poses";
import { defaultReference } from "../../recording/sensors";
import { cross, dot, minus, sampled, unit } from "./numbers";
import { trajectoriesOf } from "./trajectories";
import { length, rounded } from "./wording";

const MOST_POINTS = 1000;
/** Further from the ellipsoid than this, the stated position on Earth is a placeholder. */
const HIGHEST_M = 100_000;

/** The way that the rig took, seen from above. */
export interface RigPath {
  /** Metres to the right and upwards on the map, from the start. North is up where `start` is known. */
  points: [number, number][];
  lengthM: number;
  start?: Geodetic;
}

function positionsOf(recording: Outline): Vec3[] {
  const reference = defaultReference(recording);
  const frames = sampled(reference?.frames ?? [], MOST_POINTS);
  const poses = reference
    ? frames.map((frame) => worldFromRig(recording, frame.endUs) ?? worldFromSensor(recording, reference, frame))
    : sampled(trajectoriesOf(recording).find(({ isMotion }) => isMotion)?.samples ?? [], MOST_POINTS).map(
        ({ timeUs, pose }) => worldFromRig(recording, timeUs) ?? pose,
      );
  return poses.flatMap((pose) => (pose ? [positionOf(pose)] : []));
}

/** Undefined where there are no poses, or they neither move nor lie anywhere on Earth. */
export function pathOf(recording: Outline): RigPath | undefined {
  const { ecefFromWorld, worldUp, independentFrames } = recording;
  const positions = independentFrames ? [] : positionsOf(recording);
  if (positions.length === 0) return undefined;
  const place = ecefFromWorld && geodeticOf(transformPoint(ecefFromWorld, positions[0]));
  const start = place && Math.abs(place.heightM) < HIGHEST_M ? place : undefined;
  const ahead = unit(cross(worldUp, Math.abs(unit(worldUp)[0]) < 0.9 ? [1, 0, 0] : [0, 1, 0]));
  const [right, up] =
    start && ecefFromWorld
      ? (
          [
            [1, 0, 0],
            [0, 1, 0],
          ] as Vec3[]
        ).map((axis) => rotateVector(invert(ecefFromWorld), rotateVector(ecefFromEnu(start), axis)))
      : [unit(cross(ahead, worldUp)), ahead];
  const lengthM = positions.slice(1).reduce((sum, next, at) => sum + distanceBetween(next, positions[at]), 0);
  if (lengthM === 0 && !start) return undefined;
  const points = positions.map((position): [number, number] => {
    const offset = minus(position, positions[0]);
    return [rounded(dot(offset, right), 3), rounded(dot(offset, up), 3)];
  });
  return { points, lengthM: rounded(lengthM, 3), start };
}

/** A path fitted into a picture, in its pixels. */
export interface PathDrawing {
  /** For the `points` of an SVG polyline. */
  line: string;
  start: [number, number];
  scaleBar: { pixels: number; label: string };
}

export function drawPath({ points }: RigPath, width: number, height: number): PathDrawing {
  const margin = 24;
  const [across, along] = [0, 1].map((axis) => {
    const values = points.map((point) => point[axis]);
    const [least, most] = [Math.min(...values), Math.max(...values)];
    return { middle: (least + most) / 2, extent: Math.max(most - least, 0.1) };
  });
  const scale = Math.min((width - 2 * margin) / across.extent, (height - 2 * margin) / along.extent);
  const pixels = points.map(([x, y]): [number, number] => [
    rounded(width / 2 + (x - across.middle) * scale, 1),
    rounded(height / 2 - (y - along.middle) * scale, 1),
  ]);
  const room = width / 3 / scale;
  const decade = 10 ** Math.floor(Math.log10(room));
  const barM = [5, 2].map((step) => step * decade).find((metres) => metres <= room) ?? decade;
  const scaleBar = { pixels: rounded(barM * scale, 1), label: `${rounded(barM, 3)} m` };
  return { line: pixels.join(" "), start: pixels[0], scaleBar };
}

export function describePath({ lengthM, start }: RigPath): string {
  const what = `The path from above, ${length(lengthM)} long. The dot marks its start`;
  if (!start) return `${what}. The dataset does not say where on Earth it is.`;
  const degrees = (value: number, signs: string): string =>
    `${Math.abs(value).toFixed(6)}° ${signs[value < 0 ? 1 : 0]}`;
  return `${what}, at ${degrees(start.latitudeDeg, "NS")}, ${degrees(start.longitudeDeg, "EW")} and a height of ${start.heightM.toFixed(0)} m. North is up.`;
}
