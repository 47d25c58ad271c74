import { afterEach, describe, expect, it, vi } from "vitest";
import { checkRecording } from "../../../analysis/health/check";
import { loadRgba } from "../../../frames/stored";
import { cameraInfo, drive } from "../../../testing/bags/messages";
import { mcapOf, microseconds } from "../../../testing/bags/writers";
import { cameraOf, gap, openFiles, openPaths, pixelsOf } from "../../../testing/recordings";
import { dataPath, lacksData, readAnswers } from "../../../testing/referenceData";
import {
  colourError,
  compressedVideo,
  FFMPEG_PACKET,
  ffmpegPackets,
  lacksFfmpeg,
  numberShown,
  packetsOf,
  VIDEO_SIZE,
} from "../../../testing/videos";

const TOPIC = "/cam/video";
const noFfmpeg = lacksFfmpeg();

async function open(entries, options = {}, choices = {}) {
  const bag = await mcapOf([cameraInfo(VIDEO_SIZE), ...entries], { definitions: FFMPEG_PACKET, ...options });
  return openFiles({ "a.mcap": bag }, choices);
}

const problemsOf = ({ problems }) => problems.map(({ message }) => message);

/** What the frames at these tenths of a second show, or why they cannot. */
async function shownAt(recording, tenths) {
  const seen = [];
  for (const tenth of tenths) {
    const { stored } = cameraOf(recording, TOPIC).frames.find(({ endUs }) => endUs === microseconds(tenth / 10));
    const checked = (image) => (colourError(image) <= 4 ? numberShown(image) : "wrong colours");
    seen.push(await loadRgba(recording, stored).then(checked, ({ message }) => message));
  }
  return seen;
}

afterEach(() => vi.unstubAllEnvs());

describe.skipIf(noFfmpeg)("video in bags", () => {
  it.each([
    ["h264", "h264", "protobuf", compressedVideo],
    ["vp9", "vp9", "ros1", compressedVideo],
    ["av1-10bit", "av1", "json", compressedVideo],
    ["h265", "hevc_nvenc", "cdr", ffmpegPackets],
    ["h264-open", "h264;yuv420p;bgr8", "cdr", ffmpegPackets],
  ])("%s as %s in %s shows each frame at its stamp", async (name, format, encoding, entriesOf) => {
    const entries = entriesOf(TOPIC, format, (await packetsOf(name)).packets);
    const recording = await openFiles({
      "a.mcap": await mcapOf(entries, { encoding, definitions: FFMPEG_PACKET, zstd: true, chunkSize: 1000 }),
    });
    expect(problemsOf(recording)).toEqual([expect.stringContaining("no CameraInfo")]);
    expect(recording.bag.timings[0].backwards).toBe(0);
    expect(await shownAt(recording, [47, 10, 11, 12, 1])).toEqual([47, 10, 11, 12, 1]);
  });

  it("orders B-frames by their headers where the times are those of sending", async () => {
    const { packets } = await packetsOf("h265");
    expect(await shownAt(await open(compressedVideo(TOPIC, "h265", packets, true)), [1, 4, 9])).toEqual([1, 4, 9]);
    const logged = await open(compressedVideo(TOPIC, "h265", packets), {}, { time: "log" });
    expect(await shownAt(logged, [5, 8, 13])).toEqual([1, 4, 9]);
  });

  it.each(["h264-open", "h265"])(
    "%s that starts between key frames shows no other frame for the first",
    async (name) => {
      const recording = await open(compressedVideo(TOPIC, name, (await packetsOf(name)).packets.slice(5)));
      expect(problemsOf(recording)).toEqual([expect.stringContaining("so its first 7 frames cannot be shown")]);
      const refusal = expect.stringMatching(/^a.mcap, \/cam\/video: the video starts between two key frames/);
      expect(await shownAt(recording, [12, 11, 5, 21])).toEqual([12, refusal, refusal, 21]);
      const findings = await checkRecording(recording);
      expect(findings.find(({ check, sensor }) => check === "decoding" && sensor === TOPIC).status).toBe("pass");
    },
  );

  it.each(["h264-open", "h265"])("%s refuses the frames that build on a lost message", async (name) => {
    const packets = (await packetsOf(name)).packets.filter(({ number }) => number !== 4);
    const recording = await open(compressedVideo(TOPIC, name, packets));
    expect(problemsOf(recording)).toEqual([expect.stringContaining("missing, so 10 frames that build on them")]);
    const refusal = expect.stringContaining("a part of the video is missing");
    expect(await shownAt(recording, [0, 2, 8, 11, 12])).toEqual([0, refusal, refusal, refusal, 12]);
  });

  it("takes parameter sets that come once, in a message of their own", async () => {
    const { packets, parameterSets } = await packetsOf("h264");
    const bare = packets.map(({ number, data }) => ({
      number,
      data: data.slice(number % 12 ? 0 : parameterSets.length),
    }));
    const recording = await open(compressedVideo(TOPIC, "h264", [{ number: 0, data: parameterSets }, ...bare]));
    expect(cameraOf(recording, TOPIC).frames).toHaveLength(48);
    expect(await shownAt(recording, [30, 0])).toEqual([30, 0]);
  });
});

