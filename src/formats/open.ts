import { lensOf } from "../geometry/lenses";
import { coversSpan } from "../geometry/poseGraph";
import { messageOf } from "../io/errors";
import { onDamage } from "../io/passing";
import { cuboidTable } from "../recording/cuboids";
import { withDepthLayersAsPoints } from "../recording/depthLayers";
import type { Recording, Sensor } from "../recording/model";
import { applyPatches, type Patch } from "../recording/patches";
import { poseFrameOf, poseGraphOf, worldFromSensor } from "../recording/poses";
import { camerasOf } from "../recording/sensors";
import type { AddOn } from "./addons/addOn";
import type { SideFile } from "./addons/statements";
import { Chooser } from "./choices";
import type { Catalogue, FoundSequence } from "./discover";
import { type OpenContext, type OpenOptions, openContext, type ProgressMonitor, type RecordingDraft } from "./format";
import { ignoredFiles } from "./ignoredFiles";
import { findSequence, notesOnCopies } from "./sequenceIds";

export interface OpenRequest extends ProgressMonitor {
  /** The id of one of the catalogue's sequences; the first when left out. */
  sequence?: string;
  options?: OpenOptions;
  /** Laid over the recording in order, before the patches. `Recording.addOns` says what became of each. */
  addOns?: readonly AddOn[];
  patches?: readonly Patch[];
  /** Takes the start of a recording whose rest takes long to read. Reading waits until it resolves. */
  onPreview?(opened: Opened): Promise<void>;
}

export interface Opened {
  recording: Recording;
  /** Sentences on options that the recording has no use for. They are no damage of its own. */
  notes: string[];
  /** A sentence on damage that lies beside it. */
  besideNote?: string;
}

/** The one way from a catalogue to a recording, for the viewer, the command line and the tests. */
export async function openRecording(catalogue: Catalogue, request: OpenRequest = {}): Promise<Opened> {
  const entry = sequenceIn(catalogue, request.sequence);
  const { onPreview } = request;
  const { context, finish } = beginOpening(catalogue, entry, request);
  const preview: OpenContext["preview"] = async (describe) => {
    const start = beginOpening(catalogue, entry, request);
    // What fails for the start, such as a frame that is named later, may hold for the whole.
    const opened = await describe(start.context)
      .then((draft) => draft && start.finish(draft))
      .catch(onDamage(undefined, request.signal));
    if (opened) await onPreview?.(opened);
    return opened !== undefined;
  };
  return finish(await entry.open(onPreview ? { ...context, preview } : context));
}

function beginOpening(
  catalogue: Catalogue,
  entry: FoundSequence,
  request: OpenRequest,
): { context: OpenContext; finish(draft: RecordingDraft): Promise<Opened> } {
  const problems = [...entry.problems];
  const chooser = new Chooser(request.options ?? {}, (message) => problems.push(message));
  const context = openContext(request, problems, chooser);
  const finish = async ({ sideFiles, results = {}, ...draft }: RecordingDraft): Promise<Opened> => {
    request.signal?.throwIfAborted();
    const stated = withDepthLayersAsPoints(
      completeRecording({ id: entry.id, ...withoutUndefined(draft) }, entry.format.id),
    );
    const { addOns = [] } = request;
    const others = addOns.filter(({ kind }) => kind !== "detections");
    let complete =
      sideFiles || others.length > 0 ? await withAddOns(stated, sideFiles ?? [], others, problems, context) : stated;
    if (others.length < addOns.length)
      complete = await (await import("./addons/detections")).withDetections(stated, complete, addOns, results, context);
    const messages = new Set([...problems, ...complete.problems.map((problem) => problem.message)]);
    const recording = {
      ...complete,
      choices: chooser.offered,
      ignored: await ignoredFiles(catalogue, entry, complete),
      problems: [...messages].map((message) => ({ message })),
    };
    const beside = catalogue.problems.filter((problem) => !messages.has(problem));
    return {
      recording: applyPatches(recording, request.patches ?? []),
      notes: [...notesOnCopies(request.sequence, entry.id), ...notesOn(recording, chooser.unused)],
      besideNote: noteOnDamage(recording, beside),
    };
  };
  return { context, finish };
}

/** Takes what the add-ons mend out of `problems`, which are the reader's. */
async function withAddOns(
  stated: Recording,
  sideFiles: SideFile[],
  addOns: readonly AddOn[],
  problems: string[],
  context: OpenContext,
): Promise<Recording> {
  const { applyAddOns, stillLacking, withoutMended } = await import("./addons");
  const count = problems.length;
  const patched = await applyAddOns(stated, sideFiles, addOns, context);
  if (!patched.ownFolder) problems.splice(0, count, ...withoutMended(problems.slice(0, count), stated, patched));
  const lacking = patched.ownFolder ? stillLacking(patched) : [];
  const sensors = patched.sensors.filter(
    (sensor) => !("cameraId" in sensor) && !lacking.some((message) => message.startsWith(`${sensor.id} has no `)),
  );
  const unusable = stated.problems.filter(({ message }) =>
    camerasOf(patched).some(({ id, lens }) => !lens && message.startsWith(`${id}: `)),
  );
  const messages = [
    ...lacking,
    ...cycleProblems(patched),
    ...sensors.flatMap((sensor) => sensorProblems(patched, sensor)),
  ];
  return { ...patched, problems: [...unusable, ...messages.map((message) => ({ message }))] };
}

function sequenceIn({ sequences }: Catalogue, id: string | undefined): FoundSequence {
  const entry = id === undefined ? sequences[0] : findSequence(sequences, id);
  if (entry) return entry;
  const known = sequences.slice(0, 8).map((sequence) => sequence.id);
  throw new Error(
    `There is no sequence "${id}". There ${sequences.length > 1 ? "are" : "is"}: ${known.join(", ")}${sequences.length > 8 ? ", ..." : ""}`,
  );
}

function notesOn({ id, choices }: Recording, unusedKeys: string[]): string[] {
  const offered = choices.map((choice) => choice.key).join(", ") || "none";
  return unusedKeys.map((key) => `${id} offers no choice of "${key}". It offers: ${offered}.`);
}

function noteOnDamage({ id }: Recording, [first, ...others]: string[]): string | undefined {
  return first && `Outside ${id}: ${first}${others.length > 0 ? ` (and ${others.length} more)` : ""}`;
}

function withoutUndefined<T extends object>(value: T): T {
  return Object.fromEntries(Object.entries(value).filter(([, entry]) => entry !== undefined)) as T;
}

/** Fills in a draft's defaults, and lists what any format can lack: frames, lenses, poses. */
export function completeRecording(draft: RecordingDraft, format: string): Recording {
  const recording: Recording = {
    format,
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
    problems: [],
  };
  const messages = [
    ...cycleProblems(recording),
    ...recording.sensors.flatMap((sensor) => sensorProblems(recording, sensor)),
  ];
  recording.problems = messages.map((message) => ({ message }));
  return recording;
}

function cycleProblems(recording: Recording): string[] {
  return poseGraphOf(recording).cycleEdges.map(
    (edge) => `The pose from ${edge.source} to ${edge.target} closes a cycle in the pose graph, and is not used.`,
  );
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
  if (covered && frames.every((frame) => frame.worldFromRig === undefined)) return problems;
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
