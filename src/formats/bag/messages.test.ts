import { PNG } from "pngjs";
import { describe, expect, it } from "vitest";
import { cuboidsAtMoment, cuboidsOfFrame } from "../../frames/cuboids";
import { loadRaster, loadRgba } from "../../frames/stored";
import { positionOf } from "../../geometry/pose";
import {
  cameraInfo,
  cloud,
  cloudBody,
  drive,
  driving,
  header,
  image,
  LENS,
  MOUNTS,
  OPTICAL,
  pose,
  tfStatic,
  xyz,
  yawed,
} from "../../testing/bags/messages";
import { EPOCH, mcapOf, microseconds, stamp } from "../../testing/bags/writers";
import { cameraOf, fieldAt, gap, openFiles, pixelsOf, pointAt, sweepOf } from "../../testing/recordings";

const RIG = [...MOUNTS, ...driving(-0.5, 1)];
const open = async (entries, writing = {}, options = {}) =>
  openFiles({ "a.mcap": await mcapOf(entries, writing) }, options);
const near = (actual, expected, within = 1e-4) =>
  expect(gap(actual, expected), `${actual} for ${expected}`).toBeLessThan(within);
const problemsOf = ({ problems }) => problems.map(({ message }) => message).join("\n");

describe.each(["ros1", "cdr"])("points in %s", (encoding) => {
  // At 10 m/s, a point that is 5 m ahead at 0.23 s lies at x = 7.3.
  it.each([
    ["Velodyne", { time: "Float32" }, [-0.07, 0.03]],
    ["Ouster", { t: "Uint32" }, [0, 3e7], 7],
    ["Hesai and RoboSense", { timestamp: "Float64" }, [EPOCH + 0.13, EPOCH + 0.23]],
    ["Livox", { timestamp: "Float64" }, [(EPOCH + 0.13) * 1e9, (EPOCH + 0.23) * 1e9]],
  ])("are placed at the times that %s writes", async (_, field, times, first = 6.3) => {
    const rows = [...times.map((time) => [5, 1, 0, time]), [Number.NaN, 0, 0, 0]];
    const entries = [...RIG, cloud(0.2, cloudBody(rows, field))];
    const sweep = await sweepOf(await open(entries, { encoding }), "/points");
    expect(sweep.count).toBe(2);
    near([...pointAt(sweep, 0), ...pointAt(sweep, 1)], [first, 1, 2, 7.3, 1, 2]);
    near(pointAt(await sweepOf(await open(entries, { encoding }, { compensated: "all" }), "/points"), 1), [7, 1, 2]);
  });

  it("come from big-endian rows with padding", async () => {
    const rows = [0, 1, 2, 3].map((point) => [point, -1, 0.5, 300 + point, -point]);
    const body = cloudBody(rows, { ring: "Uint16", intensity: "Int8" }, { height: 2, bigEndian: true });
    const sweep = await sweepOf(await open([cloud(0, body)], { encoding }), "/points");
    expect([pointAt(sweep, 3), fieldAt(sweep, "ring", 2), fieldAt(sweep, "intensity", 3)]).toEqual([
      [3, -1, 0.5],
      [302],
      [-3],
    ]);
  });

  it("are not compensated by times that fit no unit, and say so", async () => {
    const recording = await open([...RIG, cloud(0.2, cloudBody([[5, 0, 0, 77]], { time: "Float32" }))], { encoding });
    const sweep = await sweepOf(recording, "/points");
    near(pointAt(sweep, 0), [7, 0, 2]);
    expect(sweep.warnings[0]).toMatch(/"time".*not compensated/);
  });

  it("come from Livox's own message", async () => {
    const definitions = {
      "livox_ros_driver/CustomMsg":
        "std_msgs/Header header, uint64 timebase, uint32 point_num, uint8 lidar_id, uint8[3] rsvd, livox_ros_driver/CustomPoint[] points",
      "livox_ros_driver/CustomPoint":
        "uint32 offset_time, float32 x, float32 y, float32 z, uint8 reflectivity, uint8 tag, uint8 line",
    };
    const points = Array.from({ length: 100 }, (_, at) => ({
      offset_time: at * 1e6,
      x: 5,
      y: at,
      z: 0,
      reflectivity: at,
    }));
    const message = { header: header(0.2, "lidar"), timebase: BigInt(microseconds(0.21)) * 1000n, points };
    const recording = await open([...RIG, { topic: "/livox", type: "livox_ros_driver/CustomMsg", log: 0.3, message }], {
      encoding,
      definitions,
    });
    const sweep = await sweepOf(recording, "/livox");
    near([...pointAt(sweep, 90), ...fieldAt(sweep, "intensity", 90)], [8, 90, 2, 90]);
  });

  it("come from a laser scan, each ray at its time", async () => {
    const scan = {
      angle_min: -Math.PI / 2,
      angle_increment: Math.PI / 2,
      time_increment: 0.01,
      range_min: 0.5,
      range_max: 20,
    };
    const message = { header: header(0.2, "lidar"), ...scan, ranges: [2, 0.1, 3, 30], intensities: [1, 2, 3, 4] };
    const sweep = await sweepOf(
      await open([...RIG, { topic: "/scan", type: "sensor_msgs/LaserScan", log: 0.3, message }], { encoding }),
      "/scan",
    );
    expect(sweep.count).toBe(2);
    near([...pointAt(sweep, 0), ...pointAt(sweep, 2)], [2, -2, 2, 2.2, 3, 2]);
  });
});

