import { messageOf } from "../../../io/errors";
import { rethrowUnlessDamage } from "../../../io/passing";
import type { Frame } from "../../../recording/model";
import type { DecodeContext, Decoder } from "../../decoder";
import type { OpenContext } from "../../format";
import { type MessageRef, messagePayload } from "../payloads";
import type { Contents, FrameItem, Stream } from "../scan/contents";
import type { Clocks } from "./clocks";
import type { FrameTree } from "./frameTree";

/** What the steps that describe a bag share. */
export interface Parts {
  contents: Contents;
  clocks: Clocks;
  tree: FrameTree;
  facts: [string, string][];
  context: OpenContext;
  decoding: DecodeContext;
}

const MESSAGES_TRIED = 3;
const MOST_FRAMES = 32;

/** A frame is the instant of its stamp. */
export function framesOf(stream: Stream<FrameItem>, decoder: Decoder<MessageRef>, { clocks }: Parts): Frame[] {
  const { order, timesUs } = clocks.timelineOf(stream);
  return order.map((at, rank) => ({
    startUs: timesUs[rank],
    endUs: timesUs[rank],
    stored: messagePayload(decoder, stream.items[at].message),
  }));
}

/** Learns what a topic is like from the first of its messages that can be read. */
export async function sample<T>(
  { topic, items }: Stream<FrameItem>,
  { context }: Parts,
  read: (message: MessageRef) => Promise<T> | undefined,
): Promise<T | undefined> {
  let cause = "";
  for (const { message } of items.slice(0, MESSAGES_TRIED)) {
    try {
      return await read(message);
    } catch (error) {
      rethrowUnlessDamage(error, context.signal);
      cause ||= messageOf(error);
    }
  }
  context.problem(`${topic}: its first messages cannot be read: ${cause}.`);
  return undefined;
}

/** Several sensors may share a topic. Each gets a stream of its own. */
export function splitByFrame<S extends Stream<FrameItem>>(stream: S, context: OpenContext): S[] {
  const frames = [...new Set(stream.items.map(({ frame }) => frame))];
  if (frames.length === 1) return [stream];
  context.problem(
    `${stream.topic} has messages in ${frames.length} frames, so each${frames.length > MOST_FRAMES ? ` of the first ${MOST_FRAMES}` : ""} is shown as a sensor.`,
  );
  return frames.slice(0, MOST_FRAMES).map((frame) => {
    const own = <T>(values: T[]): T[] => values.filter((_, at) => stream.items[at].frame === frame);
    const [stampsUs, logUs, items] = [own(stream.stampsUs), own(stream.logUs), own(stream.items)];
    return { ...stream, topic: `${stream.topic} (${frame})`, stampsUs, logUs, items };
  });
}
