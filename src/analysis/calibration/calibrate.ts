import { InputError } from "../../io/errors";
import type { Camera, Frame, Outline, PointSensor, Recording } from "../../recording/model";
import { applyPatches } from "../../recording/patches";
import { worldFromSensor } from "../../recording/poses";
import { defaultPointSensor, pointSensorsOf } from "../../recording/sensors";
import { CheckContext } from "../health/checkContext";
import { counted } from "../health/wording";
import { hasPose } from "./camera/path";
import { solveCamera } from "./camera/solve";
import { lidarFor, type View, viewOf } from "./camera/views";
import { solveLidar } from "./lidar/solve";
import { solvePairs } from "./pairs/solve";
import { type Calibration, type CalibrationRequest, declined, PARTS, patchesOf } from "./result";

export interface CalibrationOptions {
  signal?: AbortSignal;
  /** What is under way, and how much is done (0 to 1). */
  progress?(message: string, done: number): void;
}

/** The sensors that a camera or a lidar can be calibrated against. */
export function lidarsOf<S>(recording: Recording<S>): PointSensor<S>[] {
  return pointSensorsOf(recording).filter(
    ({ kind, depth, hidden, frames }) => kind === "lidar" && !depth && !hidden && frames.length > 0,
  );
}

function sensorNamed<R extends Outline>(recording: R, id: string): R["sensors"][number] {
  const sensor = recording.sensors.find((candidate) => candidate.id === id);
  if (!sensor)
    throw new InputError(
      id,
      `there is no such sensor; there are ${recording.sensors.map((each) => each.id).join(", ")}`,
    );
  return sensor;
}

function pointSensorNamed(recording: Recording, id: string): PointSensor {
  const sensor = sensorNamed(recording, id);
  if (sensor.kind === "camera") throw new InputError(id, "it is a camera, and it takes points to calibrate against");
  if (sensor.frames.length === 0) throw new InputError(id, "it has no frames");
  return sensor;
}

async function calibrateCamera(
  context: CheckContext,
  camera: Camera,
  request: CalibrationRequest,
): Promise<Calibration> {
  const { recording } = context;
  const { againstId, pairs, solve } = request;
  const { id, frames } = camera;
  const named = againstId === undefined ? undefined : pointSensorNamed(recording, againstId);
  if (frames.length === 0) return declined(id, "It has no images.");
  if (!camera.lens && !frames.some(({ lens }) => lens))
    return declined(id, "It has no lens. Give it one in a rig file.");
  if (pairs) {
    const points = named ?? defaultPointSensor(recording);
    return points
      ? solvePairs(context, camera, points, pairs, solve ?? ["rotation", "translation"])
      : declined(id, "The recording has no points.");
  }
  const lidars = named ? [named] : lidarsOf(recording);
  if (lidars.length === 0) return declined(id, "The recording has no lidar.");
  if (!hasPose(recording, camera))
    return declined(id, "It has no mount to start from. Four pairs picked by hand give it one.");
  return solveCamera(context, camera, await lidarFor(context, camera, lidars), solve ?? PARTS);
}

async function calibrateSensor(context: CheckContext, request: CalibrationRequest): Promise<Calibration> {
  const { recording } = context;
  const sensor = sensorNamed(recording, request.sensorId);
  if (sensor.kind === "camera") return calibrateCamera(context, sensor, request);
  if (sensor.kind === "radar" || sensor.cameraId)
    return declined(sensor.id, "Only cameras and lidars can be calibrated.");
  if (sensor.frames.length === 0) return declined(sensor.id, "It has no frames.");
  const { againstId, solve = PARTS } = request;
  if (againstId === sensor.id) throw new InputError(againstId, "a sensor cannot be calibrated against itself");
  const others =
    againstId === undefined
      ? lidarsOf(recording).filter((other) => other !== sensor)
      : [pointSensorNamed(recording, againstId)];
  // Another lidar shows all of a mount, and the poses only the part that the motion brings out.
  const reasons: string[] = [];
  for (const other of againstId === undefined ? [...others, undefined] : others) {
    const result = await solveLidar(context, sensor, other, solve);
    if (result.status === "solved") return result;
    reasons.push(result.reason);
  }
  return declined(sensor.id, reasons.join(" "));
}

function posedFrames(recording: Outline, id: string): number {
  const sensor = sensorNamed(recording, id);
  const frames: Frame<unknown>[] = sensor.frames;
  return frames.filter((frame) =>
    [frame.startUs, frame.endUs].every((timeUs) => worldFromSensor(recording, sensor, frame, timeUs)),
  ).length;
}

/** Solves one sensor's calibration, or says why the data does not. Rejects for a request that names what is not there. */
export async function calibrate(
  recording: Recording,
  request: CalibrationRequest,
  { signal, progress }: CalibrationOptions = {},
): Promise<Calibration> {
  const result = await calibrateSensor(new CheckContext(recording, signal, progress), request);
  if (result.status === "declined" || result.adjustment.timeOffsetUs === 0) return result;
  const lost = posedFrames(recording, result.id) - posedFrames(applyPatches(recording, patchesOf(result)), result.id);
  if (lost > 0) result.notes.push(`The time offset takes ${counted(lost, "frame")} beyond the end of the poses.`);
  return result;
}

/** One image and the outlines and patches of its nearest sweep, for `alignmentScorer`. Undefined where they do not overlap. */
export function loadView(
  recording: Recording,
  camera: Camera,
  frame: number,
  lidar: PointSensor,
  signal?: AbortSignal,
): Promise<View | undefined> {
  return viewOf(new CheckContext(recording, signal), camera, frame, lidar);
}
