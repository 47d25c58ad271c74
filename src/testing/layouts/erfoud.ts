import { greyImage } from "../scans";

const POSE = ["x", "y", "z", "qw", "qx", "qy", "qz"];
const COLUMNS = [
  "index",
  "data_time_stamp",
  "data_utc_time",
  "robot_to_world_pose_time",
  ...POSE.map((part) => `robot_to_world_pose_${part}`),
  "robot_to_world_speed",
  ...POSE.map((part) => `sensor_to_robot_pose_${part}`),
];
export const FORMAT = COLUMNS.map((name, at) => `# ${String(at + 1).padStart(2)} - ${name} and a description\n`).join(
  "",
);
export const NORTH = "0.70710678118 0 0 0.70710678118";
export const row = (timeUs: number, north: number, mount: string) =>
  `${timeUs} ${1543000000000000 + timeUs}.0 ${timeUs - 1000} 10.0 ${north} 1.0 ${NORTH} 0.4 ${mount}\n`;

const matrix = (name: string, rows: number, data: string) =>
  `${name}: !!opencv-matrix\n   rows: ${rows}\n   cols: ${data.split(",").length / rows}\n   dt: d\n   data: [ ${data} ]\n`;
export const CALIBRATION = [
  "%YAML:1.0\n---\nimage_width: 1920\nimage_height: 1200\n",
  matrix("camera_matrix_1", 3, "1.3205e+03, 0., 972.3, 0., 1318.9,\n       587.1, 0., 0., 1."),
  matrix("distortion_coefficients_1", 1, "-0.21, 0.09, 0.0007, -0.0004, -0.012"),
  matrix("camera_matrix_2", 3, "1325.2, 0., 941.8, 0., 1323.4, 615.6, 0., 0., 1."),
  matrix("distortion_coefficients_2", 1, "-0.2, 0.08, -0.0005, 0.0009, -0.01"),
  matrix(
    "rotation_matrix",
    3,
    "0.99976701029, 0.00508355464, 0.02097814593, -0.00491556205, 0.99995550197, -0.00805179103, -0.02101814417, 0.00794679567, 0.99974751115",
  ),
  matrix("translation_coefficients", 3, "-0.27, 0.003, 0.006"),
].join("");

export const [LIDAR, BENCH] = ["HDL64", "nav_cam"].map(
  (sensor) => `${sensor} archive/kesskess-mana-trajectory01-1/${sensor}`,
);
const [RAW, RECTIFIED] = [greyImage(1920, 1200), greyImage(640, 400)];
export const BENCH_FILES = {
  [`${BENCH}/dataformat.txt`]: FORMAT,
  [`${BENCH}/all_metadata.txt`]: `0 ${row(2_100_000, 20.5, "0.5 0.1 1.0 0.5 -0.5 0.5 -0.5")}`,
  [`${BENCH}/nav_cam-calibration.yaml`]: CALIBRATION,
  [`${BENCH}/raw/left/00000.pgm`]: RAW,
  [`${BENCH}/raw/right/00000.pgm`]: RAW,
  [`${BENCH}/rectified/left/00000.pgm`]: RECTIFIED,
  [`${BENCH}/rectified/right/00000.pgm`]: RECTIFIED,
};
