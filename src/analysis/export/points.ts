import type { FieldInfo, PointField } from "../../data/points";
import type { ProgressMonitor } from "../../formats/discover";
import { cameraColours } from "../../frames/cameraColours";
import { carryTo, findCarriedPoints } from "../../frames/carry";
import { cuboidsInView } from "../../frames/cuboids";
import { loadSweep, type Sweep, storedIndex } from "../../frames/sweep";
import { transformAll } from "../../geometry/motion";
import { invert, type Pose } from "../../geometry/pose";
import { InputError } from "../../io/errors";
import { changesOf } from "../../recording/changes";
import { lacksOf } from "../../recording/lacks";
import type { PointFrame, PointSensor, Recording } from "../../recording/model";
import { worldFromSensor } from "../../recording/poses";
import { camerasOf, matchUs } from "../../recording/sensors";
import { distinctNames } from "./names";
import type { Chunks, PointsRequest } from "./request";
import { chooseFrame, chooseFrames, choosePointSensor, chooseReference } from "./select";
import { type Column, column, components, conform, joinSchemas, type Schema, type Table } from "./table";
import { TABLE_WRITERS } from "./tableWriters";
import { thinner } from "./thinning";

/** A header needs the count and the columns of all frames. Frames beyond this many bytes are read again for the body. */
const KEPT_BYTES = 128 << 20;

const COLUMN_KINDS: Record<FieldInfo["kind"], Column["kind"]> = {
  continuous: "plain",
  categorical: "plain",
  rgb: "colour",
  direction: "vector",
  position: "vector",
};

function framesOf(recording: Recording, sensor: PointSensor, range: PointsRequest["frames"]): number[] {
  const frames = chooseFrames(sensor, range);
  if (frames.length > 1 && recording.independentFrames) {
    const why = recording.ownFolder ? "without a trajectory its frames" : "its frames are unrelated scenes, so they";
    throw new InputError(sensor.id, `${why} cannot be fused`);
  }
  return frames;
}

function sensorFromWorld(recording: Recording, sensor: PointSensor, frameIndex: number): Pose {
  const pose = worldFromSensor(recording, sensor, sensor.frames[frameIndex]);
  if (!pose) throw new InputError(sensor.id, `frame ${frameIndex} has no pose, so nothing can be fused with it`);
  return invert(pose);
}

function moveInPlace({ positions, fields }: Sweep, targetFromWorld: Pose): void {
  transformAll(targetFromWorld, positions, positions);
  for (const { kind, values } of fields) {
    if (kind !== "direction" && kind !== "position") continue;
    transformAll(targetFromWorld, values, values as Float64Array, kind === "position" ? 1 : 0);
  }
}

/** What moves a sweep's points along with their cuboids, in place. The sweep is in the world. */
function carrier(
  recording: Recording,
  { source, referenceId, frame }: NonNullable<PointsRequest["carry"]>,
): (from: PointFrame, sweep: Sweep) => void {
  const reference = chooseReference(recording, referenceId);
  const timeUs = matchUs(chooseFrame(reference, frame));
  const shown = new Map(cuboidsInView(recording, reference, frame).map((box) => [box.track, box.worldFromBox]));
  return (from, sweep) =>
    carryTo(recording.cuboids, findCarriedPoints(recording, from, sweep, source), timeUs, shown, sweep);
}

function tableOf(sweep: Sweep, fields: PointField[]): Table {
  const index = new Uint32Array(sweep.count).map((_, point) => storedIndex(sweep, point));
  const columns = [
    column("index", index),
    ...components(["x", "y", "z"], sweep.positions),
    ...fields.map(({ name, values, width, kind }) => column(name, values, width, COLUMN_KINDS[kind])),
  ];
  const names = distinctNames(columns.map(({ name }) => name));
  return { rows: sweep.count, columns: columns.map((one, at) => ({ ...one, name: names[at] })) };
}

function scalarField(name: string, values: PointField["values"]): PointField {
  return { name, kind: "continuous", width: 1, values };
}

