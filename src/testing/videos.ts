// The videos in testdata/video show their frames' numbers. `make.sh` there says how.
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { openDemuxer } from "../codecs/video/mp4Demuxer";
import { blobFile } from "../io/file";
import { header } from "./bags/messages";
import { type Entry, stamp } from "./bags/writers";
import { dataPath } from "./referenceData";

export const VIDEO_SIZE = { width: 132, height: 74 };
export const COLOURS = [
  [200, 40, 40],
  [40, 180, 60],
  [50, 70, 210],
];

export const videoBytes = (name: string) => new Uint8Array(readFileSync(dataPath("video", `${name}.mp4`)));

/** For `skipIf`: true, with a notice, where ffmpeg is not installed. */
export function lacksFfmpeg() {
  if (spawnSync(process.env.RIGSCOPE_FFMPEG || "ffmpeg", ["-version"]).status === 0) return false;
  console.warn("Skipping the tests that decode video under Node: ffmpeg is not installed (see RIGSCOPE_FFMPEG).");
  return true;
}

interface Image {
  width: number;
  height: number;
  data: ArrayLike<number>;
}

function colourAt({ width, height, data }: Image, across: number, down: number) {
  const at = 4 * (Math.floor(down * height) * width + Math.floor(across * width));
  return [data[at], data[at + 1], data[at + 2]];
}

/** NaN where the picture is none of the video's. */
export function numberShown(image: Image) {
  const bitOf = (level: number) => (level > 220 ? 1 : level > 0 && level < 35 ? 0 : Number.NaN);
  return [0, 1, 2, 3, 4, 5].reduce((sum, bit) => sum + 2 ** bit * bitOf(colourAt(image, (bit + 0.5) / 6, 0.3)[1]), 0);
}

/** In levels. A wrong matrix or range makes it 12 or more. */
export function colourError(image: Image) {
  const errors = COLOURS.flatMap((colour, at) =>
    colourAt(image, (at + 0.5) / 3, 0.75).map((level, channel) => Math.abs(level - colour[channel])),
  );
  return Math.max(...errors);
}

export interface TestPacket {
  number: number;
  data: Uint8Array;
}

/** A video as a robot sends it: in the order of decoding, with the parameter sets on each key frame. */
export async function packetsOf(name: string) {
  const {
    sink,
    parameterSets = new Uint8Array(0),
    bytesOf,
  } = await openDemuxer(blobFile(name, new Blob([videoBytes(name)])));
  const packets: TestPacket[] = [];
  for await (const packet of sink.packets()) {
    const data = Buffer.concat([...(packet.type === "key" ? [parameterSets] : []), bytesOf(packet)]);
    packets.push({ number: Math.round(packet.timestamp * 10), data: new Uint8Array(data) });
  }
  return { packets, parameterSets };
}

/** Frame n is stamped n / 10 s. With `inOrderSent`, the nth packet is. */
export function compressedVideo(topic: string, format: string, packets: TestPacket[], inOrderSent = false): Entry[] {
  return packets.map(({ number, data }, at) => ({
    topic,
    type: "foxglove.CompressedVideo",
    log: (packets[0].number + at) / 10 + 0.4,
    message: { timestamp: stamp((inOrderSent ? at : number) / 10), frame_id: "cam", data, format },
  }));
}

export const FFMPEG_PACKET = {
  "ffmpeg_image_transport_msgs/FFMPEGPacket":
    "std_msgs/Header header, int32 width, int32 height, string encoding, uint64 pts, uint8 flags, bool is_bigendian, uint8[] data",
};

export function ffmpegPackets(topic: string, encoding: string, packets: TestPacket[]): Entry[] {
  return packets.map(({ number, data }, at) => ({
    topic,
    type: Object.keys(FFMPEG_PACKET)[0],
    log: at / 10 + 0.4,
    message: { header: header(number / 10, "cam"), ...VIDEO_SIZE, encoding, pts: BigInt(number), data },
  }));
}

/** A rig folder with a camera for each video, named as its file is. */
export function videoRig(names: string[], keys: object = { startUs: 0 }) {
  const sensors = Object.fromEntries(names.map((name) => [name, { files: `${name}.mp4`, ...keys }]));
  return {
    "rig/rig.json": JSON.stringify({ rigscope: 1, sensors }),
    ...Object.fromEntries(names.map((name) => [`rig/${name}.mp4`, videoBytes(name)])),
  };
}
