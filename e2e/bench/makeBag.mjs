// Writes the sensors of the benchmark's clip as a ROS 2 bag: MCAP with CDR messages in zstd chunks.
import { linkSync, mkdirSync } from "node:fs";
import { open } from "node:fs/promises";
import { join } from "node:path";
import { parse, stringify } from "@foxglove/rosmsg";
import { ros2humble } from "@foxglove/rosmsg-msgs-common";
import { MessageWriter } from "@foxglove/rosmsg2-serialization";
import { McapWriter } from "@mcap/core";
import Zstd from "numcodecs/zstd";
import { Matrix4, Quaternion, Vector3 } from "three";
import { encodeJpeg } from "./jpeg.mjs";
import { CAMERAS } from "./makeClip.mjs";
import * as street from "./street.mjs";

const EPOCH_US = 1.7e15;
const SWEEP_US = 100_000;
const SPEED_M_S = 12;
/** The default of `ros2 bag record`. */
const CHUNK_BYTES = 768 << 10;
/** The CDR header and the stamp. All that follows is the same in every copy of a frame. */
const OWN_BYTES = 12;
const MESSAGE_HEAD_BYTES = 31;
const POINT_BYTES = 22;

const zstd = Zstd.fromConfig({ id: "zstd", level: 1 });

const DEFINITIONS = {
  ...ros2humble,
  "foxglove_msgs/CompressedVideo": {
    ...parse("time timestamp\nstring frame_id\nuint8[] data\nstring format")[0],
    name: "foxglove_msgs/CompressedVideo",
  },
};

function definitionsOf(type) {
  const types = new Set([type]);
  for (const name of types)
    for (const field of DEFINITIONS[name].definitions) if (field.isComplex) types.add(field.type);
  return [...types].map((name) => DEFINITIONS[name]);
}

const writers = new Map();

function encode(type, message) {
  if (!writers.has(type)) writers.set(type, new MessageWriter(definitionsOf(type)));
  return writers.get(type).writeMessage(message);
}

function headerAt(timeUs, frame) {
  const nanosec = ((EPOCH_US + timeUs) % 1e6) * 1000;
  return { stamp: { sec: Math.floor((EPOCH_US + timeUs) / 1e6), nsec: nanosec, nanosec }, frame_id: frame };
}

function transformOf(timeUs, parent, child, [x, y, z], turn = new Quaternion()) {
  const rotation = { x: turn.x, y: turn.y, z: turn.z, w: turn.w };
  return { header: headerAt(timeUs, parent), child_frame_id: child, transform: { translation: { x, y, z }, rotation } };
}

function mounts() {
  const cameras = CAMERAS.map(({ id, position, yaw }) => {
    const [s, c] = [Math.sin(yaw), Math.cos(yaw)];
    const axes = new Matrix4().makeBasis(new Vector3(s, -c, 0), new Vector3(0, 0, -1), new Vector3(c, s, 0));
    return transformOf(0, "base_link", id, position, new Quaternion().setFromRotationMatrix(axes));
  });
  return { transforms: [transformOf(0, "base_link", "lidar", street.LIDAR_POSITION), ...cameras] };
}

/** In an Ouster's layout, without its padding. */
function cloudOf(seed, width) {
  const { direction, modelElement, distance, intensity } = street.scanSweep(seed);
  const data = Buffer.alloc(width * POINT_BYTES);
  for (let ray = 0, at = 0; ray < width; ray++, at += POINT_BYTES) {
    for (let axis = 0; axis < 3; axis++) data.writeFloatLE(direction[3 * ray + axis] * distance[ray], at + 4 * axis);
    data.writeFloatLE(intensity[ray], at + 12);
    data.writeUInt32LE(Math.floor((street.columnOf(ray) * SWEEP_US * 1000) / street.COLUMNS), at + 16);
    data.writeUInt16LE(modelElement[2 * ray], at + 20);
  }
  const fields = Object.entries({ x: 7, y: 7, z: 7, intensity: 7, t: 6, ring: 4 }).map(([name, datatype], at) => ({
    name,
    datatype,
    offset: 4 * at,
    count: 1,
  }));
  const layout = { width, height: 1, fields, point_step: POINT_BYTES, row_step: data.length };
  return encode("sensor_msgs/PointCloud2", { header: headerAt(0, "lidar"), ...layout, data });
}

function cameraInfoOf(camera) {
  const focal = 1 / street.anglePolynomial(camera)[1];
  const [cx, cy] = [street.WIDTH / 2 - 0.5, street.HEIGHT / 2 - 0.5];
  const k = [focal, 0, cx, 0, focal, cy, 0, 0, 1];
  const size = { width: street.WIDTH, height: street.HEIGHT };
  return encode("sensor_msgs/CameraInfo", {
    header: headerAt(0, camera.id),
    ...size,
    distortion_model: "equidistant",
    d: [0, 0, 0, 0],
    k,
  });
}

function jpegsOf(camera, isSmall) {
  const grey = [256, 64, 64].map((length) => new Float32Array(length));
  const pictures = isSmall ? [encodeJpeg(grey, 16, 16, 80)] : street.photograph(camera, 2);
  const bodies = pictures.map((data) => ({ format: "jpeg", data }));
  return { name: "image_raw/compressed", type: "sensor_msgs/CompressedImage", bodies };
}

