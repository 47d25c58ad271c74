import { describe, expect, it } from "vitest";
import { checkRecording } from "../../analysis/health/check";
import { isAlarm } from "../../analysis/health/finding";
import { applyPatches } from "../../recording/patches";
import {
  cameraInfo,
  cloud,
  cloudBody,
  drive,
  driving,
  header,
  image,
  MOUNTS,
  pose,
  tf,
  tfStatic,
  yawed,
} from "../../testing/bags/messages";
import { mcapOf, microseconds } from "../../testing/bags/writers";
import { gap, openFiles, pixelsOf, pointAt, sweepOf } from "../../testing/recordings";

const open = async (entries, options = {}) => openFiles({ "a.mcap": await mcapOf(entries) }, options);
const problemsOf = ({ problems }) => problems.map(({ message }) => message).join("\n");
const timesOf = ({ sensors }, id) => sensors.find((sensor) => sensor.id === id).frames.map(({ startUs }) => startUs);
const without = (entries, topic) => entries.filter((entry) => entry.topic !== topic);

async function expectPoint(recording, expected, frame = 0, sensor = "/points") {
  const point = pointAt(await sweepOf(recording, sensor, frame), 0);
  expect(gap(point, expected), `${point}`).toBeLessThan(1e-4);
}

describe("transforms", () => {
  it("follow a moving mount whose quaternion flips its sign", async () => {
    const turning = [
      tf(0, "/base_link", "/lidar", [0, 0, 2]),
      tf(
        0.2,
        "/base_link",
        "/lidar",
        [0, 0, 2],
        yawed(2).map((part) => -part),
      ),
    ];
    await expectPoint(await open([...driving(0, 1), ...turning, cloud(0.1)]), [
      1 + 5 * Math.cos(1),
      5 * Math.sin(1),
      2,
    ]);
  });

  it("take the world and the rig that are chosen", async () => {
    const recording = await open(drive(), { world: "base_link", rig: "lidar" });
    expect([(await open(drive())).rigFrame, recording.rigFrame]).toEqual(["base_link", "lidar"]);
    await expectPoint(recording, [5, 0, 2], 2);
    await expect(open(drive(), { world: "mars" })).rejects.toThrow(/no world "mars"/);
  });

  it("reach a little past their ends, and no further", async () => {
    const recording = await open([...MOUNTS, ...driving(0.5, 1), cloud(0), cloud(0.4)]);
    await expectPoint(recording, [9, 0, 2], 1);
    expect(problemsOf(recording)).toMatch(/no pose for 1 of its 2 frames \(0\)/);
  });

  const poses = (topic, type, body) =>
    [0, 1].map((time) => ({
      topic,
      type,
      log: time,
      message: { header: header(time, "odom"), ...body(pose([20 * time, 0, 0])) },
    }));
  const ODOMETRY = poses("/odom", "nav_msgs/Odometry", (pose) => ({ child_frame_id: "base_link", pose: { pose } }));
  const stamped = (topic) => poses(topic, "geometry_msgs/PoseStamped", (pose) => ({ pose }));

  it("come from odometry only where tf lacks the edge, and never from a goal", async () => {
    const still = without(drive(), "/tf");
    await expectPoint(await open([...drive(), ...ODOMETRY]), [6, 0, 2], 1);
    await expectPoint(await open([...still, ...ODOMETRY, tfStatic("map", "odom", [0, 3, 0])]), [7, 3, 2], 1);
    await expectPoint(await open([...still, ...stamped("/pose")]), [7, 0, 2], 1);
    await expectPoint(await open([...still, ...stamped("/move_base/goal")]), [5, 0, 2], 1);
  });

  it("leave a lidar that they do not reach in its own frame and off the cameras, until a mount is given", async () => {
    const recording = await open(drive().filter((entry) => entry !== MOUNTS[0]));
    expect(problemsOf(recording)).toMatch(/\/points: no transform links "lidar" to "odom"/);
    await expectPoint(recording, [5, 0, 0], 2);
    await expect(pixelsOf(recording, "/cam/image_raw", 0, "/points")).rejects.toThrow(/no transform links it/);
    expect(await checkRecording(recording)).toContainEqual(
      expect.objectContaining({ check: "pose-tree", status: "fail" }),
    );

    const mounted = applyPatches(recording, [
      { kind: "mount", sensorId: "/points", parentFromSensor: [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 2] },
    ]);
    await expectPoint(mounted, [7, 0, 2], 2);
    expect(gap((await pixelsOf(mounted, "/cam/image_raw", 0, "/points")).get(0), [32, 24])).toBeLessThan(0.01);
  });

  it("give each frame of a shared topic a sensor", async () => {
    const recording = await open([
      ...MOUNTS,
      tfStatic("base_link", "rear", [-3, 0, 0]),
      cloud(0),
      cloud(0.01, undefined, "/points", "rear"),
    ]);
    await expectPoint(recording, [2, 0, 0], 0, "/points (rear)");
  });
});