describe("pictures", () => {
  const [red, green, blue] = [200, 100, 50];
  // BT.601 of that colour.
  const [y, u, v] = [123, 91, 175];
  const rowsOf = (...rows) => Uint8Array.from(rows.flatMap((row) => [...row, ...row, 9, 9]));
  const mosaic = (cell) =>
    [
      [cell[0], cell[1]],
      [cell[2], cell[3]],
    ].map((row) => row.map((name) => ({ r: red, g: green, b: blue })[name]));
  const twice = (row) => [row, row];

  it.each([
    ["rgb8", twice([red, green, blue, red, green, blue])],
    ["bgr8", twice([blue, green, red, blue, green, red])],
    ["rgba8", twice([red, green, blue, 0, red, green, blue, 0])],
    ["bgra8", twice([blue, green, red, 7, blue, green, red, 7])],
    ...["rggb", "bggr", "gbrg", "grbg"].map((cell) => [`bayer_${cell}8`, mosaic(cell)]),
    ["yuv422", twice([u, y, v, y])],
    ["yuv422_yuy2", twice([y, u, y, v])],
    ["nv12", [...twice([y, y]), [u, v]]],
    ["nv21", [...twice([y, y]), [v, u]]],
  ])("show %s with padded rows", async (encoding, rows) => {
    const body = { encoding, width: 4, height: 2, step: 2 * rows[0].length + 2, data: rowsOf(...rows) };
    const recording = await open([image(0, body)]);
    const { data } = await loadRgba(recording, recording.sensors[0].frames[0].stored);
    for (let at = 0; at < 32; at += 4)
      near(data.subarray(at), [red, green, blue, 255], /yuv|nv/.test(encoding) ? 2 : 0.1);
  });

  it("keep sixteen bits in either byte order, and name an encoding that is not read", async () => {
    const body = { encoding: "mono16", width: 2, height: 1, step: 4, is_bigendian: 1, data: Uint8Array.of(1, 2, 3, 4) };
    const recording = await open([image(0, body), image(0, { encoding: "yuv444p" }, "/odd/image")]);
    expect([...(await loadRaster(recording, recording.sensors[0].frames[0].stored)).values]).toEqual([258, 772]);
    await expect(loadRgba(recording, recording.sensors[1].frames[0].stored)).rejects.toThrow(
      /odd\/image.*"yuv444p" is not read/,
    );
  });

  const depthHeader = (a, b) => new Uint8Array(Float32Array.of(0, a, b).buffer);
  function png16(value) {
    const data = Buffer.from(new Uint16Array(64 * 48).fill(value).buffer);
    return PNG.sync.write(
      { width: 64, height: 48, data },
      { bitDepth: 16, colorType: 0, inputColorType: 0, inputHasAlpha: false },
    );
  }
  /** No zeros and 3072 values, a first step of 2000, and steps of nothing: nibbles of three bits, the lowest first. */
  function rvl() {
    const nibbles = "088868ce7".padEnd(3080, "0");
    return new Uint8Array(
      Uint32Array.from([64, 48, ...nibbles.match(/.{8}/g).map((word) => Number.parseInt(word, 16))]).buffer,
    );
  }
  const compressed = (format, ...parts) => ({
    ...image(0.1, { format, data: new Uint8Array(Buffer.concat(parts)) }, "/cam/depth/compressedDepth"),
    type: "sensor_msgs/CompressedImage",
  });
  const raw = (encoding, values) =>
    image(0.1, { encoding, step: values.byteLength / 48, data: new Uint8Array(values.buffer) }, "/cam/depth");

  it.each([
    ["millimetres", () => raw("16UC1", new Uint16Array(64 * 48).fill(2000))],
    ["metres", () => raw("32FC1", new Float32Array(64 * 48).fill(2))],
    ["a PNG", () => compressed("16UC1; compressedDepth png", depthHeader(0, 0), png16(2000))],
    ["inverse depth", () => compressed("32FC1; compressedDepth", depthHeader(10100, -1009), png16(4041))],
    ["RVL", () => compressed("16UC1; compressedDepth rvl", depthHeader(0, 0), rvl())],
  ])("of depth in %s become points", async (_, make) => {
    const entry = make();
    const sweep = await sweepOf(await open([...RIG, cameraInfo(), entry]), entry.topic);
    // Ten pixels right of the centre and five below it, at a focal length of 50.
    near(pointAt(sweep, 29 * 64 + 42), [3, -0.4, 1.8]);
  });
});

