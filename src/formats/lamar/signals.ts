import { numbersOf } from "../../codecs/text/table";
import type { Folder } from "../../io/folder";
import type { Signal } from "../../recording/model";
import type { OpenContext } from "../format";
import { readTable, startsWithTime, timeOf } from "./tables";

const AXES = ["x", "y", "z"];

/** A phone's tables, as the ScanCapture app writes them: the time, then the channels from column `from` on. */
const SOURCES = [
  { id: "accelerometer", file: "accelerometer.txt", unit: "g", from: 1, names: AXES },
  { id: "gyroscope", file: "gyroscope.txt", unit: "rad/s", from: 1, names: AXES },
  { id: "magnetometer", file: "magnetometer.txt", unit: "µT", from: 1, names: AXES },
  { id: "latitude", file: "location.txt", unit: "°", from: 1, names: ["latitude"] },
  { id: "longitude", file: "location.txt", unit: "°", from: 2, names: ["longitude"] },
  { id: "altitude", file: "location.txt", unit: "m", from: 3, names: ["altitude"] },
];

export async function readSignals(session: Folder, context: OpenContext): Promise<Signal[]> {
  const signals: Signal[] = [];
  for (const { id, file, unit, from, names } of SOURCES) {
    const rows = await readTable(
      await session.file(file),
      startsWithTime,
      (row) => ({ timeUs: timeOf(row), values: numbersOf(row, from, names.length) }),
      context,
    );
    if (rows.length === 0) continue;
    rows.sort((a, b) => a.timeUs - b.timeUs);
    const channels = names.map((name, at) => ({ name, values: Float64Array.from(rows, (row) => row.values[at]) }));
    signals.push({ id, unit, timesUs: Float64Array.from(rows, (row) => row.timeUs), channels });
  }
  return signals;
}
