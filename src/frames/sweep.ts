import { gatherRows } from "../data/arrays";
import type { FieldInfo, PointField, StoredPoints } from "../data/points";
import type { PointRequest } from "../formats/decoder";
import { type PoseTable, tabulate, transformAll, transformAtTimes } from "../geometry/motion";
import {
  compose,
  identityPose,
  invert,
  type Pose,
  positionOf,
  relativeTo,
  transformPoint,
  type Vec3,
} from "../geometry/pose";
import { isMotion } from "../geometry/poseGraph";
import { lowerBound } from "../geometry/search";
import { InputError, naming } from "../io/errors";
import { recycle, spareArray } from "../io/spares";
import type { PointFrame, PointSensor, Recording } from "../recording/model";
import { poseFrameOf, poseGraphOf, worldFromSensor } from "../recording/poses";
import { isUnplaced } from "../recording/unplaced";
import { loadDepthPoints } from "./depth";
import { loadPoints, nameOf } from "./stored";

/** One frame of points in the world, without those that are not finite. */
export interface Sweep {
  count: number;
  /** Positions are relative to this point near the data, so that float32 holds them to well under a millimetre. */
  origin: Vec3;
  positions: Float32Array | Float64Array;
  /** Each point's place in the stored frame. Left out when none was dropped. */
  indices?: Uint32Array;
  /** From the sensor, at each point's own time. */
  ranges: Float32Array;
  timeOffsetsUs?: Float32Array;
  /** Directions are turned into the world, and positions are relative to `origin`. */
  fields: PointField[];
  otherFields: FieldInfo[];
  returnCount: number;
  /** At the frame's end. */
  worldFromSensor: Pose;
  /** What is wrong with the stored frame, each with the file's name. */
  warnings?: string[];
  /** Set to its sensor's id where that has no known place, so that the points may be drawn on no camera. */
  unplaced?: string;
}

export interface SweepOptions extends Partial<PointRequest> {
  /** On unless false. */
  motionCompensation?: boolean;
  /** `sensor` is the sensor's frame at the frame's end; without compensation that is the coordinates as stored. */
  space?: "world" | "sensor";
  /** Float64 positions and a zero origin, for export. */
  precise?: boolean;
}

/** Points further than this from their sensor are in map coordinates, and get an origin of their own. */
const FAR_M = 2000;

export function loadStoredPoints(
  recording: Recording,
  sensor: PointSensor,
  frame: PointFrame,
  request: PointRequest,
): Promise<StoredPoints> {
  const { depth } = sensor;
  if (!depth) return loadPoints(recording, frame.stored, request);
  return naming(nameOf(frame.stored), () => loadDepthPoints(recording, depth, frame, request));
}

export async function loadSweep(
  recording: Recording,
  sensor: PointSensor,
  frameIndex: number,
  options: SweepOptions = {},
): Promise<Sweep> {
  const { returnIndex = 0, fields = [], signal } = options;
  const frame = sensor.frames[frameIndex];
  if (!frame) throw new InputError(sensor.id, `there is no frame ${frameIndex}; it has ${sensor.frames.length}`);
  const stored = await loadStoredPoints(recording, sensor, frame, { returnIndex, fields, signal });
  const returnCount = stored.returnCount ?? 1;
  if (returnIndex >= returnCount)
    throw new InputError(sensor.id, `there is no return ${returnIndex}; it has ${returnCount}`);
  return naming(`${sensor.id}, frame ${frameIndex}`, () => placePoints(recording, sensor, frame, stored, options));
}

export function namedWarnings(frame: PointFrame, { warnings }: StoredPoints): string[] | undefined {
  return warnings?.map((warning) => `${nameOf(frame.stored)}: ${warning}`);
}

export function storedIndex(sweep: Pick<Sweep, "indices">, point: number): number {
  return sweep.indices ? sweep.indices[point] : point;
}

