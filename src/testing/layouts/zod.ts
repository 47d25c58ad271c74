export type Files = Record<string, string | Uint8Array>;

const SECONDS = 1_602_668_542;
export const iso = (ms: number) => `2020-10-14T09:42:22.${String(ms).padStart(3, "0")}007Z`;
export const us = (ms: number) => SECONDS * 1e6 + ms * 1000 + 7;

/** A structured array as NumPy saves it. */
function npy(fields: string, rows: (number | bigint)[][]) {
  const members = fields.split(" ").map((field) => field.split(":"));
  const descr = members.map(([name, type]) => `('${name}', '${type[1] === "1" ? "|" : "<"}${type}')`).join(", ");
  const header = `${`{'descr': [${descr}], 'fortran_order': False, 'shape': (${rows.length},), }`.padEnd(309)}\n`;
  const cell = (value: number | bigint, type: string) =>
    type === "i8"
      ? BigInt64Array.of(BigInt(value))
      : (type === "f4" ? Float32Array : type === "u4" ? Uint32Array : Uint8Array).from([Number(value)]);
  const body = rows.flatMap((row) => row.map((value, at) => new Uint8Array(cell(value, members[at][1]).buffer)));
  return Buffer.concat([Buffer.from("\x93NUMPY\x01\x00\x36\x01", "latin1"), Buffer.from(header), ...body]);
}

export const SWEEP = npy("x:f4 y:f4 z:f4 timestamp:i8 intensity:u1 diode_index:u1", [
  [6, 10.2, -1, 0, 200, 3],
  [0, 20, 0, -50_000, 9, 4],
]);
export const radar = (stamp: (ms: number) => bigint) =>
  npy(
    "scan_index:u4 timestamp:i8 radar_range:f4 azimuth_angle:f4 elevation_angle:f4 range_rate:f4 amplitude:f4 validity:i1 mode:u1 quality:u1",
    [
      [0, stamp(110), 5, 0, 0, 1, 0, 1, 0, 2],
      [1, stamp(170), 5, 0, 0, 1, 0, 1, 0, 2],
      [1, stamp(170), 10, Math.PI / 2, Math.PI / 6, -3, 0, 1, 0, 2],
    ],
  );

const mount = (rotation: number[][], [x, z]: number[]) => [
  [...rotation[0], x],
  [...rotation[1], 0],
  [...rotation[2], z],
  [0, 0, 0, 1],
];
const STRAIGHT = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];
const CALIBRATION = {
  FC: {
    extrinsics: mount(
      [
        [0, 0, 1],
        [-1, 0, 0],
        [0, -1, 0],
      ],
      [1, 2],
    ),
    lidar_extrinsics: mount(
      [
        [0, 1, 0],
        [-1, 0, 0],
        [0, 0, 1],
      ],
      [1, 2],
    ),
    radar_extrinsics: mount(STRAIGHT, [3, 0]),
    intrinsics: [
      [1882.1427, 0, 1954.2684, 0],
      [0, 1882.1427, 1106.6496, 0],
      [0, 0, 1, 0],
    ],
    distortion: [-0.0508354, 0.0895096, -0.0915359, 0.0338247],
    image_dimensions: [3848, 2168],
  },
};
const OBJECTS = [
  {
    geometry: {
      coordinates: [
        [15, 20],
        [30, 25],
        [20, 40],
        [10, 30],
      ],
    },
    properties: {
      class: "Vehicle",
      type: "Car",
      annotation_uuid: "a",
      location_3d: { coordinates: [2, 10, -1] },
      size_3d_length: 4,
      size_3d_width: 2,
      size_3d_height: 1,
      orientation_3d_qw: Math.SQRT1_2,
      orientation_3d_qx: 0,
      orientation_3d_qy: 0,
      orientation_3d_qz: Math.SQRT1_2,
    },
  },
  {
    geometry: {
      coordinates: [
        [1, 1],
        [2, 2],
      ],
    },
    properties: { class: "Pedestrian", annotation_uuid: "b" },
  },
];

/** The vehicle drives along x at 10 m/s from the first sweep on. The key image is 20 ms after the second sweep. */
export function record(
  collection: string,
  compensated: boolean,
  changes: Record<string, string | Uint8Array | undefined> = {},
): Files {
  const entry = (folder: string, ms: number, extension: string) => ({
    filepath: `${collection}/000007/${folder}/000007_golf_${iso(ms)}.${extension}`,
    time: iso(ms),
  });
  const sweeps = [100, 200, 300].map((ms) => ({ ...entry("lidar_velodyne", ms, "npy"), is_compensated: compensated }));
  const image = entry("camera_front_blur", 220, "jpg");
  const tables = {
    "info.json": {
      id: "000007",
      keyframe_time: iso(220),
      camera_frames: { front_blur: [image], front_dnat: [image] },
      lidar_frames: { velodyne: sweeps },
    },
    "calibration.json": CALIBRATION,
    "ego_motion.json": {
      timestamps: [us(100) / 1e6, us(300) / 1e6],
      poses: [mount(STRAIGHT, [0, 0]), mount(STRAIGHT, [2, 0])],
      velocities: [
        [10, 0, 0],
        [10, 0, 0],
      ],
    },
    "annotations/object_detection.json": OBJECTS,
  };
  const files: Files = { [image.filepath]: "opening reads no image" };
  for (const { filepath } of sweeps) files[filepath] = SWEEP;
  const texts = Object.fromEntries(Object.entries(tables).map(([name, table]) => [name, JSON.stringify(table)]));
  for (const [name, content] of Object.entries({ ...texts, ...changes }))
    if (content !== undefined) files[`${collection}/000007/${name}`] = content;
  return files;
}
