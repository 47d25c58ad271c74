import { compose, invert, type Pose, positionOf, rotateVector, type Vec3 } from "../../../geometry/pose";
import { isMotion } from "../../../geometry/poseGraph";
import { stemOf } from "../../../io/file";
import type { Outline, Sensor } from "../../../recording/model";
import { frameNamed } from "../../../recording/patching/edges";
import type { TrajectoryPatch } from "../../../recording/patching/patch";
import { poseFrameOf, poseGraphOf, worldFromSensor } from "../../../recording/poses";
import { camerasOf, defaultReference } from "../../../recording/sensors";
import { UP_AXES } from "../../common/upAxes";
import { bestNamed, likeness, roleOfName } from "../names";
import type { Questions } from "../questions";
import { QUATERNION_ORDERS, type RigTrajectory } from "../rigFile/schema";
import type { QuaternionOrder, Trajectory } from "../statements";
import { ownSensors } from "../subjects";
import { timeRows } from "./times";

/** Times in a table and in a file's name are rounded in different ways. */
const HOLD_US = 1000;

export interface TiedTrajectory {
  patch: TrajectoryPatch & { frame: string };
  /** All that a rig file has to say for the file to be read in the same way. */
  settings: RigTrajectory;
  /** Times for the frames of a sensor that has none. */
  clock?: { sensorId: string; timesUs: number[] };
}

/** The sensors and frames that are fixed to the rig, so that their path gives the rig's. */
function framesOnRig(recording: Outline): string[] {
  const reference = defaultReference(recording);
  const rig = recording.rigFrame ?? (reference && poseFrameOf(reference));
  const graph = poseGraphOf(recording);
  const sensors = ownSensors(recording);
  const frames = graph.frames.filter(
    (frame) => frame !== recording.worldFrame && !sensors.some((one) => poseFrameOf(one) === frame),
  );
  const isFixed = (name: string): boolean =>
    rig !== undefined && graph.edgesBetween(rig, frameNamed(recording, name))?.some(isMotion) === false;
  const free = recording.rigFrame === undefined ? sensors.map(({ id }) => id) : [];
  const names = [...(recording.rigFrame ? [recording.rigFrame] : []), ...sensors.map(({ id }) => id), ...frames];
  return [...new Set([...names.filter(isFixed), ...free])];
}

/** The share of the way that a frame travels along its own z. */
function shareAlongZ(poses: Pose[]): number {
  let [along, total] = [0, 0];
  const stride = Math.ceil(poses.length / 300);
  for (let at = 1; at < poses.length; at += stride) {
    const step = positionOf(compose(invert(poses[at - 1]), poses[at]));
    along += step[2];
    total += Math.hypot(...step);
  }
  return total * stride > 0.5 ? along / total : 0;
}

function guessFrame(
  recording: Outline,
  name: string,
  trajectory: Trajectory,
  poses: Pose[],
  options: string[],
): [string, string] {
  const stem = stemOf(name);
  if (trajectory.frame && options.includes(trajectory.frame)) return [trajectory.frame, "The file says so."];
  const role = roleOfName(stem);
  const sensors = ownSensors(recording);
  const named =
    bestNamed([...new Set([...options, ...sensors.map(({ id }) => id)])], (option) => likeness(stem, option)) ??
    bestNamed(sensors, ({ kind }) => Number(role === (kind === "camera" ? "camera" : "points")))?.id;
  if (named) return [named, "The file's name suggests it."];
  const stated = trajectory.frame === "body" ? undefined : trajectory.frame;
  const rig =
    sensors.find((sensor) => poseFrameOf(sensor) === recording.rigFrame) ??
    (recording.rigFrame ? undefined : defaultReference(recording));
  if (stated) return ["", `It is the path of "${stated}", which is not on this rig.`];
  if (rig && rig.kind !== "camera" && (role === "camera" || shareAlongZ(poses) > 0.9)) {
    const cameras = camerasOf(recording);
    const reason = role === "camera" ? "Its name speaks of a camera." : "It moves along its own z, as a camera does.";
    if (cameras.length > 0) return [cameras.length === 1 ? cameras[0].id : "", reason];
  }
  if (rig && role === "imu") return ["", "Its name speaks of an IMU, whose mount is not known."];
  const usual = rig?.id ?? recording.rigFrame ?? "";
  return [
    usual,
    `The file does not say. ${rig ? `${usual} stands for the rig, so it is taken for its path` : "It is taken for the rig's path"}.`,
  ];
}

