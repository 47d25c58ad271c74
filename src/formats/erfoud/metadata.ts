import { numbersOf, type Row } from "../../codecs/text/table";
import { readText } from "../../codecs/text/text";
import { isFinitePose, type Pose, poseFromQuaternion } from "../../geometry/pose";
import type { Folder } from "../../io/folder";
import type { Signal } from "../../recording/model";
import { numberedFiles } from "../common/numberedFiles";
import { dataRows, readEach, readRows } from "../common/readRows";
import { attempt, type OpenContext } from "../format";

/** One frame's row. */
export interface FrameRecord {
  timeUs: number;
  /** When the robot's pose was measured. */
  poseTimeUs: number;
  worldFromRobot?: Pose;
  robotFromSensor?: Pose;
  /** NaN for a column that the file lacks. */
  column(name: string): number;
}

/** The same columns for every frame, by the frame's number. */
export type Metadata = Map<number, FrameRecord>;

const POSE_PARTS = ["qx", "qy", "qz", "qw", "x", "y", "z"];
const POSES = ["robot_to_world_pose", "sensor_to_robot_pose"];

/** Lines such as `#  4 - robot_to_world_pose_x`. */
function parseColumnNames(text: string): string[] {
  const names = text
    .split("\n")
    .flatMap((line) => /^[\s#"]*\d+[\s,;]*-[\s,;]*(\w+)/.exec(line)?.[1].toLowerCase() ?? []);
  const needed = ["data_utc_time", ...POSES.flatMap((pose) => POSE_PARTS.map((part) => `${pose}_${part}`))];
  const absent = needed.find((name) => !names.includes(name));
  if (absent) throw new Error(`it names no column ${absent}`);
  return names;
}

function parseRecord(row: Row, names: string[]): FrameRecord {
  // The rows may lack the index that is named first. The place of the Unix time tells, even in a row that is cut off.
  const skipped = names[0] === "index" && Number(row.cells[names.indexOf("data_utc_time") - 1]) > 1e14 ? 1 : 0;
  if (row.cells.length + skipped !== names.length) {
    throw new Error(`line ${row.line} has ${row.cells.length} values, and dataformat.txt names ${names.length}`);
  }
  const numbers = numbersOf(row);
  const column = (name: string): number => numbers[names.indexOf(name) - skipped] ?? Number.NaN;
  const [worldFromRobot, robotFromSensor] = POSES.map((name) => {
    const parts = POSE_PARTS.map((part) => column(`${name}_${part}`));
    const pose = poseFromQuaternion(parts, parts.slice(4));
    return isFinitePose(pose) ? pose : undefined;
  });
  const timeUs = Math.round(column("data_utc_time"));
  if (!Number.isSafeInteger(timeUs)) throw new Error(`line ${row.line} has no valid data_utc_time`);
  const lagUs = Math.round(column("data_time_stamp") - column("robot_to_world_pose_time")) || 0;
  return { timeUs, poseTimeUs: timeUs - lagUs, worldFromRobot, robotFromSensor, column };
}

/** The rows of all_metadata.txt. Where it lacks one, the frame's own file in metadata/ repeats it. */
export async function readMetadata(sensor: Folder, frames: number[], context: OpenContext): Promise<Metadata> {
  const [format, table] = await Promise.all(["dataformat.txt", "all_metadata.txt"].map((name) => sensor.file(name)));
  const names = format && (await attempt(context, () => readText(format, parseColumnNames, context.signal)));
  if (!names) return new Map();
  const rows = await readRows(table, (row) => parseRecord(row, names), context);
  const lacking = new Set(frames.filter((frame) => !rows[frame]));
  const files = await numberedFiles(lacking.size > 0 ? [await sensor.folder("metadata")] : [], ["txt"]);
  const repeated = await readEach(
    new Map([...files].filter(([frame]) => lacking.has(frame))),
    `the metadata of ${sensor.name}`,
    (text) => parseRecord(dataRows(text)[0] ?? { line: 1, cells: [] }, names),
    context,
  );
  const listed = rows.flatMap((record, frame): [number, FrameRecord][] => (record ? [[frame, record]] : []));
  return new Map([...listed, ...repeated].sort((a, b) => a[0] - b[0]));
}

/** Name, unit, and each channel's column. */
const PLOTS: [string, string, Record<string, string>][] = [
  ["rover speed", "m/s", { localisation: "robot_to_world_speed", odometry: "odometry_speed" }],
  [
    "distance driven",
    "m",
    { localisation: "robot_to_world_pose_curvilinear_abs", odometry: "odometry_curvilinear_abs" },
  ],
  [
    "attitude",
    "rad",
    { roll: "robot_to_world_pose_roll", pitch: "robot_to_world_pose_pitch", yaw: "robot_to_world_pose_yaw" },
  ],
  [
    "GPS deviation",
    "m",
    { x: "robot_to_world_pose_sig_x", y: "robot_to_world_pose_sig_y", z: "robot_to_world_pose_sig_z" },
  ],
];

export function signalsOf(metadata: Metadata): Signal[] {
  const records = [...metadata.values()].sort((a, b) => a.timeUs - b.timeUs);
  const timesUs = Float64Array.from(records, (record) => record.timeUs);
  return PLOTS.map(([id, unit, columns]) => {
    const channels = Object.entries(columns)
      .map(([name, column]) => ({ name, values: Float64Array.from(records, (record) => record.column(column)) }))
      .filter(({ values }) => values.some(Number.isFinite));
    return { id, unit, timesUs, channels };
  }).filter(({ channels }) => channels.length > 0);
}
