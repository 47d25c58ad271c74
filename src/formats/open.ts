import { lensOf } from "../geometry/lenses";
import { coversSpan } from "../geometry/poseGraph";
import { messageOf } from "../io/errors";
import { cuboidTable } from "../recording/cuboids";
import type { Recording, Sensor } from "../recording/model";
import { poseFrameOf, poseGraphOf, worldFromSensor } from "../recording/poses";
import { type Catalogue, openContext, type ProgressMonitor } from "./discover";
import type { OpenOptions, RecordingDraft } from "./format";

/** Opens one of a catalogue's sequences; the first when no id is given. */
export async function openSequence(
  catalogue: Catalogue,
  id: string | undefined,
  options: OpenOptions = {},
  monitor: ProgressMonitor = {},
): Promise<Recording> {
  const { sequences } = catalogue;
  const entry = id === undefined ? sequences[0] : sequences.find((sequence) => sequence.id === id);
  if (!entry) {
    const known = sequences.slice(0, 8).map((sequence) => sequence.id);
    throw new Error(
      `There is no sequence "${id}". There ${sequences.length > 1 ? "are" : "is"}: ${known.join(", ")}${sequences.length > 8 ? ", ..." : ""}`,
    );
  }
  const problems = [...catalogue.problems];
  const draft = await entry.open(options, openContext(monitor, problems));
  const recording = completeRecording({ id: entry.id, ...withoutUndefined(draft) }, entry.format.id);
  const messages = new Set([...problems, ...recording.problems.map((problem) => problem.message)]);
  return { ...recording, problems: [...messages].map((message) => ({ message })) };
}

function withoutUndefined<T extends object>(value: T): T {
  return Object.fromEntries(Object.entries(value).filter(([, entry]) => entry !== undefined)) as T;
}

/** Fills in a draft's defaults, and lists what any format can lack: frames, lenses, poses. */
export function completeRecording(draft: RecordingDraft, reader: string): Recording {
  const recording: Recording = {
    format: reader,
    id: "",
    timeBaseUs: "0",
    ...timeSpan(draft),
    hasClock: true,
    independentFrames: false,
    poseEdges: [],
    worldFrame: "world",
    worldUp: [0, 0, 1],
    cuboids: cuboidTable(),
    labels: [],
    meshes: [],
    signals: [],
    checksums: [],
    choices: [],
    facts: [],
    ...withoutUndefined(draft),
    reader,
    problems: [],
  };
  const cycles = poseGraphOf(recording).cycleEdges.map(
    (edge) => `The pose from ${edge.source} to ${edge.target} closes a cycle in the pose graph, and is not used.`,
  );
  const messages = [...cycles, ...recording.sensors.flatMap((sensor) => sensorProblems(recording, sensor))];
  recording.problems = messages.map((message) => ({ message }));
  return recording;
}

function timeSpan({ sensors, poseEdges = [] }: RecordingDraft): Pick<Recording, "startUs" | "endUs"> {
  let times = sensors.flatMap(({ frames }) => frames.flatMap((frame) => [frame.startUs, frame.endUs]));
  if (times.length === 0) times = poseEdges.flatMap((edge) => (edge.kind === "dynamic" ? [...edge.timesUs] : []));
  if (times.length === 0) return { startUs: 0, endUs: 0 };
  return { startUs: times.reduce((a, b) => Math.min(a, b)), endUs: times.reduce((a, b) => Math.max(a, b)) };
}

function sensorProblems(recording: Recording, sensor: Sensor): string[] {
  const { id, frames } = sensor;
  if (frames.length === 0) return [`${id} has no frames.`];
  const problems: string[] = [];
  if (sensor.kind === "camera") {
    try {
      if (sensor.lens) lensOf(sensor.lens);
    } catch (error) {
      sensor.lens = undefined;
      problems.push(`${id}: its calibration cannot be used (${messageOf(error)}), so it has no overlays.`);
    }
    // The reader knows which file a missing calibration belongs in, and says so itself.
    if (!sensor.lens && !sensor.frames.some((frame) => frame.lens)) return problems;
  }
  const route = poseGraphOf(recording).edgesBetween(recording.worldFrame, poseFrameOf(sensor));
  const covered = route?.every((edge) => coversSpan(edge, frames[0].startUs, frames[frames.length - 1].endUs));
  if (covered && frames.every((frame) => frame.worldFromSensor === undefined)) return problems;
  const unplaced = frames.flatMap((frame, index) =>
    worldFromSensor(recording, sensor, frame) && worldFromSensor(recording, sensor, frame, frame.startUs) ? [] : index,
  );
  const effect = sensor.kind === "camera" ? "images show without overlays" : "points cannot be placed";
  if (unplaced.length === frames.length) {
    problems.push(`${id} has no pose in "${recording.worldFrame}", so its ${effect}.`);
  } else if (unplaced.length > 0) {
    const which = `${unplaced.slice(0, 5).join(", ")}${unplaced.length > 5 ? ", ..." : ""}`;
    problems.push(
      `${id} has no pose for ${unplaced.length} of its ${frames.length} frames (${which}); there its ${effect}.`,
    );
  }
  return problems;
}
