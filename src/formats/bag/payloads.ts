import { unpack } from "../../codecs/compression/unpack";
import { rasterAsRgba } from "../../codecs/images/rawImage";
import type { StoredPoints } from "../../data/points";
import { naming } from "../../io/errors";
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
  return { ...payloadOf(decoder, fileOf(message.place).path, message), affinity: chunkKey(message.place) };
}

/** Loads a message and decodes it, with its file and its topic on any error. */
function reading<T>(
  decode: (message: Message) => T | Promise<T>,
): (ref: MessageRef, context: DecodeContext) => Promise<T> {
  return (ref, context) =>
    naming(`${fileOf(ref.place).path}, ${ref.channel.topic}`, async () => decode(await loadMessage(ref, context)));
}

const files = ({ place }: MessageRef): FileRef[] => [fileOf(place)];

function cloudDecoder(name: string, decode: (message: Message) => StoredPoints): Decoder<MessageRef> {
  return { id: `bag/${name}`, files, points: reading(decode) };
}

export const POINT_CLOUD = cloudDecoder("point-cloud", decodePointCloud2);
export const FOXGLOVE_CLOUD = cloudDecoder("foxglove-cloud", decodeFoxgloveCloud);
export const LIVOX = cloudDecoder("livox", decodeLivox);
export const LASER_SCAN = cloudDecoder("laser-scan", decodeLaserScan);

const raster = reading(decodePicture);

/** A JPEG or PNG file that shows as it is. */
export const IMAGE_FILE: Decoder<MessageRef> = {
  id: "bag/image-file",
  files,
  raster,
  imageBytes: reading(({ data }) => new Uint8Array(bytesOf(data))),
};

/** Any other picture: raw pixels, a mosaic or depth. */
export const PIXELS: Decoder<MessageRef> = {
  id: "bag/pixels",
  files,
  raster,
  pixels: reading(async (message) => rasterAsRgba(await decodePicture(message))),
};

export const DECODERS = [POINT_CLOUD, FOXGLOVE_CLOUD, LIVOX, LASER_SCAN, IMAGE_FILE, PIXELS];
