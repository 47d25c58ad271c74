import type { ProgressMonitor } from "../../formats/discover";
import { calibrationOffset, projectSweep } from "../../frames/projection";
import { loadSweep, storedIndex } from "../../frames/sweep";
import type { Recording } from "../../recording/model";
import type { Chunks, ProjectionRequest } from "./request";
import { chooseCamera, choosePointSensor, chooseSweep } from "./select";
import { column, components, type Table } from "./table";
import { TABLE_WRITERS } from "./tableWriters";

/** The nearest sweep in a camera frame, as CSV, in the pixel convention of the dataset's own calibration. */
export async function* exportProjection(
  recording: Recording,
  { cameraId, frame, sensorId, mode }: ProjectionRequest,
  { signal, problem }: ProgressMonitor = {},
): Chunks {
  const camera = chooseCamera(recording, cameraId);
  const sensor = choosePointSensor(recording, sensorId);
  const sweep = await loadSweep(recording, sensor, chooseSweep(recording, camera, frame, sensor), {
    signal,
    precise: true,
  });
  for (const warning of sweep.warnings ?? []) problem?.(warning);
  const { count, indices, uvRange } = projectSweep(recording, camera, frame, sweep, { mode });
  const offset = calibrationOffset(camera, frame);
  const pixels = new Float64Array(count * 3).map((_, at) => uvRange[at] + (at % 3 < 2 ? offset : 0));
  const index = new Uint32Array(count).map((_, at) => storedIndex(sweep, indices[at]));
  const table: Table = { rows: count, columns: [column("index", index), ...components(["u", "v", "range"], pixels)] };
  yield new TextEncoder().encode(TABLE_WRITERS.csv.header(table));
  yield* TABLE_WRITERS.csv.body(table);
}
