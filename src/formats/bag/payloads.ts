import { unpack } from "../../codecs/compression/unpack";
import { rasterAsRgba } from "../../codecs/images/rawImage";
import type { StoredPoints } from "../../data/points";
import type { FileRef } from "../../io/file";
import type { Payload } from "../../recording/payload";
import { type DecodeContext, type Decoder, payloadOf } from "../decoder";
import type { Place } from "./containers/container";
import { chunkKey, fileOf, readPlace } from "./containers/places";
import { decodeMessage } from "./encodings/decode";
import type { Message, Schema } from "./encodings/schema";
import { bytesOf } from "./encodings/values";
import { decodeFoxgloveCloud, decodeLaserScan, decodeLivox, decodePointCloud2 } from "./messages/clouds";
import { decodePicture } from "./messages/images";

/** What the messages of one publisher share. */
export interface Channel {
  topic: string;
  schema: Schema;
}

/** Where one message lies, and how to decode it. */
export interface MessageRef {
  channel: Channel;
  place: Place;
}

/** ROS 2 can compress each message by itself. No message in CDR begins as zstd data does. */
export function isPacked({ encoding }: Schema, bytes: Uint8Array): boolean {
  return encoding === "cdr" && bytes[0] === 0x28 && bytes[1] === 0xb5;
}

export function unpackMessage(bytes: Uint8Array): Promise<Uint8Array> {
  return unpack(bytes, { compression: "zstd" });
}

/** Its arrays of bytes may be part of a cached chunk: copy what is changed, kept or transferred. */
export async function loadMessage({ channel, place }: MessageRef, context: DecodeContext): Promise<Message> {
  const bytes = await readPlace(place, context);
  return decodeMessage(channel.schema, isPacked(channel.schema, bytes) ? await unpackMessage(bytes) : bytes);
}

export function messagePayload(decoder: Decoder<MessageRef>, message: MessageRef): Payload {
  const name = `${fileOf(message.place).path}, ${message.channel.topic}`;
  return { ...payloadOf(decoder, name, message), affinity: chunkKey(message.place) };
}

const files = ({ place }: MessageRef): FileRef[] => [fileOf(place)];

function cloudDecoder(name: string, decode: (message: Message) => StoredPoints): Decoder<MessageRef> {
  return { id: `bag/${name}`, files, points: async (message, request) => decode(await loadMessage(message, request)) };
}

export const POINT_CLOUD = cloudDecoder("point-cloud", decodePointCloud2);
export const FOXGLOVE_CLOUD = cloudDecoder("foxglove-cloud", decodeFoxgloveCloud);
export const LIVOX = cloudDecoder("livox", decodeLivox);
export const LASER_SCAN = cloudDecoder("laser-scan", decodeLaserScan);

const raster: NonNullable<Decoder<MessageRef>["raster"]> = async (message, context) =>
  decodePicture(await loadMessage(message, context));

/** A JPEG or PNG file that shows as it is. */
export const IMAGE_FILE: Decoder<MessageRef> = {
  id: "bag/image-file",
  files,
  raster,
  imageBytes: async (message, context) => new Uint8Array(bytesOf((await loadMessage(message, context)).data)),
};

/** Any other picture: raw pixels, a mosaic or depth. */
export const PIXELS: Decoder<MessageRef> = {
  id: "bag/pixels",
  files,
  raster,
  pixels: async (message, context) => rasterAsRgba(await raster(message, context)),
};

export const DECODERS = [POINT_CLOUD, FOXGLOVE_CLOUD, LIVOX, LASER_SCAN, IMAGE_FILE, PIXELS];
