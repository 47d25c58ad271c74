import { floatRows, greyImage } from "../scans";

// The camera is at the lidar, pitched down by asin 0.28. The radar is 2 m ahead of both and 1 m lower.
const calibration = (y: number, z: number) => `P2: 100 0 50 0 0 100 30 0 0 0 1 0
R0_rect: 1 0 0 0 1 0 0 0 1
Tr_velo_to_cam: 0 -1 0 0 -0.28 0 -0.96 ${y} 0.96 0 -0.28 ${z}
Tr_imu_to_velo: `;

export function poses(x: number) {
  const matrix = (north: number) => [0, -0.28, 0.96, x, -1, 0, 0, north, 0, -0.96, -0.28, 1.5, 0, 0, 0, 1];
  const rows = [{ odomToCamera: matrix(0) }, { mapToCamera: matrix(100) }, { UTMToCamera: matrix(5763000.25) }];
  return rows.map((row) => JSON.stringify(row)).join("\n");
}

/** Stands at (10, 1, -1.5) in the lidar's frame, and heads along its -y. */
export const label = (second: number) => `Car ${second} 0 0 10 20 30 50 1.5 2 4 -1 -1.36 10.02 0 1\n`;

export function dataset(
  xByFrame: Record<string, number>,
  trees = ["lidar", "radar", "radar_3_scans", "radar_5_scans"],
) {
  const files: Record<string, string | Uint8Array> = {};
  for (const tree of trees) {
    for (const [frame, x] of Object.entries(xByFrame)) {
      const path = (folder: string, extension: string) => `vod/${tree}/training/${folder}/${frame}.${extension}`;
      const lidar = tree === "lidar";
      files[path("velodyne", "bin")] = floatRows(lidar ? [10, 1, -1.5, 200] : [8, 1, -0.5, -12, -4, 0.5, -2]);
      files[path("calib", "txt")] = lidar ? calibration(0, 0) : calibration(0.4, 2.2);
      files[path("image_2", "jpg")] = greyImage(100, 60);
      files[path("pose", "json")] = poses(x);
      files[path("label_2", "txt")] = label(0);
    }
  }
  return files;
}
