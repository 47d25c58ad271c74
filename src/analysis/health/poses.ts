import { determinant, type Pose } from "../../geometry/pose";
import type { Frame, Recording, Sensor } from "../../recording/model";
import { poseFrameOf, poseGraphOf, rigFrameOf, worldFromSensor } from "../../recording/poses";
import { isUnplaced } from "../../recording/unplaced";
import { type Finding, skipped } from "./finding";
import { highest, indicesWhere } from "./numbers";
import { trajectoriesOf } from "./trajectories";
import { counted, listed } from "./wording";

/** Matrices printed with four decimals are off by up to 2e-4. An error of 0.01 moves a point at 50 m by 25 cm. */
const ROTATION_ERROR = { warn: 1e-3, fail: 1e-2 };

export function checkPoses(recording: Recording): Finding[] {
  const sensors = recording.sensors.filter((sensor) => sensor.frames.length > 0);
  const graph = poseGraphOf(recording);
  const connected = sensors.filter(
    (sensor) =>
      !isUnplaced(recording, sensor) &&
      graph.edgesBetween(
        sensor.frames.some((frame) => frame.worldFromRig !== undefined)
          ? rigFrameOf(recording, sensor)
          : recording.worldFrame,
        poseFrameOf(sensor),
      ),
  );
  // Bags hold pictures that no camera took, such as a lidar's panoramas.
  const isMerePicture = (sensor: Sensor): boolean => !!recording.bag && sensor.kind === "camera" && !sensor.lens;
  const loose = sensors.filter((sensor) => !connected.includes(sensor) && !isMerePicture(sensor));
  const coverage = connected.map((sensor) => poseCoverage(recording, sensor));
  return [
    ...poseTree(recording, connected, loose),
    ...rotations(recording),
    ...(coverage.length > 0 ? coverage : [skipped("pose-coverage", "No sensor has poses.")]),
  ];
}

function poseTree(recording: Recording, connected: Sensor[], loose: Sensor[]): Finding[] {
  const check = "pose-tree";
  const { worldFrame } = recording;
  const findings = [
    ...poseGraphOf(recording).cycleEdges.map(
      (edge): Finding => ({
        check,
        status: "fail",
        message: `The pose of ${edge.source} in ${edge.target} closes a cycle, so two routes can give two answers. Likely cause: a transform stored twice.`,
      }),
    ),
    ...loose.map(
      ({ id }): Finding => ({
        check,
        status: "fail",
        sensor: id,
        frame: 0,
        message: `No chain of poses leads from it to "${worldFrame}". Likely cause: a missing calibration or pose file, or a misspelt frame name.`,
      }),
    ),
  ];
  if (findings.length > 0) return findings;
  if (connected.length === 0) return [skipped(check, "No sensor has frames.")];
  const message = `${counted(connected.length, "sensor is", "sensors are")} connected to "${worldFrame}", without a cycle.`;
  return [{ check, status: "pass", message }];
}

/** The largest entry of R Rᵀ − I; infinite for a mirror image or a matrix that is not finite. */
function rotationError(m: Pose): number {
  if (!(determinant(m) > 0) || !m.every(Number.isFinite)) return Number.POSITIVE_INFINITY;
  let largest = 0;
  for (let a = 0; a < 12; a += 4) {
    for (let b = a; b < 12; b += 4) {
      const product = m[a] * m[b] + m[a + 1] * m[b + 1] + m[a + 2] * m[b + 2];
      largest = Math.max(largest, Math.abs(product - (a === b ? 1 : 0)));
    }
  }
  return largest;
}

function rotations(recording: Recording): Finding[] {
  const check = "pose-rotations";
  const mounts = recording.poseEdges.flatMap((edge) => {
    if (edge.kind !== "static") return [];
    const sensor = recording.sensors.find((candidate) => poseFrameOf(candidate) === edge.source)?.id;
    return { name: `${edge.source} in ${edge.target}`, sensor, samples: [{ pose: edge.targetFromSource }] };
  });
  const series = [...mounts, ...trajectoriesOf(recording)].map(({ name, sensor, samples }) => {
    const errors = samples.map(({ pose }) => rotationError(pose));
    return { name, sensor, count: errors.length, error: highest(errors, (error) => error) };
  });
  if (series.length === 0) return [skipped(check, "There are no poses.")];
  const wrong = series.filter(({ error }) => error > ROTATION_ERROR.warn);
  if (wrong.length === 0) {
    const total = series.reduce((sum, { count }) => sum + count, 0);
    const largest = highest(series, ({ error }) => error).error;
    const message = `${counted(total, "pose is a true rotation", "poses are true rotations")}, to within ${largest.toExponential(0)}.`;
    return [{ check, status: "pass", message }];
  }
  return wrong.map(({ name, sensor, error }) => ({
    check,
    status: error > ROTATION_ERROR.fail ? "fail" : "warn",
    sensor,
    message: Number.isFinite(error)
      ? `The pose of ${name} departs from a rotation by ${error.toPrecision(2)}. Likely cause: a scale in the matrix, a mistyped entry, or too few digits.`
      : `The pose of ${name} is a mirror image or not a number. Likely cause: one axis flipped in a change of convention, or a failed calibration.`,
  }));
}

function isPosed(recording: Recording, sensor: Sensor, frame: Frame): boolean {
  return [frame.startUs, frame.endUs].every((timeUs) => worldFromSensor(recording, sensor, frame, timeUs));
}

function poseCoverage(recording: Recording, sensor: Sensor): Finding {
  const { id, frames } = sensor;
  const about = { check: "pose-coverage", sensor: id } as const;
  const bare = indicesWhere(frames, (frame) => !isPosed(recording, sensor, frame));
  if (bare.length === 0) {
    return {
      ...about,
      status: "pass",
      message: `There is a pose for the whole of ${counted(frames.length, "frame")}.`,
    };
  }
  const atEnds = bare.every((frame, at) => frame === at || frames.length - frame === bare.length - at);
  const posedAsStated = ({ stated, ...frame }: Frame): boolean =>
    stated !== undefined && isPosed(recording, sensor, { ...frame, ...stated });
  const cause = bare.every((at) => posedAsStated(frames[at]))
    ? "the change to its timing, since the times as stored do have poses"
    : bare.length === frames.length
      ? "the poses are on another clock or from another recording"
      : atEnds
        ? "the poses start later or end earlier than the sensor"
        : "the localisation was lost for a while";
  return {
    ...about,
    status: bare.length > frames.length / 2 ? "fail" : "warn",
    frame: bare[0],
    message: `There is no pose for ${bare.length} of ${counted(frames.length, "frame")} (${listed(bare)}). Likely cause: ${cause}.`,
  };
}
