import { dataPath, readAnswers } from "../../src/testing/referenceData";
import type { Xyz } from "./sight";
import type { Xy } from "./viewer";

export const WIDE = "camera_front_wide_120fov";
export const TELE = "camera_front_tele_30fov";
export const FISHEYE = "camera_rear_fisheye_200fov";
export const LIDAR = "lidar_top_360fov";
export const RADAR = "radar_front";
export const IMAGE_SIZES: Record<string, Xy> = { [WIDE]: [960, 540], [FISHEYE]: [960, 720] };
/** Points in the sample's sweeps, by NVIDIA's library. */
export const POINTS = { 0: 34_561, 14: 35_019, 29: 35_909 };

/** What NCore's own library computes for a recording. */
export interface Answers {
  sensors: { id: string; kind: string; frames: number }[];
  points: {
    sensor: string;
    frame: number;
    returnIndex: number;
    count: number;
    index: number[];
    world: Xyz[];
    worldUncompensated: Xyz[];
    intensity: number[];
  }[];
  pointClouds: { count: number; world: Xyz[] }[];
  projections: {
    camera: string;
    frame: number;
    sensorFrame: number;
    mode: string;
    count: number;
    index: number[];
    uv: Xy[];
  }[];
  images: { camera: string; frame: number; cameraToWorldAtEnd: number[][] }[];
  masks: { camera: string; size: Xy; setPixels: number }[];
  labels: { id: string; last: { shape: number[]; sum: number; rowColumn: Xy[]; values: (number | number[])[] } }[];
  cuboids: { source: string; trackId: string; classId: string; corners: Xyz[]; pointsInside: number }[];
}

export const NO_DATA = "the reference data is missing";
export const ncoreFolder = (name: string) => dataPath("ncore", name);
export const answersOf = (name: string): Answers => readAnswers("ncore", "answers", `${name}.json`);

/** The first entry that has these values. */
export function entry<T>(entries: T[], wanted: Partial<T>): T {
  const found = entries.find((other) =>
    Object.entries(wanted).every(([key, value]) => other[key as keyof T] === value),
  );
  if (!found) throw new Error(`The answers have no entry with ${JSON.stringify(wanted)}.`);
  return found;
}
