import { forEachInside } from "../geometry/cuboid";
import { distanceBetween, invert, type Pose, positionOf, relativeTo } from "../geometry/pose";
import { type CuboidTable, trackAt } from "../recording/cuboids";
import type { Frame, Outline } from "../recording/model";
import { matchUs } from "../recording/sensors";
import { cuboidsAtMoment } from "./cuboids";
import type { Sweep } from "./sweep";

/** The points of a sweep that lie inside one track's box, in the box's own frame. */
export interface CarriedPoints {
  track: number;
  points: Uint32Array;
  local: Float32Array;
}

/** Labels are a little tight, and noise puts half of a surface's points outside it. */
const MARGIN_M = 0.15;
/** Points this close to a box's floor are the road. */
const FLOOR_M = 0.04;

type Placed = Pick<Sweep, "count" | "origin" | "positions" | "timeOffsetsUs">;

/** Tests each point against the box as it stood at the point's own time. */
export function findCarriedPoints(
  recording: Outline,
  frame: Frame<unknown>,
  sweep: Placed,
  source: string,
): CarriedPoints[] {
  const { positions, origin, timeOffsetsUs } = sweep;
  const durationUs = timeOffsetsUs ? frame.endUs - frame.startUs : 0;
  const taken = new Uint8Array(sweep.count);
  const local = new Float64Array(3);
  return cuboidsAtMoment(recording, matchUs(frame)).flatMap((box): CarriedPoints[] => {
    if (box.source !== source) return [];
    const poseAt = (timeUs: number): Pose =>
      ((durationUs > 0 && trackAt(recording.cuboids, box.track, timeUs, 2 * durationUs)) || box).worldFromBox;
    const [start, end] = [poseAt(frame.startUs), poseAt(frame.endUs)];
    const [a, b] = [invert(relativeTo(start, origin)), invert(relativeTo(end, origin))];
    const points: number[] = [];
    const coordinates: number[] = [];
    const test = (point: number): void => {
      const share = timeOffsetsUs && durationUs > 0 ? timeOffsetsUs[point] / durationUs : 0;
      for (let axis = 0, row = 0; axis < 3; axis++, row += 4) {
        let sum = a[row + 3] + share * (b[row + 3] - a[row + 3]);
        for (let k = 0; k < 3; k++) sum += (a[row + k] + share * (b[row + k] - a[row + k])) * positions[point * 3 + k];
        if (Math.abs(sum) > box.size[axis] / 2 + MARGIN_M) return;
        local[axis] = sum;
      }
      if (taken[point] || local[2] < FLOOR_M - box.size[2] / 2) return;
      taken[point] = 1;
      points.push(point);
      coordinates.push(local[0], local[1], local[2]);
    };
    forEachInside(box, positions, origin, test, 2 * MARGIN_M + distanceBetween(positionOf(start), positionOf(end)));
    return points.length > 0
      ? [{ track: box.track, points: Uint32Array.from(points), local: Float32Array.from(coordinates) }]
      : [];
  });
}

/** Where a track is at a time or, while it is unseen, where it was seen nearest to that time. */
function nearestPose(table: CuboidTable, track: number, timeUs: number): Pose | undefined {
  const { first, count } = table.tracks[track];
  const seen = table.timesUs.subarray(first, first + count);
  const nearestUs = seen.reduce((best, time) => (Math.abs(time - timeUs) < Math.abs(best - timeUs) ? time : best));
  return (trackAt(table, track, timeUs) ?? trackAt(table, track, nearestUs))?.worldFromBox;
}

/** Rewrites the carried points to where their boxes are: `shown` by track, or else the track at `timeUs`. */
export function carryTo(
  table: CuboidTable,
  carried: CarriedPoints[],
  timeUs: number,
  shown: Map<number, Pose>,
  sweep: Pick<Sweep, "origin" | "positions">,
): void {
  const { positions, origin } = sweep;
  for (const { track, points, local } of carried) {
    const pose = shown.get(track) ?? nearestPose(table, track, timeUs);
    if (!pose) continue;
    shown.set(track, pose);
    const m = relativeTo(pose, origin);
    for (let at = 0; at < points.length; at++) {
      for (let axis = 0, row = 0; axis < 3; axis++, row += 4) {
        positions[points[at] * 3 + axis] =
          m[row] * local[at * 3] + m[row + 1] * local[at * 3 + 1] + m[row + 2] * local[at * 3 + 2] + m[row + 3];
      }
    }
  }
}
