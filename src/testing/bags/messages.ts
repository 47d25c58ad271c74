import { type Entry, stamp } from "./writers";

export const xyz = ([x, y, z]: number[]) => ({ x, y, z });
export const header = (seconds: number, frame: string) => ({ stamp: stamp(seconds), frame_id: frame });
/** x, y, z, w. */
export const yawed = (radians: number) => [0, 0, Math.sin(radians / 2), Math.cos(radians / 2)];
/** The axes of a camera that looks along x. */
export const OPTICAL = [-0.5, 0.5, -0.5, 0.5];
const xyzw = ([x, y, z, w]: number[]) => ({ x, y, z, w });
export const pose = (position: number[], rotation = yawed(0)) => ({
  position: xyz(position),
  orientation: xyzw(rotation),
});

export function tf(seconds: number, parent: string, child: string, position: number[], rotation = yawed(0)): Entry {
  const transform = { translation: xyz(position), rotation: xyzw(rotation) };
  const message = { transforms: [{ header: header(seconds, parent), child_frame_id: child, transform }] };
  return { topic: "/tf", type: "tf2_msgs/TFMessage", log: seconds + 0.001, message };
}

export function tfStatic(parent: string, child: string, position: number[], rotation = yawed(0)): Entry {
  return { ...tf(-1, parent, child, position, rotation), topic: "/tf_static" };
}

/** `base_link` drives along the x axis of `odom` at 10 m/s, with a transform every 50 ms. */
export function driving(from: number, to: number): Entry[] {
  const times = Array.from({ length: Math.round((to - from) * 20) + 1 }, (_, step) => from + step / 20);
  return times.map((seconds) => tf(seconds, "odom", "base_link", [10 * seconds, 0, 0]));
}

const TYPES = { Int8: 1, Uint8: 2, Int16: 3, Uint16: 4, Int32: 5, Uint32: 6, Float32: 7, Float64: 8 };
export type FieldTypes = Record<string, keyof typeof TYPES>;

/** The body of a PointCloud2 whose fields are unaligned, with garbage after each point and each row. */
export function cloudBody(rows: number[][], extra: FieldTypes = {}, { height = 1, bigEndian = false } = {}) {
  let size = 0;
  const fields = Object.entries<keyof typeof TYPES>({ x: "Float32", y: "Float32", z: "Float32", ...extra }).map(
    ([name, type]) => {
      const offset = size;
      size += Number(/\d+/.exec(type)) / 8;
      return { name, offset, datatype: TYPES[type], count: 1, setter: `set${type}` as const };
    },
  );
  const [width, pointStep] = [rows.length / height, size + 1];
  const rowStep = width * pointStep + (height > 1 ? 3 : 0);
  const data = new Uint8Array(rowStep * height).fill(0xee);
  const view = new DataView(data.buffer);
  for (const [point, row] of rows.entries()) {
    const start = Math.floor(point / width) * rowStep + (point % width) * pointStep;
    for (const [at, { offset, setter }] of fields.entries()) view[setter](start + offset, row[at], !bigEndian);
  }
  return { width, height, fields, is_bigendian: bigEndian, point_step: pointStep, row_step: rowStep, data };
}

export function cloud(seconds: number, body = cloudBody([[5, 0, 0]]), topic = "/points", frame = "lidar"): Entry {
  return {
    topic,
    type: "sensor_msgs/PointCloud2",
    log: seconds + 0.12,
    message: { header: header(seconds, frame), ...body },
  };
}

const GREY = { encoding: "mono8", width: 64, height: 48, step: 64, data: new Uint8Array(64 * 48).fill(90) };

export function image(seconds: number, body: object = {}, topic = "/cam/image_raw", frame = "cam"): Entry {
  return {
    topic,
    type: "sensor_msgs/Image",
    log: seconds + 0.015,
    message: { header: header(seconds, frame), ...GREY, ...body },
  };
}

export const LENS = {
  width: 64,
  height: 48,
  distortion_model: "plumb_bob",
  d: [0, 0, 0, 0, 0],
  k: [50, 0, 32, 0, 50, 24, 0, 0, 1],
  r: [1, 0, 0, 0, 1, 0, 0, 0, 1],
  p: [40, 0, 30, 0, 0, 40, 20, 0, 0, 0, 1, 0],
};

export function cameraInfo(body: object = {}, topic = "/cam/camera_info", frame = "cam", seconds = 0): Entry {
  return {
    topic,
    type: "sensor_msgs/CameraInfo",
    log: seconds,
    message: { header: header(seconds, frame), ...LENS, ...body },
  };
}

export const MOUNTS = [tfStatic("base_link", "lidar", [0, 0, 2]), tfStatic("base_link", "cam", [0, 0, 2], OPTICAL)];

/** A lidar and a camera at one place on a driving rig, ten times a second. */
export function drive(frames = 3, body = cloudBody([[5, 0, 0]])): Entry[] {
  const times = Array.from({ length: frames }, (_, frame) => frame / 10);
  const sensors = times.flatMap((seconds) => [cloud(seconds, body), image(seconds + 0.01)]);
  return [...MOUNTS, ...driving(-0.2, frames / 10 + 0.2), cameraInfo(), ...sensors];
}