/** Each topic with its period, its delay, and the messages that take turns. */
function topicsOf(isSmall, picturesOf) {
  const cameras = CAMERAS.flatMap((camera, at) => {
    const timing = { periodUs: SWEEP_US / 3, firstUs: 300 * at, delayUs: 40_000 };
    const { name, type, bodies } = picturesOf(camera, isSmall);
    const header = headerAt(0, camera.id);
    const turns = bodies.map((body) => encode(type, { header, timestamp: header.stamp, frame_id: camera.id, ...body }));
    return [
      { topic: `/${camera.id}/${name}`, type, ...timing, turns },
      { topic: `/${camera.id}/camera_info`, type: "sensor_msgs/CameraInfo", ...timing, turns: [cameraInfoOf(camera)] },
    ];
  });
  const turns = isSmall ? [cloudOf(1, 16)] : [1, 2, 3].map((seed) => cloudOf(seed, street.RAYS));
  return [
    { topic: "/points", type: "sensor_msgs/PointCloud2", periodUs: SWEEP_US, firstUs: 0, delayUs: 110_000, turns },
    ...cameras,
  ];
}

/** A zstd frame that stores its bytes as they are, in blocks of the largest size. */
function storedFrame(bytes) {
  const parts = [Uint8Array.of(0x28, 0xb5, 0x2f, 0xfd, 0, 0x38)];
  for (let at = 0; at === 0 || at < bytes.length; at += 1 << 17) {
    const block = bytes.subarray(at, at + (1 << 17));
    const head = (block.length << 3) | Number(at + block.length === bytes.length);
    parts.push(Uint8Array.of(head, head >> 8, head >> 16), block);
  }
  return parts;
}

/** Compressing gigabytes would take minutes. So each large message is compressed once, and is a frame of its chunks. */
function packChunk(chunk, packedOf) {
  const view = new DataView(chunk.buffer, chunk.byteOffset, chunk.length);
  const parts = [];
  let done = 0;
  for (let at = 0, end = 0; at < chunk.length; at = end) {
    end = at + 9 + view.getUint32(at + 1, true);
    const packed = chunk[at] === 5 && packedOf(view.getUint16(at + 9, true), view.getUint32(at + 11, true));
    if (!packed) continue;
    parts.push(...storedFrame(chunk.subarray(done, at + MESSAGE_HEAD_BYTES + OWN_BYTES)), packed);
    done = end;
  }
  return { compression: "zstd", compressedData: Buffer.concat([...parts, ...storedFrame(chunk.subarray(done))]) };
}

async function writePart(path, fromUs, toUs, isSmall, picturesOf = jpegsOf) {
  const topics = topicsOf(isSmall, picturesOf);
  const packed = [];
  for (const { turns } of topics)
    packed.push(await Promise.all(turns.map((data) => data.length > 4096 && zstd.encode(data.subarray(OWN_BYTES)))));
  const file = await open(path, "w");
  let position = 0n;
  const writer = new McapWriter({
    chunkSize: CHUNK_BYTES,
    compressChunk: (chunk) =>
      packChunk(chunk, (channel, sequence) => packed[channel]?.[sequence % packed[channel].length]),
    writable: {
      position: () => position,
      async write(bytes) {
        await file.writeFile(bytes);
        position += BigInt(bytes.length);
      },
    },
  });
  await writer.start({ profile: "ros2", library: "" });
  const TF = "tf2_msgs/TFMessage";
  for (const { topic, type } of [...topics, { topic: "/tf", type: TF }, { topic: "/tf_static", type: TF }]) {
    const data = Buffer.from(stringify(definitionsOf(type)).replace(/^time /gm, "builtin_interfaces/Time "));
    const schemaId = await writer.registerSchema({ name: type.replace("/", "/msg/"), encoding: "ros2msg", data });
    await writer.registerChannel({ topic, schemaId, messageEncoding: "cdr", metadata: new Map() });
  }

  const timesOf = (periodUs) =>
    Array.from({ length: Math.round((toUs - fromUs) / periodUs) }, (_, at) => Math.round(fromUs + at * periodUs));
  const frames = topics.flatMap(({ periodUs, firstUs, delayUs, turns }, channelId) =>
    timesOf(periodUs).map((timeUs, sequence) => {
      const write = () => {
        const data = turns[sequence % turns.length];
        const { sec, nanosec } = headerAt(timeUs + firstUs).stamp;
        data.set(new Uint8Array(Uint32Array.of(sec, nanosec).buffer), 4);
        return data;
      };
      return { channelId, sequence, logUs: timeUs + firstUs + delayUs, write };
    }),
  );
  const poses = timesOf(10_000).map((timeUs) => {
    const write = () =>
      encode(TF, { transforms: [transformOf(timeUs, "odom", "base_link", [(SPEED_M_S * timeUs) / 1e6, 0, 0])] });
    return { channelId: topics.length, logUs: timeUs + 2000, write };
  });
  const latched = isSmall ? [] : [{ channelId: topics.length + 1, logUs: fromUs, write: () => encode(TF, mounts()) }];
  for (const { channelId, sequence = 0, logUs, write } of [...latched, ...poses, ...frames].sort(
    (a, b) => a.logUs - b.logUs,
  )) {
    const logTime = BigInt(EPOCH_US + logUs) * 1000n;
    await writer.addMessage({ channelId, sequence, logTime, publishTime: logTime, data: write() });
  }
  await writer.end();
  await file.close();
}

/** Writes about 100 MB for each second, and returns the file's path. */
export async function makeBag(folder, seconds, picturesOf) {
  mkdirSync(folder, { recursive: true });
  await writePart(join(folder, "bench_0.mcap"), 0, seconds * 1e6, false, picturesOf);
  return join(folder, "bench_0.mcap");
}

/** The same bag with a second part that makes it ten times as long. That part has as many messages, but tiny ones. */
export async function lengthenBag(folder, firstPart, seconds) {
  mkdirSync(folder, { recursive: true });
  linkSync(firstPart, join(folder, "bench_0.mcap"));
  await writePart(join(folder, "bench_1.mcap"), seconds * 1e6, 10 * seconds * 1e6, true);
}