describe("a CameraInfo", () => {
  // The point is 1 m to the right of the camera's axis at 5 m.
  const pixelWith = async (info, topic = "/cam/image_raw", body = {}, options = {}, frame = "cam") => {
    const mount = tfStatic("base_link", frame, [0, 0, 2], OPTICAL);
    const entries = [
      MOUNTS[0],
      mount,
      cloud(0, cloudBody([[5, -1, 0]])),
      image(0, body, topic, frame),
      cameraInfo(info, undefined, frame),
    ];
    return (await pixelsOf(await open(entries, {}, options), topic, 0, "/points")).get(0);
  };

  it("gives K and D to raw pictures, and P to rectified ones", async () => {
    const d = [0.5, 0, 0, 0, 0];
    near(await pixelWith({ d }), [32 + 10 * 1.02, 24], 0.01);
    near(await pixelWith({ d }, "/cam/image_rect_color"), [38, 20], 0.01);
    near(await pixelWith({ d }, "/cam/image", {}, { rectified: "all" }), [38, 20], 0.01);
    near(
      await pixelWith({ distortion_model: "rational_polynomial", d: [0, 0, 0, 0, 0, 5, 0, 0] }),
      [32 + 10 / 1.2, 24],
      0.01,
    );
    near(await pixelWith({ distortion_model: "equidistant", d: [0, 0, 0, 0] }), [32 + 50 * Math.atan(0.2), 24], 0.01);
  });

  it("follows binning and a region of interest", async () => {
    const info = { binning_x: 2, binning_y: 4, roi: { x_offset: 20, y_offset: 8, width: 40, height: 32 } };
    near(await pixelWith(info, undefined, { width: 20, height: 8 }), [11, 4], 0.01);
  });

  it("counts a stereo baseline once", async () => {
    const info = { p: LENS.p.with(3, -20) };
    near(await pixelWith(info, "/cam/image_rect"), [34, 20], 0.01);
    near(await pixelWith(info, "/cam/image_rect", {}, {}, "right_optical"), [38, 20], 0.01);
  });

  it("turns the axes by R where tf is said to describe the others", async () => {
    const [c, s] = [Math.cos(0.1), Math.sin(0.1)];
    const [info, angle] = [{ r: [c, 0, s, 0, 1, 0, -s, 0, c] }, Math.atan(0.2)];
    near(
      await pixelWith(info, "/cam/image_rect", {}, { "camera-axes": "raw" }),
      [30 + 40 * Math.tan(angle + 0.1), 20],
      0.01,
    );
    near(
      await pixelWith(info, "/cam/image_raw", {}, { "camera-axes": "rectified" }),
      [32 + 50 * Math.tan(angle - 0.1), 24],
      0.01,
    );
  });

  it("changes with a zoom, and is found by its frame", async () => {
    const infos = [cameraInfo({}, "/lens"), cameraInfo({ k: LENS.k.with(0, 70) }, "/lens", "cam", 0.1)];
    const recording = await open([...infos, image(0), image(0.1), image(0, {}, "/other", "other")]);
    expect(cameraOf(recording, "/cam/image_raw").frames.map(({ lens }) => lens.fx)).toEqual([50, 70]);
    expect(cameraOf(recording, "/other").lens).toBeUndefined();
  });

  it.each([
    [{ k: Array(9).fill(0) }, /not calibrated/],
    [{ width: 100 }, /100 x 48 pixels, but the pictures have 64 x 48/],
    [{ distortion_model: "omni" }, /"omni" is not read/],
  ])("that does not fit gives no overlays", async (info, cause) => {
    const recording = await open([cameraInfo(info), image(0)]);
    expect(recording.sensors[0].lens).toBeUndefined();
    expect(problemsOf(recording)).toMatch(cause);
  });
});

