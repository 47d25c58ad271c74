import { InputError, messageOf } from "../../io/errors";
import { rethrowUnlessDamage } from "../../io/passing";
import type { Frame } from "../../recording/model";
import type { OpenContext } from "../format";
import type { Component } from "./components";

/** Describes each frame. Those that fail are left out, and reported once. */
export async function usableFrames<Item, Result>(
  { name }: Component,
  items: Item[],
  describe: (item: Item) => Promise<Result>,
  context: OpenContext,
): Promise<Result[]> {
  const frames: Result[] = [];
  let firstCause: string | undefined;
  for (const item of items) {
    try {
      frames.push(await describe(item));
    } catch (error) {
      rethrowUnlessDamage(error, context.signal);
      firstCause ??= messageOf(error);
    }
  }
  context.signal?.throwIfAborted();
  const lost = items.length - frames.length;
  if (lost > 0) context.problem(`${name}: ${lost} of its ${items.length} frames cannot be read. ${firstCause}`);
  return frames;
}

export interface FrameGroup extends Pick<Frame, "startUs" | "endUs"> {
  path: string;
}

/** The frames of a camera, lidar or radar, in order of time. */
export function frameGroupsOf({ zarr, path }: Component): FrameGroup[] {
  const intervals = zarr.attributes(`${path}/frames`).frames_timestamps_us;
  const isInterval = (pair: unknown): boolean =>
    Array.isArray(pair) && pair.length === 2 && pair.every(Number.isSafeInteger) && pair[0] <= pair[1];
  if (!Array.isArray(intervals) || !intervals.every(isInterval))
    throw new InputError(zarr.nameOf(path), "its frames_timestamps_us is missing or is not a list of [start, end]");
  return intervals
    .map(([startUs, endUs]) => ({ startUs, endUs, path: `${path}/frames/${endUs}` }))
    .sort((a, b) => a.endUs - b.endUs);
}