/** The fields to write. One that the export adds keeps its name, and the dataset's namesake gets a prefix. */
function withAdded(stored: PointField[], added: PointField[]): PointField[] {
  const taken = new Set(added.map(({ name }) => name));
  return [
    ...stored.map((field) => (taken.has(field.name) ? { ...field, name: `stored_${field.name}` } : field)),
    ...added,
  ];
}

/** One frame, or several fused, with float64 coordinates and every field. */
export async function* exportPoints(
  recording: Recording,
  request: PointsRequest,
  { signal, progress, problem }: ProgressMonitor = {},
  keptBytes = KEPT_BYTES,
): Chunks {
  const { returnIndex, motionCompensation, mode } = request;
  const sensor = choosePointSensor(recording, request.sensorId);
  const frames = framesOf(recording, sensor, request.frames);
  const carry = request.carry && carrier(recording, request.carry);
  const firstFromWorld =
    request.space === "sensor" && (frames.length > 1 || carry)
      ? sensorFromWorld(recording, sensor, frames[0])
      : undefined;
  const space = firstFromWorld ? "world" : request.space;
  if (request.cameraColours && !camerasOf(recording).some((camera) => camera.lens ?? camera.frames[0]?.lens)) {
    throw new Error("The recording has no calibrated camera to take colours from.");
  }

  if (frames.length > 1 && recording.ownFolder && lacksOf(recording, sensor).includes("path"))
    problem?.("There is no trajectory, so the frames are fused as if the rig stood still.");
  const thin = thinner(request);

  // Whatever the file's coordinates are, a colour comes from where the point truly lies.
  const coloursOf = async (frame: number, sweep: Sweep): Promise<PointField["values"]> => {
    const inPlace = space !== "sensor" && motionCompensation !== false;
    const placed = inPlace ? sweep : await loadSweep(recording, sensor, frame, { returnIndex, signal });
    return (await cameraColours(recording, placed, matchUs(sensor.frames[frame]), { signal, mode })).values;
  };

  const loadTable = async (frame: number, forSchemaOnly = false): Promise<Table> => {
    signal?.throwIfAborted();
    const options = { returnIndex, motionCompensation, space, signal, fields: "all", precise: true } as const;
    const sweep = await loadSweep(recording, sensor, frame, options);
    for (const warning of sweep.warnings ?? []) problem?.(warning);
    const added: PointField[] = [];
    if (request.cameraColours) {
      const values = forSchemaOnly ? new Uint8Array() : await coloursOf(frame, sweep);
      added.push({ name: "rgb", kind: "rgb", width: 3, values });
    }
    if (!forSchemaOnly || request.voxelM) carry?.(sensor.frames[frame], sweep);
    if (firstFromWorld) moveInPlace(sweep, firstFromWorld);
    if (sweep.timeOffsetsUs) added.push(scalarField("time_offset_us", sweep.timeOffsetsUs));
    if (typeof request.frames !== "number") added.push(scalarField("frame", new Uint32Array(sweep.count).fill(frame)));
    return thin(frame, sweep, tableOf(sweep, withAdded(sweep.fields, added)));
  };

  const kept = new Map<number, Table>();
  let loadedBytes = 0;
  let schema: Schema = { rows: 0, columns: [] };
  for (const [at, frame] of frames.entries()) {
    progress?.(`Reading frame ${frame}`, at / frames.length / 2);
    const keeps = loadedBytes < keptBytes;
    const table = await loadTable(frame, !keeps);
    schema = joinSchemas(schema, table);
    for (const { values } of table.columns) loadedBytes += values.byteLength;
    if (keeps) kept.set(frame, table);
  }

  const writer = TABLE_WRITERS[request.format];
  const comments = changesOf(recording);
  yield new TextEncoder().encode(writer.header(schema, comments));
  let written = 0;
  for (const [at, frame] of frames.entries()) {
    progress?.(`Writing frame ${frame}`, (1 + at / frames.length) / 2);
    const table = kept.get(frame) ?? (await loadTable(frame));
    kept.delete(frame);
    yield* writer.body(conform(table, schema));
    written += table.rows;
  }
  if (written !== schema.rows) throw new InputError(sensor.id, "its files changed during the export");
}