const boxesAt = (recording, frame) =>
  cuboidsOfFrame(recording, recording.sensors[0], frame).map(({ classId, worldFromBox, size }) => [
    classId,
    ...[...positionOf(worldFromBox), ...size].map((value) => Number(value.toFixed(3)) + 0),
  ]);

describe("boxes", () => {
  const size = xyz([4, 2, 1]);

  it("come from vision_msgs, and show on a camera between two sweeps", async () => {
    const definitions = {
      "vision_msgs/Detection3DArray": "std_msgs/Header header, vision_msgs/Detection3D[] detections",
      "vision_msgs/Detection3D":
        "std_msgs/Header header, vision_msgs/Result[] results, vision_msgs/BoundingBox3D bbox, string id",
      "vision_msgs/Result": "vision_msgs/ObjectHypothesis hypothesis, geometry_msgs/PoseWithCovariance pose",
      "vision_msgs/ObjectHypothesis": "string class_id, float64 score",
      "vision_msgs/BoundingBox3D": "geometry_msgs/Pose center, geometry_msgs/Vector3 size",
    };
    const results = [{ hypothesis: { class_id: "van", score: 0.2 } }, { hypothesis: { class_id: "car", score: 0.7 } }];
    const message = {
      header: header(0.1, "lidar"),
      detections: [{ results, bbox: { center: pose([8, 1, 0], yawed(1)), size } }],
    };
    const recording = await open(
      [...drive(), { topic: "/found", type: "vision_msgs/Detection3DArray", log: 0.4, message }],
      { definitions },
    );
    expect([0, 1, 2].map((frame) => boxesAt(recording, frame))).toEqual([[], [["car", 9, 1, 2, 4, 2, 1]], []]);
    expect(cuboidsAtMoment(recording, microseconds(0.11))).toMatchObject([
      { score: 0.7, source: "/found", labelledIn: "lidar" },
    ]);
    expect(cuboidsAtMoment(recording, microseconds(0.21))).toEqual([]);
  });

  it.each([
    ["PredictedObjects", "initial_pose_with_covariance"],
    ["TrackedObjects", "pose_with_covariance"],
  ])("come from Autoware's %s, moved to the sweeps' times", async (name, poseField) => {
    const type = `autoware_perception_msgs/${name}`;
    const definitions = {
      [type]: "std_msgs/Header header, a/Object[] objects",
      "a/Object":
        "a/Id object_id, float32 existence_probability, a/Class[] classification, a/Kinematics kinematics, a/Shape shape",
      "a/Id": "uint8[16] uuid",
      "a/Class": "uint8 label, float32 probability",
      "a/Kinematics": `geometry_msgs/PoseWithCovariance ${poseField}`,
      "a/Shape": "uint8 type, geometry_msgs/Polygon footprint, geometry_msgs/Vector3 dimensions",
    };
    const object = (id, label, x, shape) => ({
      object_id: { uuid: new Uint8Array(16).fill(id) },
      classification: [{ label, probability: 1 }],
      kinematics: { [poseField]: { pose: pose([x, 0, 0]) } },
      shape,
    });
    const polygon = {
      type: 2,
      footprint: {
        points: [
          [0, 0, 0],
          [2, 0, 0],
          [0, 4, 0],
        ].map(xyz),
      },
      dimensions: xyz([0, 0, 1]),
    };
    const entries = [0.03, 0.13, 0.23].map((time) => {
      const objects = [object(1, 3, 100 * time, { dimensions: size }), object(2, 0, 5, polygon)];
      return { topic: "/objects", type, log: time, message: { header: header(time, "odom"), objects } };
    });
    expect(boxesAt(await open([...drive(), ...entries], { definitions }), 1)).toEqual([
      ["bus", 10, 0, 0, 4, 2, 1],
      ["unknown", 6, 2, 0, 2, 4, 1],
    ]);
  });

  it.each(["ros1", "cdr"])("stay as markers in %s until they are replaced, deleted or too old", async (encoding) => {
    const markers = (time, ...list) => ({
      topic: "/markers",
      type: "visualization_msgs/MarkerArray",
      log: time + 0.12,
      message: {
        markers: list.map((marker) => ({
          header: header(time, "odom"),
          type: 1,
          scale: size,
          pose: pose([1, 0, 0]),
          ...marker,
        })),
      },
    });
    const entries = [
      markers(
        0,
        { ns: "kept" },
        { ns: "deleted" },
        { ns: "brief", lifetime: { sec: 0, nsec: 1.6e8 } },
        { ns: "ball", type: 2 },
      ),
      markers(0.1, { ns: "deleted", action: 2 }),
      markers(0.4, { action: 3, header: {} }, { ns: "new" }),
    ];
    const recording = await open([...drive(6), ...entries], { encoding });
    expect(
      [0, 1, 2, 3, 4, 5].map((frame) =>
        boxesAt(recording, frame)
          .map(([name]) => name)
          .sort()
          .join(" "),
      ),
    ).toEqual(["brief deleted kept", "brief kept", "kept", "kept", "new", "new"]);
  });

  it("do not glide between two objects whose markers are numbered anew each time", async () => {
    const entries = [0, 1, 2].map((frame) => {
      const markers = [0, 1].map((id) => ({
        header: header(frame / 10, "odom"),
        id,
        type: 1,
        scale: size,
        pose: pose([5 * ((id + frame) % 2), 0, 0]),
      }));
      return { topic: "/markers", type: "visualization_msgs/MarkerArray", log: frame / 10, message: { markers } };
    });
    const boxes = cuboidsAtMoment(await open([...drive(), ...entries]), microseconds(0.13));
    expect(boxes.map(({ worldFromBox }) => positionOf(worldFromBox)[0])).toEqual([5, 0]);
  });
});

