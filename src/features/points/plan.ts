import type { Job } from "../../engine/jobs";
import type { PointSensor } from "../../recording/model";
import { pointSensorsOf } from "../../recording/sensors";
import { sceneRadius } from "../../scene/framing";
import type { Moment } from "../../state/moment";
import { CAMERA_OVERLAYS } from "../cameras/settings";
import { cuboidFilter } from "../cuboids/settings";
import { ENABLED, isShown, POINTS, sweepId } from "./settings";
import { CAMERAS, fieldsWanted, type Style, spanScope } from "./styles";
import { isDense, traitsOf } from "./traits";

/** The most points that one sensor's fused frames may hold: about 130 MB, and as much again on the GPU. */
export const FUSED_POINTS = 5_000_000;
const FUSED_FRAMES = 1000;

export function shownSensors(moment: Moment): PointSensor<unknown>[] {
  return pointSensorsOf(moment.recording).filter(
    (sensor) => moment.get(ENABLED[sensor.kind]) && isShown(moment, sensor) && moment.frameOf(sensor) >= 0,
  );
}

export function canFuse({ recording }: Moment, sensor: PointSensor<unknown>): boolean {
  return sensor.frames.length > 1 && !recording.independentFrames;
}

export function fuseRange(moment: Moment, sensor: PointSensor<unknown>): [number, number] {
  const last = sensor.frames.length - 1;
  const [from, to] = moment.get(POINTS.fuseRange, sensor.id) ?? [0, last];
  return [Math.min(last, Math.round(from)), Math.min(last, Math.round(to))];
}

/** The frames that are shown together; none unless the sensor is fused. */
export function fusedFrames(moment: Moment, sensor: PointSensor<unknown>): number[] {
  const mode = canFuse(moment, sensor) ? moment.get(POINTS.fuse, sensor.id) : "off";
  if (mode === "off") return [];
  const current = moment.frameOf(sensor);
  const [first, last] =
    mode === "range"
      ? fuseRange(moment, sensor)
      : [Math.max(0, current + 1 - moment.get(POINTS.fuseLast, sensor.id)), current];
  const step = Math.max(
    mode === "range" ? moment.get(POINTS.fuseStep, sensor.id) : 1,
    Math.ceil((last - first + 1) / FUSED_FRAMES),
  );
  const frames = Array.from({ length: Math.floor((last - first) / step) + 1 }, (_, at) => first + at * step);
  return mode === "last" ? frames.reverse() : frames;
}

function sweepJob(moment: Moment, sensor: PointSensor<unknown>, frame: number, fusedCount: number): Job<"sweep"> {
  const toFit = Math.max(1, Math.ceil((fusedCount * (traitsOf(moment, sensor)?.typicalCount ?? 0)) / FUSED_POINTS));
  const step = fusedCount === 0 && isDense(moment, sensor) ? moment.thinning.view : toFit;
  const job: Job<"sweep"> = {
    kind: "sweep",
    sweep: sweepId(moment, sensor, frame),
    fields: fieldsWanted(moment, sensor),
    step,
  };
  if (moment.get(POINTS.style, sensor.id) === CAMERAS.id) {
    job.cameraColours = { mode: moment.get(CAMERA_OVERLAYS.mode), minWidth: 900 };
  }
  if (fusedCount > 0 && moment.get(POINTS.carry, sensor.id)) job.carrySource = cuboidFilter(moment).sources[0];
  return job;
}

export interface SensorPlan {
  /** Loaded before the moment is shown. */
  now: Job<"sweep">[];
  /** Fused frames, added as they arrive. */
  later: Job<"sweep">[];
}

export function planFor(moment: Moment, sensor: PointSensor<unknown>): SensorPlan {
  const frames = fusedFrames(moment, sensor);
  const current = moment.frameOf(sensor);
  // How far to thin depends on how many points a frame has, which one frame must tell first.
  if (frames.length === 0 || !traitsOf(moment, sensor))
    return { now: [sweepJob(moment, sensor, current, 0)], later: [] };
  const trailing = moment.get(POINTS.fuse, sensor.id) === "last";
  const jobs = frames.map((frame) =>
    sweepJob(moment, sensor, frame, trailing ? moment.get(POINTS.fuseLast, sensor.id) : frames.length),
  );
  return trailing ? { now: jobs.slice(0, 1), later: jobs.slice(1) } : { now: [], later: jobs };
}

/** About how many points the 3D view holds. It stays the same from frame to frame, and so does their size. */
export function crowdOf(moment: Moment): number {
  const countOf = (sensor: PointSensor<unknown>): number => {
    const mode = canFuse(moment, sensor) ? moment.get(POINTS.fuse, sensor.id) : "off";
    const frames = mode === "last" ? moment.get(POINTS.fuseLast, sensor.id) : fusedFrames(moment, sensor).length || 1;
    return frames * (traitsOf(moment, sensor)?.typicalCount ?? 0);
  };
  return shownSensors(moment).reduce((sum, sensor) => sum + countOf(sensor), 0);
}

export function pointSizeM(moment: Moment, sensor: PointSensor<unknown>): number {
  const chosen = moment.get(POINTS.sizeM, sensor.id);
  if (chosen !== undefined || sensor.kind !== "cloud") return chosen ?? (sensor.kind === "radar" ? 0.12 : 0.04);
  const spacing = 1 / Math.sqrt(traitsOf(moment, sensor)?.typicalCount || 1e5);
  return Number((sceneRadius(moment) * Math.min(0.008, 2.5 * spacing)).toPrecision(1));
}

/** The values that the two ends of a style's colour map stand for; undefined until they have been measured. */
export function spanOf(moment: Moment, sensor: PointSensor<unknown>, style: Style): [number, number] | undefined {
  const scope = spanScope(sensor, style);
  if (scope !== undefined) return moment.get(POINTS.span, scope) ?? style.info?.range;
  if (style.quantity === "range") return [0, moment.get(POINTS.rangeCycleM, sensor.id)];
  if (style.quantity === "time") {
    const frame = sensor.frames[moment.frameOf(sensor)];
    // A sweep that is stamped with one instant has points on both sides of it.
    return frame && frame.endUs > frame.startUs ? [0, (frame.endUs - frame.startUs) / 1000] : [-60, 60];
  }
  const fused = style.quantity === "frame" ? fusedFrames(moment, sensor) : [0, 1];
  return fused.length > 1 ? [Math.min(...fused), Math.max(...fused)] : [0, Math.max(1, sensor.frames.length - 1)];
}

/** The sweeps that the 3D view cannot show a moment without. */
export function sweepsNeeded(moment: Moment): Job[] {
  return shownSensors(moment).flatMap((sensor) => planFor(moment, sensor).now);
}
