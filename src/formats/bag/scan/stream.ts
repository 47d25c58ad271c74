import type { Pose } from "../../../geometry/pose";
import type { MessageRef } from "../payloads";

/** Messages of one kind from one source, in the order of the files. */
export interface Stream<Item> {
  topic: string;
  stampsUs: number[];
  logUs: number[];
  items: Item[];
}

export interface FrameItem {
  message: MessageRef;
  frame: string;
  /** Foxglove's clouds and scans carry their sensor's pose in that frame. */
  pose?: Pose;
}