it.each(["ros1", "cdr", "protobuf", "json"])("reads Foxglove's schemas in %s", async (encoding) => {
  const entry = (name, time, frame, body, topic = `/${name}`) => ({
    topic,
    type: `foxglove.${name}`,
    log: time + 0.05,
    message: { timestamp: stamp(time), frame_id: frame, ...body },
  });
  const link = (child, [x, y, z, w]) => ({
    timestamp: stamp(0),
    parent_frame_id: "base_link",
    child_frame_id: child,
    translation: xyz([0, 0, 2]),
    rotation: { x, y, z, w },
  });
  const { data, fields, point_step } = cloudBody([[4, -1, 0, 200]], { intensity: "Uint8" });
  const points = {
    pose: pose([1, 0, 0]),
    point_stride: point_step,
    data,
    fields: fields.map(({ name, offset }) => ({ name, offset, type: name === "intensity" ? 1 : 7 })),
  };
  const png = new Uint8Array(PNG.sync.write({ width: 64, height: 48, data: Buffer.alloc(64 * 48 * 4, 255) }));
  const entity = {
    timestamp: stamp(0.1),
    frame_id: "lidar",
    id: "7",
    metadata: [{ key: "category", value: "car" }],
    cubes: [{ pose: pose([8, 0, 0]), size: xyz([4, 2, 1]) }],
  };
  const recording = await open(
    [
      entry("FrameTransforms", 0, "", { transforms: [link("lidar", yawed(0))] }),
      entry("FrameTransform", 0, "", link("cam", OPTICAL)),
      ...[0, 0.2].map((time) => entry("PoseInFrame", time, "map", { pose: pose([10 * time, 0, 0]) })),
      entry("PointCloud", 0.1, "lidar", points, "/a"),
      entry(
        "LaserScan",
        0.1,
        "lidar",
        { pose: pose([0, 0, 0]), start_angle: 0, end_angle: Math.PI / 2, ranges: [1, 2, 3] },
        "/b/scan",
      ),
      entry("CameraCalibration", 0, "cam", LENS),
      entry("RawImage", 0.1, "cam", {
        width: 64,
        height: 48,
        step: 64,
        encoding: "mono8",
        data: new Uint8Array(64 * 48).fill(9),
      }),
      entry("CompressedImage", 0.1, "cam", { format: "png", data: png }),
      entry("LocationFix", 0.1, "gps", { latitude: 48, longitude: 9, altitude: 300 }),
      entry("SceneUpdate", 0.1, "", { entities: [entity] }),
    ],
    { encoding },
  );
  expect([problemsOf(recording), recording.worldFrame]).toEqual(["", "map"]);
  const sweep = await sweepOf(recording, "/a");
  near([...pointAt(sweep, 0), ...fieldAt(sweep, "intensity", 0)], [6, -1, 2, 200]);
  near(pointAt(await sweepOf(recording, "/b/scan"), 2), [1, 3, 2]);
  for (const [id, value] of [
    ["/RawImage", 9],
    ["/CompressedImage", 255],
  ]) {
    near((await pixelsOf(recording, id, 0, "/a")).get(0), [42, 24], 0.01);
    expect((await loadRgba(recording, cameraOf(recording, id).frames[0].stored)).data[0]).toBe(value);
  }
  expect(boxesAt(recording, 0)).toEqual([["car", 9, 0, 2, 4, 2, 1]]);
  expect(recording.signals.map(({ channels }) => channels[0].values[0])).toEqual([48, 9, 300]);
});

