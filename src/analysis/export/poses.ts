import type { ProgressMonitor } from "../../formats/discover";
import {
  compose,
  determinant,
  distanceBetween,
  invert,
  type Pose,
  positionOf,
  quaternionOf,
} from "../../geometry/pose";
import { isMotion } from "../../geometry/poseGraph";
import { changesOf } from "../../recording/changes";
import { lacksOf } from "../../recording/lacks";
import type { Outline, Sensor } from "../../recording/model";
import { mountOf, poseGraphOf, rigFrameOf, worldFromRig, worldFromSensor } from "../../recording/poses";
import { absoluteTimeUs, defaultReference } from "../../recording/sensors";
import { csvText, oneLine } from "./names";
import type { Chunks, PosesRequest } from "./request";
import { chooseById } from "./select";

interface Path {
  frame: string;
  samples: { timeUs: number; pose: Pose | undefined }[];
}

const NO_PATH = "The recording has no poses to export. It needs a trajectory.";

function pathOfSensor(recording: Outline, sensor: Sensor<unknown>): Path {
  const samples = sensor.frames.map((frame) => ({
    timeUs: frame.endUs,
    pose: worldFromSensor(recording, sensor, frame),
  }));
  return { frame: sensor.id, samples };
}

function pathOfRig(recording: Outline, warn?: (message: string) => void): Path {
  const { rigFrame: frame, worldFrame } = recording;
  const edges = frame === undefined ? [] : (poseGraphOf(recording).edgesBetween(worldFrame, frame) ?? []);
  const [moving] = edges.filter(isMotion).sort((a, b) => b.timesUs.length - a.timesUs.length);
  if (frame !== undefined && moving) {
    const poses = new Map([...moving.timesUs].map((timeUs) => [timeUs, worldFromRig(recording, timeUs)]));
    // Some datasets state further poses of the rig with the frames of their other sensors.
    for (const sensor of recording.sensors.filter((one) => rigFrameOf(recording, one) === frame)) {
      let offM = 0;
      for (const { worldFromRig: pose, stated, endUs } of sensor.frames) {
        const timeUs = stated?.endUs ?? endUs;
        const known = poses.get(timeUs);
        if (pose && !known) poses.set(timeUs, pose);
        if (pose && known) offM = Math.max(offM, distanceBetween(positionOf(pose), positionOf(known)));
      }
      if (offM > 0.001)
        warn?.(
          `The frames of ${sensor.id} state poses up to ${offM.toFixed(3)} m off this path; export that sensor's poses to keep them.`,
        );
    }
    return {
      frame,
      samples: [...poses].map(([timeUs, pose]) => ({ timeUs, pose })).sort((a, b) => a.timeUs - b.timeUs),
    };
  }
  const reference = defaultReference(recording);
  if (!reference || lacksOf(recording, reference).includes("path")) throw new Error(NO_PATH);
  const own = pathOfSensor(recording, reference);
  if (frame === undefined || mountOf(recording, reference, 0)?.target !== frame) return own;
  const samples = own.samples.map(({ timeUs, pose }, at) => {
    const mount = mountOf(recording, reference, at);
    return { timeUs, pose: pose && mount && compose(pose, invert(mount.targetFromSource)) };
  });
  return { frame, samples };
}

function seconds(microseconds: string): string {
  const digits = microseconds.replace("-", "").padStart(7, "0");
  return `${microseconds.startsWith("-") ? "-" : ""}${digits.slice(0, -6)}.${digits.slice(-6)}`;
}

/** Poses from a moving frame to the world, with times in seconds on the dataset's clock. */
export async function* exportPoses(
  recording: Outline,
  { format, sensorId }: PosesRequest,
  { problem }: ProgressMonitor = {},
): Chunks {
  const { worldFrame } = recording;
  const { frame, samples } =
    sensorId === undefined
      ? pathOfRig(recording, problem)
      : pathOfSensor(recording, chooseById("sensor", recording.sensors, sensorId));
  const rows = samples.flatMap(({ timeUs, pose }) => {
    if (pose && determinant(pose) < 0) throw new Error("The poses are mirror images, which a quaternion cannot hold.");
    return pose ? [[seconds(absoluteTimeUs(recording, timeUs)), ...positionOf(pose), ...quaternionOf(pose)]] : [];
  });
  if (rows.length === 0) throw new Error(`${frame} has no pose in "${worldFrame}".`);
  if (rows.length < samples.length)
    problem?.(
      `${frame} has no pose at ${samples.length - rows.length} of its ${samples.length} times, which are left out.`,
    );
  if (!recording.hasClock) problem?.("The recording has no clock, so the times only number its frames.");
  const comments = [
    `Each pose takes a point from "${frame}" to "${worldFrame}".`,
    ...changesOf(recording),
    "timestamp tx ty tz qx qy qz qw",
  ];
  const lines =
    format === "tum"
      ? [...comments.map((comment) => `# ${oneLine(comment)}`), ...rows.map((row) => row.join(" "))]
      : [
          "timestamp,x,y,z,qx,qy,qz,qw,from_frame,to_frame",
          ...rows.map((row) => [...row, csvText(frame), csvText(worldFrame)].join(",")),
        ];
  yield new TextEncoder().encode(`${lines.join("\n")}\n`);
}