/** The camera counts from another start than the lidar. */
const onOwnClock = (offset) =>
  drive().map((entry) =>
    entry.topic === "/cam/image_raw"
      ? { ...entry, message: { ...entry.message, header: header(entry.log - 0.015 + offset, "cam") } }
      : entry,
  );

describe("times", () => {
  it("are stamps, or log times by choice", async () => {
    expect(timesOf(await open(drive()), "/points")).toEqual([0, 0.1, 0.2].map(microseconds));
    expect(timesOf(await open(drive(), { time: "log" }), "/points")).toEqual([0.12, 0.22, 0.32].map(microseconds));
  });

  it("on another clock are named, and aligned unless that is refused", async () => {
    const recording = await open(onOwnClock(37));
    expect(problemsOf(recording)).toMatch(/\/cam\/image_raw is on another clock, 37.1 s ahead of that of \/points/);
    expect(Math.abs(timesOf(recording, "/cam/image_raw")[1] - microseconds(0.11))).toBeLessThan(120_000);
    expect(timesOf(await open(onOwnClock(37), { clocks: "keep" }), "/cam/image_raw")[0]).toBe(microseconds(37.01));
  });

  it("stay as stamped where a converter logged one topic after another", async () => {
    const recording = await open(
      drive().map((entry) => ({ ...entry, log: entry.log + 1000 + 60 * entry.topic.length })),
    );
    expect([problemsOf(recording), timesOf(recording, "/cam/image_raw")[0]]).toEqual(["", microseconds(0.01)]);
  });
});

describe("Health", () => {
  const alarmsOf = async (entries) =>
    (await checkRecording(await open(entries))).filter(
      (found) => isAlarm(found) && /^(bag-|ray-times)/.test(found.check),
    );
  const unstamped = { ...image(0.5), message: { ...image(0.5).message, header: { frame_id: "cam" } } };

  it("passes a sound bag", async () => {
    const findings = await checkRecording(await open(drive(5, cloudBody([[5, 0, 0, -0.09]], { time: "Float32" }))));
    const ofBags = findings.filter(({ check }) => /^(bag-|ray-times|decoding|image-size)/.test(check));
    expect(new Set(ofBags.map(({ status }) => status))).toEqual(new Set(["pass"]));
    expect(new Set(ofBags.map(({ check }) => check)).size).toBe(7);
  });

  it.each([
    ["bag-stamps", /37.1\d? s ahead/, onOwnClock(37)],
    ["bag-stamps", /logged 485 ms before its stamps/, onOwnClock(0.5)],
    ["bag-stamps", /no stamp in 1 of 4/, [...drive(), unstamped]],
    [
      "bag-tf-gaps",
      /base_link to odom.*500 ms/,
      [...without(drive(9), "/tf"), ...driving(-0.2, 0.2), ...driving(0.7, 1)],
    ],
    [
      "bag-parents",
      /base_link is placed in odom \(\/tf\).*also in map/,
      [...drive(), tf(0, "map", "base_link", [0, 0, 0])],
    ],
    [
      "bag-camera-info",
      /128 x 96 pixels/,
      [...without(drive(), "/cam/camera_info"), cameraInfo({ width: 128, height: 96 })],
    ],
  ])("finds %s: %s", async (check, message, entries) => {
    expect(await alarmsOf(entries)).toEqual([
      expect.objectContaining({ check, message: expect.stringMatching(message) }),
    ]);
  });
});
