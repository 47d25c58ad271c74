import { depthPng, plainPng } from "../arrayFiles";

export type Files = Record<string, string | Uint8Array>;

export const IMAGE = plainPng(2, 2, [10, 20, 30]);
export const table = (...rows: string[]) => `# header\n${rows.join("\n")}\n`;
export const session = (id: string, files: Files) =>
  Object.fromEntries(Object.entries(files).map(([path, content]) => [`HGE/sessions/${id}/${path}`, content]));
/** Held upright in a y-up world. The second image was turned, so its width and height are swapped. */
export const PHONE = {
  "sensors.txt": table(
    "cam_phone_100, phone camera for timestamp 100, camera, PINHOLE, 40, 20, 20, 20, 20, 10",
    "cam_phone_200, phone camera for timestamp 200, camera, PINHOLE, 20, 40, 20, 20, 10, 20",
    "depth_phone_100, , depth, PINHOLE, 2, 1, 1, 1, 1, 0.5",
    "depth_phone_200, , depth, PINHOLE, 1, 2, 1, 1, 0.5, 1",
  ),
  "trajectories.txt": table("100, cam_phone_100, 0, 1, 0, 0, 0, 0, 0", "200, cam_phone_200, 0, 1, 0, 0, 5, 0, 0"),
  "images.txt": table("200, cam_phone_200, images/200.png", "100, cam_phone_100, images/100.png"),
  "depths.txt": table("100, depth_phone_100, depth/100.png", "200, depth_phone_200, depth/200.png"),
  "accelerometer.txt": "# timestamp, ax, ay, az\n90, 0.1, -1, 0\n110, 0.2, -1, 0\n",
  "raw_data/images/100.png": IMAGE,
  "raw_data/images/200.png": IMAGE,
  "raw_data/depth/100.png": depthPng(2, 1, [0, 2000]),
  "raw_data/depth/200.png": depthPng(1, 2, [0, 2000]),
};
