import { type Column, pointsOfColumns } from "../../../codecs/clouds/columns";
import { checkLength, readColumn, type ScalarType, sizeOf } from "../../../codecs/clouds/records";
import type { NumericArray } from "../../../data/arrays";
import type { StoredPoints } from "../../../data/points";
import { checkLimit } from "../../../io/limits";
import type { Message } from "../encodings/schema";
import { bytesOf, numberOf, numbersOf, partOf, partsOf, stampUsOf, textOf } from "../encodings/values";
import { TIME_FIELD, timeOffsetsOf } from "./pointTimes";

const ROS_TYPES: ScalarType[] = ["i1", "u1", "i2", "u2", "i4", "u4", "f4", "f8", "i8", "u8", "u1"];
const FOXGLOVE_TYPES: ScalarType[] = ["u1", "i1", "u2", "i2", "u4", "i4", "f4", "f8"];
const RADIAL_VELOCITY = /^(doppler|(radial|doppler)_?(velocity|speed)|range_rate|v_r)$/i;

interface Grid {
  width: number;
  height: number;
  pointStep: number;
  rowStep: number;
}

/** The points without the padding at the ends of rows. */
function packedRows(data: Uint8Array, { width, height, pointStep, rowStep }: Grid): Uint8Array {
  const rowBytes = width * pointStep;
  checkLimit("pointsPerFrame", width * height);
  if (!Number.isInteger(pointStep) || (pointStep < 1 && width * height > 0)) throw new Error("its points have no size");
  checkLength(rowBytes * height, data.length, `${width * height} points`);
  // Filters often leave a stale `row_step` behind, which the data's length gives away.
  if (height <= 1 || rowStep <= rowBytes || data.length === rowBytes * height || rowBytes === 0) return data;
  checkLength(rowStep * (height - 1) + rowBytes, data.length, `${height} rows`);
  const packed = new Uint8Array(rowBytes * height);
  for (let row = 0; row < height; row++)
    packed.set(data.subarray(row * rowStep, row * rowStep + rowBytes), row * rowBytes);
  return packed;
}

function columnsOf(message: Message, data: Uint8Array, grid: Grid, types: ScalarType[]): Column[] {
  const bytes = packedRows(data, grid);
  const layout = {
    count: grid.width * grid.height,
    stride: grid.pointStep,
    bigEndian: numberOf(message.is_bigendian) !== 0,
  };
  let described = 0;
  return partsOf(message.fields).flatMap((field) => {
    const name = textOf(field.name);
    // PCL names its padding so.
    if (name === "_" || name === "") return [];
    const type = types[numberOf(field.datatype ?? field.type) - 1];
    const [offset, width] = [numberOf(field.offset), numberOf(field.count) || 1];
    if (!type || !Number.isInteger(width) || width < 0) throw new Error(`its field ${name} is of an unknown type`);
    described += width * sizeOf(type);
    const fits = offset >= 0 && offset + width * sizeOf(type) <= grid.pointStep && described <= 4 * grid.pointStep;
    if (!fits && layout.count > 0)
      throw new Error(`its field ${name} does not fit in a point of ${grid.pointStep} bytes`);
    return { name, width, values: readColumn(bytes, layout, offset, type, fits ? width : 0) };
  });
}

function pointsOf(columns: Column[], stampUs: number): StoredPoints {
  if (columns.length === 0) return { positions: new Float32Array(0), fields: [] };
  const time = columns.find(({ name, width }) => width === 1 && TIME_FIELD.test(name));
  const points = pointsOfColumns(columns.filter((column) => column !== time));
  for (const field of points.fields)
    if (RADIAL_VELOCITY.test(field.name) && field.width === 1) field.role = "radial-velocity";
  if (!time) return points;
  const timeOffsetsUs = timeOffsetsOf(time, points.positions, stampUs);
  if (timeOffsetsUs) return { ...points, timeOffsetsUs };
  const warning = `the times in its field "${time.name}" fit its stamp in no known unit, so it is not compensated for motion`;
  return { ...points, fields: [...points.fields, { ...time, kind: "continuous" }], warnings: [warning] };
}

export function decodePointCloud2(message: Message): StoredPoints {
  const [width, height, pointStep, rowStep] = [message.width, message.height, message.point_step, message.row_step].map(
    numberOf,
  );
  const columns = columnsOf(message, bytesOf(message.data), { width, height, pointStep, rowStep }, ROS_TYPES);
  return pointsOf(columns, stampUsOf(message));
}

/** In the frame of the cloud's own `pose`. */
export function decodeFoxgloveCloud(message: Message): StoredPoints {
  const data = bytesOf(message.data);
  const pointStep = numberOf(message.point_stride);
  const grid = { width: Math.floor(data.length / pointStep) || 0, height: 1, pointStep, rowStep: 0 };
  return pointsOf(columnsOf(message, data, grid, FOXGLOVE_TYPES), stampUsOf(message));
}

export function decodeLivox(message: Message): StoredPoints {
  const columns = Object.entries(partOf(message.points)).flatMap(([name, values]) =>
    ArrayBuffer.isView(values) ? { name, width: 1, values: values as NumericArray } : [],
  );
  const points = pointsOf(columns, 0);
  // Offsets count from `timebase`. Where that is on another clock than the stamp, both mark the first point.
  const leadUs = numberOf(message.timebase) / 1000 - stampUsOf(message);
  const { timeOffsetsUs } = points;
  if (timeOffsetsUs && Math.abs(leadUs) < 1e6)
    for (let at = 0; at < timeOffsetsUs.length; at++) timeOffsetsUs[at] += leadUs;
  return points;
}

/** ROS's and Foxglove's. The latter has no times and no limits, and gives its last angle in place of the step. */
export function decodeLaserScan(message: Message): StoredPoints {
  const [ranges, intensities] = [numbersOf(message.ranges), numbersOf(message.intensities)];
  const isRos = message.header !== undefined;
  const first = numberOf(message.angle_min ?? message.start_angle);
  const step = isRos
    ? numberOf(message.angle_increment)
    : (numberOf(message.end_angle) - first) / Math.max(1, ranges.length - 1);
  const [least, most] = isRos ? [numberOf(message.range_min), numberOf(message.range_max)] : [0, Number.MAX_VALUE];
  const stepUs = numberOf(message.time_increment) * 1e6;
  const positions = new Float32Array(3 * ranges.length);
  ranges.forEach((stored, ray) => {
    const range = stored >= least && stored <= most ? stored : Number.NaN;
    positions[3 * ray] = range * Math.cos(first + ray * step);
    positions[3 * ray + 1] = range * Math.sin(first + ray * step);
  });
  const intensity = {
    name: "intensity",
    kind: "continuous",
    width: 1,
    values: Float32Array.from(intensities),
  } as const;
  return {
    positions,
    timeOffsetsUs: stepUs ? Float32Array.from(ranges, (_, ray) => ray * stepUs) : undefined,
    fields: intensities.length === ranges.length ? [intensity] : [],
  };
}
