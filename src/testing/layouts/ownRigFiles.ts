import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { dataPath } from "../referenceData";
import type { Files } from "./kitti";

/** One folder of the camera that is written in every dialect, or its `recording`. */
export function dialectFiles(folder: string): Files {
  const root = dataPath("cases", "calibration-dialects", folder);
  const paths = readdirSync(root, { recursive: true }).filter((path) => statSync(join(root, path)).isFile());
  return Object.fromEntries(paths.map((path) => [path.replaceAll("\\", "/"), readFileSync(join(root, path))]));
}

export const dialectText = (folder: string, name: string) => dialectFiles(folder)[name].toString();

export const BARE = dialectFiles("recording");
export const CLOUD = BARE["lidar/000000.pcd"];
export const IMAGE = BARE["front/000000.png"];
export const CALIBRATED = dialectFiles("rigscope");

/** For the files of `matrix-3x4`. */
export const LISTING_RIG = JSON.stringify({
  rigscope: 1,
  sensors: {
    lidar: { files: "lidar/*.pcd" },
    front: { files: "front/*.png", lens: "front.yaml", parent: "lidar", sensorFromParent: "lidar_to_front.txt" },
  },
});

/** OpenCV's projectPoints, by the point's index. */
export const PIXELS = {
  0: [323.195, 236.745],
  1: [24.194, 47.323],
  2: [576.058, 369.24],
  3: [119.997, 241.81],
  4: [539.262, 53.262],
};
export const UNDISTORTED = { 0: [323.195, 236.745], 2: [594.185, 378.436], 3: [113.43, 241.889], 4: [554.977, 39.897] };
