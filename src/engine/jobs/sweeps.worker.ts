import { gatherRows, type NumericArray } from "../../data/arrays";
import type { PointField } from "../../data/points";
import { cameraColours } from "../../frames/cameraColours";
import { findCarriedPoints } from "../../frames/carry";
import { type Sweep, storedIndex } from "../../frames/sweep";
import { countInside, forEachInside } from "../../geometry/cuboid";
import { invert, transformPoint, type Vec3 } from "../../geometry/pose";
import { lowerBound } from "../../geometry/search";
import { spareCopy } from "../../io/spares";
import { trackAt } from "../../recording/cuboids";
import { matchUs } from "../../recording/sensors";
import { evenSubset } from "../thinning";
import type { JobContext } from "../worker/jobContext";
import type { Job, PointFacts, ShownSweep } from ".";

/** A copy for the page, since the worker keeps the sweep for its projections. */
function copyToShow(sweep: Sweep, step: number): ShownSweep {
  const kept = step > 1 ? evenSubset(sweep.count, step) : undefined;
  const copy = <T extends NumericArray>(values: T, width: number): T =>
    kept ? gatherRows(values, width, kept) : spareCopy(values);
  const forGpu = ({ values, width, kind }: PointField): NumericArray => {
    const copied = copy(values, width);
    // Categories index a palette of 256, and float32 would lose the low digits of a large id.
    if (kind === "categorical")
      return copied.BYTES_PER_ELEMENT <= 2
        ? copied
        : Int16Array.from(copied, (id) => (id > 32000 ? 1 + ((id - 1) % 255) : id));
    return copied.BYTES_PER_ELEMENT <= 2 || copied instanceof Float32Array ? copied : new Float32Array(copied);
  };
  return {
    ...sweep,
    count: kept?.length ?? sweep.count,
    fullCount: sweep.count,
    positions: copy(sweep.positions as Float32Array, 3),
    indices: sweep.indices ? copy(sweep.indices, 1) : kept && spareCopy(kept),
    ranges: copy(sweep.ranges, 1),
    timeOffsetsUs: sweep.timeOffsetsUs && copy(sweep.timeOffsetsUs, 1),
    fields: sweep.fields.map((field) => ({ ...field, values: forGpu(field) })),
    worldFromSensor: sweep.worldFromSensor.slice(),
    carried: [],
  };
}

export async function sweep(job: Job<"sweep">, context: JobContext): Promise<ShownSweep> {
  const whole = await context.sweep(job.sweep, job.fields);
  context.signal.throwIfAborted();
  const shown = copyToShow(whole, job.step);
  const frame = context.sensor(job.sweep.sensorId).frames[job.sweep.frame];
  const onUnreadable = (message: string): void => {
    shown.warnings = [...(shown.warnings ?? []), message];
  };
  if (job.cameraColours)
    shown.fields.push(
      await cameraColours(context.recording, shown, matchUs(frame), {
        ...job.cameraColours,
        signal: context.signal,
        onUnreadable,
      }),
    );
  if (job.carrySource !== undefined)
    shown.carried = findCarriedPoints(context.recording, frame, shown, job.carrySource);
  return shown;
}

function describeField({ values, width, classNames }: PointField, point: number): string {
  const numbers = [...values.subarray(point * width, (point + 1) * width)];
  const name = classNames?.[numbers[0]];
  const text = numbers
    .slice(0, 4)
    .map((value) => (Number.isInteger(value) || values instanceof Float64Array ? value : Number(value.toPrecision(5))));
  return name ? `${name} (${numbers[0]})` : `${text.join(", ")}${width > 4 ? ", …" : ""}`;
}

export async function pointFacts(
  { point: id }: Job<"pointFacts">,
  context: JobContext,
): Promise<PointFacts | undefined> {
  const whole = await context.sweep(id.sweep, "all");
  const point = lowerBound(whole.count, (at) => storedIndex(whole, at), id.index);
  if (point === whole.count || storedIndex(whole, point) !== id.index) return undefined;
  const frame = context.sensor(id.sweep.sensorId).frames[id.sweep.frame];
  return {
    position: whole.origin.map((origin, axis) => origin + whole.positions[point * 3 + axis]) as Vec3,
    rangeM: whole.ranges[point],
    timeUs: whole.timeOffsetsUs ? frame.startUs + whole.timeOffsetsUs[point] : frame.endUs,
    fields: whole.fields.map((field) => [field.name, describeField(field, point)]),
  };
}

export async function pointsInside(job: Job<"pointsInside">, context: JobContext): Promise<number> {
  const { positions, origin } = await context.sweep(job.sweep, []);
  const box = trackAt(context.recording.cuboids, job.track, job.timeUs, Number.POSITIVE_INFINITY);
  return box ? countInside(box, positions, origin) : 0;
}

export async function pointsAround(
  job: Job<"pointsAround">,
  context: JobContext,
): Promise<{ positions: Float32Array }> {
  const { positions, origin } = await context.sweep(job.sweep, []);
  const box = { worldFromBox: Float64Array.from(job.worldFromBox), size: job.size };
  const m = invert(box.worldFromBox);
  const offset = transformPoint(m, origin);
  const found: number[] = [];
  const add = (point: number): void => {
    for (let axis = 0, at = point * 3; axis < 3; axis++)
      found.push(
        m[axis * 4] * positions[at] +
          m[axis * 4 + 1] * positions[at + 1] +
          m[axis * 4 + 2] * positions[at + 2] +
          offset[axis],
      );
  };
  forEachInside(box, positions, origin, add, job.reachM);
  return { positions: Float32Array.from(found) };
}
