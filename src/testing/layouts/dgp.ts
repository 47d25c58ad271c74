import { npyFile, npzFile, plainPng } from "../arrayFiles";

export const SCENE = `s/scene_${"a".repeat(40)}.json`;
const at = (x: number, y: number, z: number) => ({ translation: { x, y, z }, rotation: { qw: 1 } });
export const json = (value: unknown) => JSON.stringify(value, null, 1);
const box = (instance_id: number, z: number) => ({
  class_id: 5,
  instance_id,
  box: { pose: at(0, 0, z), length: 4, width: 2, height: 1 },
});

/** Two points in Parallel Domain's structured layout. */
function structuredCloud() {
  const view = new DataView(new ArrayBuffer(80));
  [0.4, -0.3, 0.2, 0.5, 1, 0, 0].forEach((value, field) => {
    view.setFloat32(4 * field, value, true);
  });
  view.setUint32(28, 9, true);
  const floats = ["X", "Y", "Z", "INTENSITY", "R", "G", "B"].map((name) => `('${name}', '<f4')`);
  return npzFile({ data: npyFile(`[${floats.join(", ")}, ('RING_ID', '<u4'), ('TIMESTAMP', '<u8')]`, [2], view) });
}

/** One sample, in which the lidar's first point is at (0.4, -0.3, 1.2) in the camera's frame. */
export function scene(terms: object = {}): Record<string, string | Uint8Array> {
  const timestamp = "1970-01-01T00:00:00.5Z";
  const datum = (name: string, content: object) => ({ key: name, id: { name, timestamp }, datum: content });
  const image = { 0: "b2.json", 1: "b3/cam.json", 2: "semantic.png", 4: "instance.png", 6: "depth.npz" };
  return {
    [SCENE]: json({
      ontologies: { 0: "o", 1: "o", 2: "o", 3: "o" },
      samples: [{ id: { timestamp }, calibration_key: "c", datum_keys: ["cam", "lidar", "radar"] }],
      data: [
        datum("cam", {
          image: { filename: "rgb/cam/0.png", width: 640, height: 480, pose: at(100, 0, 0), annotations: image },
        }),
        datum("lidar", {
          point_cloud: {
            filename: "point_cloud/lidar/0.npz",
            pose: at(100, 0, 1),
            annotations: { 1: "b3/lidar.json", 3: "labels.npz" },
          },
        }),
        datum("radar", {
          radarPointCloud: {
            filename: "radar.npz",
            pose: at(100, 0, 0),
            pointFormat: ["X", "Y", "Z", "V_X", "V_Y", "V_Z"],
          },
        }),
      ],
    }),
    "s/calibration/c.json": json({
      names: ["lidar", "cam"],
      extrinsics: [at(0, 0, 1), {}],
      intrinsics: [{}, { fx: 500, fy: 510, cx: 320, cy: 240, ...terms }],
    }),
    "s/calibration/cam.csv": "1,0.8\n0,0\n0.5,0.45\n",
    "s/ontology/o.json": json({ items: [{ id: 5, name: "Car" }, { name: "Animal" }] }),
    "s/rgb/cam/0.png": plainPng(4, 3),
    "s/point_cloud/lidar/0.npz": structuredCloud(),
    "s/radar.npz": npzFile({ data: npyFile("'<f8'", [1, 6], Float64Array.of(1, 2, 3, 4, 5, 6)) }),
    "s/labels.npz": npzFile({ segmentation: npyFile("'<u4'", [2, 1], Uint32Array.of(5, 0)) }),
    "s/depth.npz": npzFile({ data: npyFile("'<f4'", [1, 2], Float32Array.of(1.5, 20)) }),
    "s/semantic.png": plainPng(2, 1, [5, 0, 0]),
    "s/instance.png": plainPng(2, 1, [1, 2, 3]),
    "s/b2.json": json({ annotations: [{ class_id: 5, instance_id: 7, box: { y: 2, w: 3, h: 4 } }] }),
    "s/b3/lidar.json": json({ annotations: [box(7, 10)] }),
    "s/b3/cam.json": json({ annotations: [box(7, 11), box(8, 20)] }),
  };
}
