import { floatRows, greyImage } from "../scans";

export type Files = Record<string, string | Uint8Array>;

// The camera is at the lidar and looks along its x, so the point (10, 1, -0.5) is at pixel (50 - 10, 30 + 5).
export const SCAN = floatRows([10, 1, -0.5, 0.25]);
const IMAGE = greyImage(100, 60);
export const P = "100.0 0 50.0 0 0 100.0 30.0 0 0 0 1 0";
const TR = "0 -1.0 0 0 0 0 -1.0 0 1.0 0 0 0";
const EYE = "1.0 0 0 0 1.0 0 0 0 1.0";
const CALIBRATION = `P2: ${P}\nR0_rect: ${EYE}\nTr_velo_to_cam: ${TR}\nTr_imu_to_velo: 1.0 0 0 -1.0 0 1 0 0 0 0 1 0\n`;
export const CAR = "Car 0.00 0 0.0 10.0 20.0 30.0 50.0 1.5 2.0 4.0 -1.0 1.5 10.0 0.0";
const oxtsRow = (altitude: number) => `49.0 8.0 ${altitude}.0${" 0".repeat(27)}\n`;
export const stamps = (...tenths: number[]) => tenths.map((tenth) => `2011-09-26 13:02:44.${tenth}00000000\n`).join("");
const under = (folder: string, files: Files) =>
  Object.fromEntries(Object.entries(files).map(([path, content]) => [`${folder}/${path}`, content]));
export const OBJECT: Files = under("training", {
  "velodyne/000000.bin": SCAN,
  "velodyne/000007.bin": SCAN,
  "image_2/000000.png": IMAGE,
  "image_2/000007.png": greyImage(120, 60),
  "calib/000000.txt": CALIBRATION,
  "calib/000007.txt": CALIBRATION.replace("50.0", "60.0"),
  "label_2/000000.txt": `${CAR}\n${CAR.replace("Car", "Van")}\n`,
  "label_2/000007.txt": "",
});

export const ODOMETRY: Files = {
  ...under("sequences/04", {
    "velodyne/000000.bin": SCAN,
    "velodyne/000002.bin": SCAN,
    "image_2/000002.png": IMAGE,
    "calib.txt": `P2: ${P}\nTr: ${TR}\n`,
    "times.txt": "0.000000e+00\n1.100000e-01\n2.100000e-01\n",
  }),
  "poses/04.txt": [0, 1, 2].map((z) => `1.0 0 0 0 0 1.0 0 0 0 0 1.0 ${z}.0\n`).join(""),
};

export const TRACKING: Files = under("training", {
  "velodyne/0003/000001.bin": SCAN,
  "image_02/0003/000001.png": IMAGE,
  "calib/0003.txt": CALIBRATION,
  "oxts/0003.txt": oxtsRow(100) + oxtsRow(102),
  "label_02/0003.txt": `0 5 ${CAR}\n1 5 ${CAR}\n`,
});

export const DRIVE = "2011_09_26/2011_09_26_drive_0001_sync";
const TRACKLETS = `<?xml version="1.0"?><boost_serialization><tracklets class_id="0"><count>1</count>
<item class_id="1"><objectType>Van</objectType><h>2</h><w>1</w><l>4</l><first_frame>1</first_frame>
<poses><count>2</count><item><tx>9</tx><ty>0</ty><tz>0</tz><rx>0</rx><ry>0</ry><rz>0</rz></item>
<item><tx>10</tx><ty>2</ty><tz>-1</tz><rx>0</rx><ry>0</ry><rz>1.5707963</rz></item></poses></item>
</tracklets></boost_serialization>`;
export const RAW: Files = {
  "2011_09_26/calib_cam_to_cam.txt": `calib_time: 09-Jan-2012 13:57:47\nR_rect_00: ${EYE}\nS_rect_02: 100 60\nP_rect_02: ${P}
S_02: 140 80\nK_02: 200 0 70 0 200 40 0 0 1\nD_02: -0.4 0 0 0 0\nR_02: ${EYE}\nT_02: 0.5 0 0\n`,
  "2011_09_26/calib_velo_to_cam.txt": "R: 0 -1 0 0 0 -1 1 0 0\nT: 0 0 0\n",
  "2011_09_26/calib_imu_to_velo.txt": `R: ${EYE}\nT: -1 0 0\n`,
  ...under(DRIVE, {
    "velodyne_points/data/0000000000.bin": SCAN,
    "velodyne_points/data/0000000002.bin": SCAN,
    "velodyne_points/timestamps.txt": stamps(1, 2, 3, 4),
    "image_02/data/0000000002.png": IMAGE,
    "image_02/timestamps.txt": stamps(1, 2, 3, 4).replaceAll("00000000", "10000000"),
    "oxts/data/0000000000.txt": oxtsRow(100),
    "oxts/data/0000000002.txt": oxtsRow(105),
    "oxts/timestamps.txt": stamps(1, 2, 3, 4),
    "tracklet_labels.xml": TRACKLETS,
  }),
};

export const TEXTS: [string, Files][] = [
  ["training/calib/000000.txt", OBJECT],
  ["training/label_2/000000.txt", OBJECT],
  ["poses/04.txt", ODOMETRY],
  ["sequences/04/times.txt", ODOMETRY],
  ["training/oxts/0003.txt", TRACKING],
  ["training/label_02/0003.txt", TRACKING],
  ["2011_09_26/calib_velo_to_cam.txt", RAW],
  [`${DRIVE}/oxts/data/0000000002.txt`, RAW],
  [`${DRIVE}/velodyne_points/timestamps.txt`, RAW],
  [`${DRIVE}/tracklet_labels.xml`, RAW],
];