it("names a codec that is not read, and keeps the rest", async () => {
  const recording = await open([...drive(), ...ffmpegPackets(TOPIC, "mpeg4", (await packetsOf("vp9")).packets)]);
  expect(problemsOf(recording)).toContainEqual(expect.stringMatching(/48 of its messages .*its codec is "mpeg4"/));
  expect(recording.sensors).toHaveLength(2);
});

describe.skipIf(lacksData("real/ros"))("kitti-foxglove-h264", () => {
  const openKitti = () => openPaths(dataPath("real/ros/kitti-foxglove-h264/data"));
  const answers = () => readAnswers("real/ros/kitti-foxglove-h264/expected.json");

  it("projects without a decoder, and Health skips what needs one", async () => {
    vi.stubEnv("RIGSCOPE_FFMPEG", "/nowhere/ffmpeg");
    const recording = await openKitti();
    expect(recording.problems).toEqual([]);
    expect(recording.sensors.map(({ id, kind, frames }) => ({ id, kind, frames: frames.length }))).toEqual(
      answers().sensors,
    );
    for (const { camera, frame, stampNs, sensor, count, index, uv, range, width, height } of answers().projections) {
      const { frames, video } = cameraOf(recording, camera);
      expect([frames[frame].startUs, video]).toEqual([
        Number(BigInt(stampNs) / 1000n),
        { codec: "H.264", width, height },
      ]);
      const pixels = await pixelsOf(recording, camera, frame, sensor);
      expect(Math.abs(pixels.size / count - 1)).toBeLessThan(0.01);
      for (const [at, point] of index.entries()) {
        expect(gap(pixels.get(point), uv[at])).toBeLessThan(0.25);
        expect(Math.abs(pixels.get(point)[2] - range[at])).toBeLessThan(0.002);
      }
    }
    const findings = (await checkRecording(recording)).filter(({ sensor }) => sensor === "/color_left/video");
    const lacking = { status: "skipped", message: expect.stringContaining("need the program ffmpeg") };
    for (const check of ["decoding", "camera-alignment"])
      expect(findings.find((one) => one.check === check)).toMatchObject(lacking);
    expect(findings.find(({ check }) => check === "image-size").status).toBe("pass");
  });

  it.skipIf(noFfmpeg)("has the colours from before encoding", async () => {
    const recording = await openKitti();
    for (const { camera, frame, width, height, meanRgb } of answers().projections) {
      const image = await loadRgba(recording, cameraOf(recording, camera).frames[frame].stored);
      expect(image).toMatchObject({ width, height });
      const sums = [0, 0, 0, 0];
      for (let at = 0; at < image.data.length; at++) sums[at & 3] += image.data[at] / (width * height);
      expect(gap(sums, meanRgb)).toBeLessThan(3);
    }
  });
});
