import { plainPng } from "../arrayFiles";

export type Files = Record<string, string | Uint8Array>;

export const CALIBRATION = "s/camera_front_calibration/calibration.json";
export const POSES = "s/location_poses/poses.json";
const IMAGE = plainPng(640, 480);
export const FOCAL = { f_x: 500, f_y: 510, c_x: 320, c_y: 240 };
export const LEVEL = { x: 0, y: 0, z: 0, rotation_x: 0, rotation_y: 0, rotation_z: 0, rotation_w: 1 };
export const TURNED_LEFT = { ...LEVEL, rotation_z: 0.7, rotation_w: 0.7 };
export const json = (value: unknown) => JSON.stringify(value);
export const cloud = (point: string) =>
  `FIELDS x y z\nSIZE 8 8 8\nTYPE F F F\nWIDTH 1\nHEIGHT 1\nPOINTS 1\nDATA ascii\n${point} \n`;

/** Two frames, whose one point is at (0.4, -0.3, 1.2) in the optical axes of a camera that looks along x. */
export function scene(changes: Record<string, Files[string] | undefined> = {}): Files {
  const files = {
    "s/pointcloud/000010_refl.pcd": cloud("1.2 -0.4 0.3"),
    "s/pointcloud/000011_refl.pcd": cloud("1.2 -0.4 0.3"),
    "s/camera_front/000010_rgb.png": IMAGE,
    "s/camera_front/000011_rgb.png": IMAGE,
    [CALIBRATION]: json({ ...LEVEL, ...FOCAL }),
    [POSES]: json([LEVEL, { ...TURNED_LEFT, x: 100 }]),
    ...changes,
  };
  return Object.fromEntries(Object.entries(files).filter(([, content]) => content !== undefined));
}
