import { byteCache } from "../../../io/cache";
import type { Decoder } from "../../decoder";
import type { BoxUpdate } from "../messages/boxes";
import type { CameraInfo } from "../messages/cameraInfo";
import type { Quantity } from "../messages/signals";
import type { MessageRef } from "../payloads";
import { Videos } from "../video/gather";
import type { FrameItem, Stream } from "./stream";

export type { FrameItem, Stream };

export interface CloudStream extends Stream<FrameItem> {
  decoder: Decoder<MessageRef>;
}

/** Each message has seven items: a translation and a quaternion. */
export interface EdgeStream extends Stream<number> {
  parent: string;
  child: string;
  isLatched: boolean;
}

/** Each message has an item for each channel. */
export interface SignalStream extends Stream<number> {
  quantity: Quantity;
}

export interface TopicNote {
  type: string;
  /** Why none of its messages is used, if that is so. */
  unused?: string;
  /** How many of its messages could not be decoded, and why the first could not. */
  failures: number;
  failure?: string;
  /** Its messages are used, and none has come yet. */
  isAwaited?: boolean;
}

export const FIRST_CHUNKS_BYTES = 32 << 20;

/** What a scan has gathered: all but the points and pixels, with times as they are stored. */
export class Contents {
  /** Unpacked, since the first message of each topic is read again in full. */
  readonly firstChunks = byteCache(FIRST_CHUNKS_BYTES);
  /** The first thing that was found damaged, for a bag of which nothing is left. */
  damage: string | undefined;
  readonly topics = new Map<string, TopicNote>();
  readonly clouds = new Map<string, CloudStream>();
  readonly images = new Map<string, Stream<FrameItem>>();
  readonly videos = new Videos();
  readonly cameraInfos = new Map<string, Stream<CameraInfo>>();
  readonly transforms = new Map<string, EdgeStream>();
  readonly poses = new Map<string, EdgeStream>();
  readonly boxes = new Map<string, Stream<BoxUpdate>>();
  readonly signals = new Map<string, SignalStream>();
}

/** Adds one message to a stream, which is begun with `rest` if it is new. */
export function append<S extends Stream<unknown>>(
  streams: Map<string, S>,
  key: string,
  rest: Omit<S, "stampsUs" | "logUs" | "items">,
  [stampUs, logUs]: [number, number],
  ...items: S["items"]
): void {
  const stream = streams.get(key) ?? ({ ...rest, stampsUs: [], logUs: [], items: [] } as unknown as S);
  streams.set(key, stream);
  stream.stampsUs.push(stampUs);
  stream.logUs.push(logUs);
  stream.items.push(...items);
}