/** Undefined where the user has to answer a question first. */
export function tieTrajectory(
  recording: Outline,
  name: string,
  trajectory: Trajectory,
  stated: RigTrajectory,
  questions: Questions,
): TiedTrajectory | undefined {
  const told = "The rig file says so.";
  const { orderGuess } = trajectory;
  const quaternionOrder =
    orderGuess &&
    (questions.ask({
      key: "quaternion-order",
      label: "Quaternion's order",
      value: stated.quaternionOrder ?? orderGuess.order,
      options: [...QUATERNION_ORDERS],
      reason: stated.quaternionOrder ? told : `No header names the columns. ${orderGuess.reason}`,
    }) as QuaternionOrder);
  const poses = trajectory.poses(quaternionOrder);

  const onRig = framesOnRig(recording);
  const options = [...new Set([...onRig, ...ownSensors(recording).map(({ id }) => id)])];
  const asked = questions.answer("trajectory-frame") ?? stated.frame;
  if (asked && !options.some((option) => option.toLowerCase() === asked.toLowerCase()))
    throw new Error(`it is said to be the path of "${asked}", but the recording has only ${options.join(", ")}`);
  const [value, reason] = stated.frame
    ? [stated.frame, "It was given with the file."]
    : guessFrame(recording, name, trajectory, poses, onRig);
  const frame = questions.ask({
    key: "trajectory-frame",
    label: "Whose path",
    value,
    options,
    reason,
    question: "whose path it is",
  });
  if (frame === "") return undefined;
  const own = recording.sensors.find(({ id }) => id === frame);
  const isTracked =
    own && (own.rigFrame !== undefined || poseGraphOf(recording).edgesBetween(recording.worldFrame, poseFrameOf(own)));
  if (!onRig.includes(frame) && !isTracked) {
    questions.wait(`it is the path of ${frame}, which has no mount, so it cannot move the rig yet`);
    return undefined;
  }

  const reference = defaultReference(recording);
  const fits = (sensor?: Sensor<unknown>): boolean => sensor?.frames.length === poses.length;
  const counted = own && own.frames.length > 0 && (fits(own) || !fits(reference)) ? own : reference;
  const rows = timeRows(recording, trajectory, poses.length, counted, stated.times, questions);
  if (!rows) return undefined;
  const samples = poses.map((pose, row) => ({ timeUs: rows.timesUs[row], pose }));
  const used = samples.filter(({ timeUs }) => Number.isFinite(timeUs));
  if (used.length === 0) throw new Error("none of its rows goes with a frame");
  return {
    patch: withSamples({ frame }, used),
    settings: { frame, times: rows.reading, quaternionOrder },
    clock: rows.clockUs && counted && { sensorId: counted.id, timesUs: rows.clockUs },
  };
}

/** A pause of over a second and over ten usual steps is a gap, across which nothing is placed. */
export function withSamples(
  { frame }: { frame: string },
  samples: TrajectoryPatch["samples"],
): TiedTrajectory["patch"] {
  const timesUs = Float64Array.from(samples, ({ timeUs }) => timeUs).sort();
  const steps = timesUs
    .subarray(1)
    .map((timeUs, at) => timeUs - timesUs[at])
    .sort();
  const maxGapUs = Math.max(1e6, 10 * (steps[steps.length >> 1] ?? 0));
  return { kind: "trajectory", frame, samples, maxGapUs, holdUs: HOLD_US };
}

/** The axis of a new world that points as up did in the old one, going by how a sensor stands in each. */
export function upAfter(before: Outline, after: Outline): Vec3 {
  const sensors = [before, after].map(defaultReference);
  const sum: Vec3 = [0, 0, 0];
  const count = sensors[0]?.frames.length ?? 0;
  for (let at = 0; at < count; at += Math.ceil(count / 50)) {
    const [old, now] = [before, after].map(
      (one, side) => sensors[side] && worldFromSensor(one, sensors[side], sensors[side].frames[at]),
    );
    if (!old || !now) continue;
    for (const [axis, part] of rotateVector(compose(now, invert(old)), before.worldUp).entries()) sum[axis] += part;
  }
  const along = (up: Vec3): number => up[0] * sum[0] + up[1] * sum[1] + up[2] * sum[2];
  return Object.values(UP_AXES).reduce((best, up) => (along(up) > along(best) ? up : best));
}
