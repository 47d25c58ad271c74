import { describe, expect, it } from "vitest";
import { loadRgba } from "../../frames/stored";
import { CLOUD } from "../../testing/layouts/ownRig";
import { scene } from "../../testing/layouts/sama";
import { cameraOf, openFiles } from "../../testing/recordings";
import { lacksFfmpeg, numberShown, VIDEO_SIZE, videoBytes, videoRig } from "../../testing/videos";
import { rigFileOf } from "../addons/rigFile/write";

const problemsOf = ({ problems }) => problems.map(({ message }) => message);
const timesOf = (recording) => cameraOf(recording, "h264").frames.map(({ endUs }) => endUs);
const series = (count, make) => Array.from({ length: count }, (_, at) => make(at));
const clouds = (count) => Object.fromEntries(series(count, (at) => [`rig/lidar/${1700000000 + at}.5.pcd`, CLOUD]));

function rigWith(count, keys, files = {}) {
  const sensors = { lidar: { files: "lidar/*.pcd" }, h264: { files: "h264.mp4", ...keys } };
  return openFiles({
    ...videoRig(["h264"]),
    ...clouds(count),
    ...files,
    "rig/rig.json": JSON.stringify({ rigscope: 1, sensors }),
  });
}

const table = (count) => ({ "rig/times.txt": series(count, (at) => (1700000000 + at * 0.25).toFixed(2)).join("\n") });

describe("an MP4 beside a rig file", () => {
  it("takes its times from a table, a start and a rate, or a start alone", async () => {
    const every = (stepUs) => series(48, (at) => 1.7e15 + at * stepUs);
    expect(timesOf(await rigWith(3, { times: "times.txt" }, table(48)))).toEqual(every(250_000));
    expect(timesOf(await rigWith(3, { startUs: 1.7e15 }))).toEqual(every(100_000));
    const keys = { startUs: 1.7e15, framesPerSecond: 25 };
    const recording = await rigWith(3, keys);
    expect(timesOf(recording)).toEqual(every(40_000));
    expect(rigFileOf(recording, { withFiles: true }).sensors.h264).toMatchObject({ files: "h264.mp4", ...keys });
  });

  it("is paired in order only with as many sweeps", async () => {
    expect(timesOf(await rigWith(48, {}))).toEqual(series(48, (at) => 1.7e15 + 5e5 + at * 1e6));
    const recording = await rigWith(47, {});
    expect(problemsOf(recording)).toContainEqual(expect.stringContaining("its 48 frames have no times"));
    expect(cameraOf(recording, "h264").frames.every(({ worldFromRig }) => worldFromRig === null)).toBe(true);
  });

  it.each([47, 49])("refuses a table of %i rows", async (rows) => {
    const recording = await rigWith(48, { times: "times.txt" }, table(rows));
    expect(problemsOf(recording)[0]).toContain(`it has ${rows} times for 48 frames of h264.mp4`);
    expect(cameraOf(recording, "h264").frames[0].worldFromRig).toBeNull();
  });

  it("gives its size to a lens without one", async () => {
    const lens = { model: "opencv-pinhole", fx: 100, fy: 100, cx: 66, cy: 37 };
    expect(cameraOf(await rigWith(3, { startUs: 1.7e15, lens }), "h264").lens).toMatchObject(VIDEO_SIZE);
  });

  it("is left out where it is no video, and the rest stays", async () => {
    const recording = await rigWith(3, {}, { "rig/h264.mp4": "#EXTM3U\nother.ts" });
    expect(problemsOf(recording)[0]).toBe("rig/h264.mp4: it is not an MP4 file");
    expect(recording.sensors.map(({ id }) => id)).toEqual(["lidar"]);
  });
});

it.skipIf(lacksFfmpeg())("an MP4 in a Sama folder is paired by position", async () => {
  const images = { "s/camera_front/000010_rgb.png": undefined, "s/camera_front/000011_rgb.png": undefined };
  const recording = await openFiles(scene({ ...images, "s/camera_front/drive.mp4": videoBytes("h264-edited") }));
  expect(problemsOf(recording)).toEqual([expect.stringContaining("drive.mp4 has 43 frames, and the scene has 2")]);
  const { frames, lens } = cameraOf(recording, "front");
  expect(lens).toMatchObject(VIDEO_SIZE);
  expect(frames.map(({ endUs }) => endUs)).toEqual(cameraOf(recording, "pointcloud").frames.map(({ endUs }) => endUs));
  expect(numberShown(await loadRgba(recording, frames[1].stored))).toBe(6);
});