function placePoints(
  recording: Recording,
  sensor: PointSensor,
  frame: PointFrame,
  stored: StoredPoints,
  options: SweepOptions,
): Sweep {
  const { positions: local, indices, ranges } = finitePoints(stored.positions);
  const timeOffsetsUs =
    stored.timeOffsetsUs && indices ? gatherRows(stored.timeOffsetsUs, 1, indices) : stored.timeOffsetsUs;
  const compensates = sensor.needsCompensation && options.motionCompensation !== false;
  const moving = compensates && timeOffsetsUs && timeOffsetsUs.length > 0 ? timeOffsetsUs : undefined;
  const inSensor = options.space === "sensor";
  const atEnd = worldFromSensor(recording, sensor, frame) ?? (inSensor && !moving ? identityPose() : undefined);
  if (!atEnd) throw new Error("it has no pose at that time, so its points cannot be placed");

  const spaceFromSensor = inSensor ? identityPose() : atEnd;
  const typical = typicalPoint(ranges);
  const anchor =
    ranges[typical] > FAR_M
      ? transformPoint(spaceFromSensor, [local[3 * typical], local[3 * typical + 1], local[3 * typical + 2]])
      : positionOf(spaceFromSensor);
  const origin: Vec3 = options.precise ? [0, 0, 0] : anchor;
  const toSpace = (pose: Pose): Pose => relativeTo(inSensor ? compose(invert(atEnd), pose) : pose, origin);
  const table = moving && motionOf(recording, sensor, frame, moving, toSpace);
  const place = (from: ArrayLike<number>, weight: 0 | 1): Float32Array | Float64Array => {
    const out = options.precise ? new Float64Array(from.length) : spareArray(Float32Array, from.length);
    if (table) transformAtTimes(table, moving, from, out, weight);
    else transformAll(relativeTo(spaceFromSensor, origin), from, out, weight);
    return out;
  };

  const fields = stored.fields.map((field): PointField => {
    if (field.values.length !== (stored.positions.length / 3) * field.width) {
      throw new Error(
        `its field ${field.name} has ${field.values.length / field.width} values for ${stored.positions.length / 3} points`,
      );
    }
    const values = indices ? gatherRows(field.values, field.width, indices) : field.values;
    if (field.kind !== "direction" && field.kind !== "position") return { ...field, values };
    return { ...field, values: place(values, field.kind === "position" ? 1 : 0) };
  });
  const positions = place(local, 1);
  recycle(local);
  if (indices) recycle(stored.positions, stored.timeOffsetsUs, ...stored.fields.map((field) => field.values));
  return {
    count: ranges.length,
    origin,
    positions,
    indices,
    ranges,
    timeOffsetsUs,
    fields,
    otherFields: stored.otherFields ?? [],
    returnCount: stored.returnCount ?? 1,
    worldFromSensor: atEnd,
    warnings: namedWarnings(frame, stored),
    unplaced: isUnplaced(recording, sensor) ? sensor.id : undefined,
  };
}

/** A point of about the median range. No single point can be trusted: files hold placeholders at zero, and strays. */
function typicalPoint(ranges: Float32Array): number {
  const sample = Array.from({ length: 65 }, (_, at) => Math.floor(((at * 0.618034) % 1) * ranges.length));
  const real = [...new Set(sample)].filter((point) => ranges[point] > 0).sort((a, b) => ranges[a] - ranges[b]);
  return real[real.length >> 1] ?? 0;
}

function finitePoints(positions: Float32Array | Float64Array): Pick<Sweep, "positions" | "indices" | "ranges"> {
  const ranges = spareArray(Float32Array, positions.length / 3);
  const count = writeRanges(positions, ranges);
  if (count === ranges.length) return { positions, ranges };
  const indices = spareArray(Uint32Array, count);
  for (let point = 0, kept = 0; kept < count; point++) if (ranges[point] >= 0) indices[kept++] = point;
  const finite = { positions: gatherRows(positions, 3, indices), indices, ranges: gatherRows(ranges, 1, indices) };
  recycle(ranges);
  return finite;
}

/** Gives points that are not finite a range of -1, and returns the number of the others. */
function writeRanges(positions: Float32Array | Float64Array, ranges: Float32Array): number {
  let count = 0;
  for (let point = 0, at = 0; point < ranges.length; point++, at += 3) {
    const square =
      positions[at] * positions[at] + positions[at + 1] * positions[at + 1] + positions[at + 2] * positions[at + 2];
    const finite = square < Number.POSITIVE_INFINITY;
    ranges[point] = finite ? Math.sqrt(square) : -1;
    if (finite) count++;
  }
  return count;
}

/**
 * The pose as far after `middle` as `before` is before it, or `middle` without that. Odometry has one pose for each
 * sweep, so its last sweep always runs past its end.
 */
function continued(before: Pose | undefined, middle: Pose | undefined): Pose | undefined {
  return before && middle ? compose(middle, invert(before), middle) : middle;
}

/** The sensor's motion over the span of its points' times, which are offsets from the frame's start. */
function motionOf(
  recording: Recording,
  sensor: PointSensor,
  frame: PointFrame,
  offsetsUs: Float32Array,
  toSpace: (pose: Pose) => Pose,
): PoseTable {
  let first = offsetsUs[0];
  let last = first;
  for (let point = 1; point < offsetsUs.length; point++) {
    const offset = offsetsUs[point];
    if (offset < first) first = offset;
    if (offset > last) last = offset;
  }
  const corners: number[] = [];
  for (const edge of poseGraphOf(recording).edgesBetween(recording.worldFrame, poseFrameOf(sensor)) ?? []) {
    if (!isMotion(edge)) continue;
    const from = (offset: number): number =>
      lowerBound(edge.timesUs.length, (at) => edge.timesUs[at], frame.startUs + offset);
    for (const timeUs of edge.timesUs.subarray(from(first), from(last))) corners.push(timeUs - frame.startUs);
  }
  const poseAt = (offsetUs: number): Pose | undefined => {
    const at = (shiftUs: number): Pose | undefined =>
      worldFromSensor(recording, sensor, frame, frame.startUs + shiftUs);
    const pose = at(offsetUs) ?? (sensor.instantFrames ? continued(at(-offsetUs), at(0)) : undefined);
    return pose && toSpace(pose);
  };
  const table = tabulate(poseAt, first, last, corners);
  if (!table) throw new Error("the poses do not cover the times of its points, so they cannot be motion-compensated");
  return table;
}
