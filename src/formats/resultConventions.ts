import type { Box } from "../geometry/cuboid";
import type { Solid } from "./common/kitti/solid";

/** What only a dataset's reader knows about the results that detectors write for it. */
export interface ResultConventions {
  /** The times of nuScenes' key frames, by their tokens. */
  sampleTimesUs?: Map<string, number>;
  /** For KITTI's rows: the sensor that the labels were made on, and a row's box in its frame. */
  kitti?: { sensorId: string; boxOf(solid: Solid, frameName: string): Box | undefined };
}
