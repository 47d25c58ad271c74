import { isNumber, parseTable, type Row, toNumber } from "../../../codecs/text/table";
import { type Pose, poseFromQuaternion, poseFromRows } from "../../../geometry/pose";
import { flawOf } from "../dialects/parts";
import type { QuaternionOrder, TimeUnit, Trajectory } from "../statements";

const TIME = /^(t|ts|time|timestamps?|stamp|secs?|seconds|headerstamp)(s|secs?|ms|us|ns)?$/;
const POSITION = /^(|t|p|pos|position|translation|trans|prsr)([xyz])m?$/;
const QUATERNION = /^(q|quat|quaternion|orientation|ori|rot|rotation|qrs)([wxyz])$/;
const UNITS: [RegExp, TimeUnit][] = [
  [/(\b|_)ns\b/, "nanoseconds"],
  [/(\b|_)us\b|µs/, "microseconds"],
  [/(\b|_)ms\b/, "milliseconds"],
  [/(\b|_)(s|secs?|seconds)\b/, "seconds"],
];

/** Without its unit, its punctuation, and the path that `rostopic echo -p` puts before it. */
function plain(name: string): string {
  return name.replace(/[([].*|^%?field\.(pose\.|transform\.)*/g, "").replace(/[^a-z\d]/g, "");
}

function finiteAt(row: Row, column: number): number {
  const value = toNumber(row.cells[column], row.line);
  if (!Number.isFinite(value)) throw new Error(`line ${row.line}: "${row.cells[column]}" is not a finite number`);
  return value;
}

function timesAt(rows: Row[], column: number): string[] {
  for (const row of rows) finiteAt(row, column);
  return rows.map(({ cells }) => cells[column]);
}

/** `columns` are those of x, y, z and then of the quaternion's four parts as they stand. */
function sevens(rows: Row[], columns: number[]): number[][] {
  return rows.map((row) => {
    const numbers = columns.map((column) => finiteAt(row, column));
    const length = Math.sqrt(numbers[3] ** 2 + numbers[4] ** 2 + numbers[5] ** 2 + numbers[6] ** 2);
    if (Math.abs(length - 1) > 0.02)
      throw new Error(`line ${row.line}: the quaternion has the length ${Number(length.toFixed(4))}, not 1`);
    return numbers;
  });
}

function posesOf(rows: number[][], order: QuaternionOrder = "xyzw"): Pose[] {
  return rows.map(([x, y, z, a, b, c, d]) =>
    poseFromQuaternion(order === "xyzw" ? [a, b, c, d] : [b, c, d, a], [x, y, z]),
  );
}

function guessOrder(rows: number[][], isEuroc: boolean, isTum: boolean): NonNullable<Trajectory["orderGuess"]> {
  const [x, y, z, first, , , last] = rows[0];
  if (Math.hypot(x, y, z) < 1e-3 && Math.max(Math.abs(first), Math.abs(last)) > 0.9999)
    return {
      order: Math.abs(first) > 0.5 ? "wxyz" : "xyzw",
      reason: "Read this way, the path begins unturned at the origin.",
    };
  const upright = (at: number): number =>
    rows.reduce((sum, row) => sum + 1 - 2 * (row[at] ** 2 + row[at + 1] ** 2), 0) / rows.length;
  const [usual, other] = isEuroc ? [upright(4), upright(3)] : [upright(3), upright(4)];
  if (!isTum && other > 0.9 && usual < 0.5)
    return {
      order: isEuroc ? "xyzw" : "wxyz",
      reason: "Read this way, the rig stays upright; the other way it does not.",
    };
  return isEuroc
    ? { order: "wxyz", reason: "The rows look like EuRoC's, which have w first." }
    : { order: "xyzw", reason: "The rows look like TUM's, which have w last." };
}

function byHeader(header: string[], rows: Row[]): Trajectory | undefined {
  const names = header.map(plain);
  const columnOf = (pattern: RegExp, part: string): number =>
    names.findIndex((name) => pattern.exec(name)?.[2] === part);
  const turn = [..."xyzw"].map((part) => columnOf(QUATERNION, part));
  // `x y z w` after `tx ty tz`.
  const bare = [..."xyzw"].map((part) => names.lastIndexOf(part));
  const quaternion = turn.some((column) => column >= 0) || bare.includes(-1) ? turn : bare;
  if (quaternion.every((column) => column < 0)) return undefined;
  const positionOf = (part: string): number =>
    names.findIndex((name, at) => !quaternion.includes(at) && POSITION.exec(name)?.[2] === part);
  const columns = [...[..."xyz"].map(positionOf), ...quaternion];
  const lacking = ["x", "y", "z", "qx", "qy", "qz", "qw"].filter((_, at) => columns[at] < 0);
  if (lacking.length > 0) throw new Error(`its header has no column ${lacking.join(", ")}`);
  // ROS's first column is when the message arrived.
  const stamp = names.indexOf("headerstamp");
  const time = stamp >= 0 ? stamp : names.findIndex((name) => TIME.test(name));
  const numbers = sevens(rows, columns);
  const times = time < 0 ? undefined : timesAt(rows, time);
  const nanos = names.findIndex((name) => /^(nsecs?|nanosec(onds)?)$/.test(name));
  const isEuroc = names.includes("prsrx");
  return {
    dialect: isEuroc ? "EuRoC" : "CSV",
    times:
      nanos < 0 ? times : times?.map((whole, at) => `${whole}.${String(finiteAt(rows[at], nanos)).padStart(9, "0")}`),
    unit: UNITS.find(([pattern]) => pattern.test(header[time] ?? ""))?.[1],
    frame: isEuroc ? "body" : rows[0].cells[names.indexOf("fromframe")],
    poses: () => posesOf(numbers),
  };
}

function byWidth(rows: Row[], name: string, hasCommas: boolean): Trajectory {
  const width = rows[0].cells.length;
  const odd = rows.find(({ cells }) => cells.length !== width);
  if (odd) throw new Error(`line ${odd.line} has ${odd.cells.length} values, but line ${rows[0].line} has ${width}`);
  const from = (first: number, count: number): number[] => Array.from({ length: count }, (_, at) => first + at);
  const matrixAt = (row: Row, first: number): Pose =>
    poseFromRows(from(first, 12).map((column) => finiteAt(row, column)));
  // EuRoC's rows are 17 wide too.
  if ([12, 13, 16].includes(width) || (width === 17 && !flawOf(matrixAt(rows[0], 1)))) {
    const poses = rows.map((row) => {
      const pose = matrixAt(row, width % 2);
      const flaw = flawOf(pose);
      if (flaw) throw new Error(`line ${row.line} ${flaw}`);
      return pose;
    });
    return { dialect: "KITTI", times: width % 2 ? timesAt(rows, 0) : undefined, poses: () => poses };
  }
  if (![7, 8, 17].includes(width)) {
    throw new Error(
      `line ${rows[0].line} has ${width} values, but a pose is 8 (t x y z qx qy qz qw) or 12 (a 3x4 matrix); other columns need a header with x, y, z, qx, qy, qz and qw`,
    );
  }
  const times = width > 7 ? timesAt(rows, 0) : undefined;
  const numbers = sevens(rows, from(times ? 1 : 0, 7));
  const isEuroc = width === 17 || (hasCommas && /^\d{18,}$/.test(times?.[0] ?? ""));
  const orderGuess = guessOrder(numbers, isEuroc, /\.tum$/i.test(name));
  return {
    dialect: isEuroc ? "EuRoC" : "TUM",
    times,
    unit: isEuroc ? "nanoseconds" : undefined,
    orderGuess,
    poses: (order = orderGuess.order) => posesOf(numbers, order),
  };
}

/** Errors name the line and the cause. */
export function parseTrajectory(text: string, name: string): Trajectory {
  if (text.trim() === "") throw new Error("the file is empty");
  const holdsPose = (cells: string[]): boolean => cells.filter(isNumber).length >= Math.min(6, cells.length / 2 + 1);
  const { header, rows } = parseTable(text.replace(/^%(?=time)/i, ""), holdsPose);
  if (rows.length === 0) throw new Error("it holds no poses");
  // A comment in words may name the columns in another way than they stand.
  const named = header.length >= rows[0].cells.length || rows[0].cells.length > 8 ? byHeader(header, rows) : undefined;
  const trajectory = named ?? byWidth(rows, name, /\d,\s*-?\d+\.\d/.test(text.slice(-400)));
  const stated = /^# Each pose takes a point from "(.*)" to ".*"\.$/m.exec(text.slice(0, 2000))?.[1];
  return { ...trajectory, frame: stated ?? trajectory.frame };
}
