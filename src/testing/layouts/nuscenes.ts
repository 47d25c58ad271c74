export const T = 1_600_000_000_000_000;
const STRAIGHT = [1, 0, 0, 0];
const QUARTER_LEFT = [Math.SQRT1_2, 0, 0, Math.SQRT1_2];
export const floats = (...values: number[]) => new Uint8Array(Float32Array.from(values).buffer);

/** Rows of x, y, dyn_prop, vx_comp, vy_comp, ambig_state and invalid_state, in the radar's packed 43-byte records. */
export function radarFile(rows: number[][]) {
  const header = `# .PCD v0.7 - Point Cloud Data file format
VERSION 0.7
FIELDS x y z dyn_prop id rcs vx vy vx_comp vy_comp is_quality_valid ambig_state x_rms y_rms invalid_state pdh0 vx_rms vy_rms
SIZE 4 4 4 1 2 4 4 4 4 4 1 1 1 1 1 1 1 1
TYPE F F F I I F F F F F I I I I I I I I
COUNT ${"1 ".repeat(17)}1
WIDTH ${rows.length}\nHEIGHT 1\nVIEWPOINT 0 0 0 1 0 0 0\nPOINTS ${rows.length}\nDATA binary\n`;
  const records = rows.map(([x, y, motion, vx, vy, ambiguity, invalid]) =>
    Buffer.concat([
      floats(x, y, 0),
      Uint8Array.of(motion, 0, 0),
      floats(5, -9, -9, vx, vy),
      Uint8Array.of(1, ambiguity, 0, 0, invalid, 1, 0, 0),
    ]),
  );
  return Buffer.concat([Buffer.from(header), ...records, Buffer.from("\n")]);
}

/** Two scenes. The vehicle drives along x at 10 m/s; the radar looks left and the camera ahead. */
export function dataset({ folder = "v1.0-mini", distortion = [] as number[], sweepSample = "s1", info = "" } = {}) {
  const data = [
    ["lidar", 0, "s0", true, "samples/LIDAR_TOP/a.pcd.bin"],
    ["lidar", 500_000, "s1", true, "samples/LIDAR_TOP/c.pcd.bin"],
    ["lidar", 125_000, sweepSample, false, "sweeps/LIDAR_TOP/b.pcd.bin"],
    ["camera", 100_000, "s0", true, "samples/CAM_FRONT/a.jpg"],
    ["radar", 0, "s0", true, "samples/RADAR_LEFT/a.pcd"],
    ["lidar", 60_000_000, "other", true, "samples/LIDAR_TOP/z.pcd.bin"],
  ] as const;
  const tables = {
    scene: [
      { token: "first", name: "scene-1", description: "Rain" },
      { token: "second", name: "scene-2" },
    ],
    sample: [
      ["s0", 0, "first"],
      ["s1", 500_000, "first"],
      ["other", 60_000_000, "second"],
    ].map(([token, us, scene_token]) => ({ token, timestamp: T + Number(us), scene_token })),
    sample_data: data.map(([sensor, us, sample_token, is_key_frame, filename], at) => ({
      token: `d${at}`,
      ego_pose_token: `e${at}`,
      calibrated_sensor_token: sensor,
      timestamp: T + us,
      sample_token,
      is_key_frame,
      filename,
      width: 1000,
      height: 800,
      info_filename: at === 0 ? info : "",
    })),
    ego_pose: data.map(([, us], at) => ({
      token: `e${at}`,
      timestamp: T + us,
      translation: [us / 1e5, 0, 0],
      rotation: STRAIGHT,
      twist: [10, 0, 0, 0.5, 0, 0],
    })),
    sensor: [
      ["lidar", "LIDAR_TOP"],
      ["camera", "CAM_FRONT"],
      ["radar", "RADAR_LEFT"],
    ].map(([token, channel]) => ({ token, channel, modality: token })),
    calibrated_sensor: [
      { token: "lidar", rotation: STRAIGHT },
      { token: "radar", rotation: QUARTER_LEFT },
      {
        token: "camera",
        rotation: [0.5, -0.5, 0.5, -0.5],
        camera_intrinsic: [
          [1000, 0, 500],
          [0, 1000, 400],
          [0, 0, 1],
        ],
        camera_distortion: distortion,
      },
    ].map((mount) => ({ ...mount, sensor_token: mount.token, translation: [0, 0, 0] })),
    sample_annotation: [
      { sample_token: "s0", translation: [20, 0, 0], rotation: STRAIGHT },
      { sample_token: "s1", translation: [24, 8, 0], rotation: QUARTER_LEFT },
      { sample_token: "other", translation: [99, 0, 0], rotation: STRAIGHT },
    ].map((box) => ({ ...box, instance_token: "i", size: [2, 5, 1.5] })),
    instance: [{ token: "i", category_token: "c" }],
    category: [
      { token: "c", name: "vehicle.car", index: 17 },
      { token: "n", name: "noise", index: 0 },
    ],
    lidarseg: [{ sample_data_token: "d0", filename: "lidarseg/a.bin" }],
    object_ann: [{ sample_data_token: "d3", category_token: "c", instance_token: "i", bbox: [10, 20, 40, 60] }],
  };
  const files: Record<string, string | Uint8Array> = {
    ...Object.fromEntries(data.map((row) => [row[4], floats(11, -3, -2, 7, 0, 1, 1, 1, 9, 1)])),
    "samples/RADAR_LEFT/a.pcd": radarFile([
      [3, 4, 2, 6, 8, 3, 0],
      [9, 0, 1, 0, 0, 1, 0],
      [9, 0, 1, 0, 0, 3, 6],
      [9, 0, 7, 0, 0, 3, 0],
      [1, 0, 0, -2, 0, 3, 0],
    ]),
    "lidarseg/a.bin": Uint8Array.of(17, 0),
  };
  for (const [name, rows] of Object.entries(tables)) files[`${folder}/${name}.json`] = JSON.stringify(rows);
  return files;
}