it("plots what an Imu, a NavSatFix and Odometry say that they have", async () => {
  const entry = (type, time, body) => ({
    topic: `/${type.split("/")[1]}`,
    type,
    log: time,
    message: { header: header(time, "odom"), ...body },
  });
  const { signals } = await open([
    entry("sensor_msgs/Imu", 0, {
      linear_acceleration: xyz([1, 2, 3]),
      angular_velocity_covariance: Array(9).fill(-1),
    }),
    entry("sensor_msgs/NavSatFix", 0, { status: { status: -1 } }),
    entry("sensor_msgs/NavSatFix", 1, { latitude: 48, longitude: 9, altitude: 300 }),
    entry("nav_msgs/Odometry", 0, { twist: { twist: { linear: xyz([7, 0, 0]), angular: xyz([0, 0, 0.5]) } } }),
  ]);
  expect(
    Object.fromEntries(signals.map(({ id, channels }) => [id, channels.flatMap(({ values }) => [...values])])),
  ).toEqual({
    "/Imu acceleration": [1, 2, 3],
    "/NavSatFix latitude": [48],
    "/NavSatFix longitude": [9],
    "/NavSatFix altitude": [300],
    "/Odometry velocity": [7, 0, 0],
    "/Odometry turn rate": [0, 0, 0.5],
  });
});
