import { createHash } from "node:crypto";
import { PNG } from "pngjs";
import { describe, expect, test } from "vitest";
import { completeRecording } from "../../formats/open";
import { identityPose, poseFromEuler, poseFromRotation, translationPose } from "../../geometry/pose";
import { dynamicEdge, staticEdge } from "../../geometry/poseGraph";
import { NetworkError } from "../../io/errors";
import { blobFile } from "../../io/file";
import { cuboidTable } from "../../recording/cuboids";
import { checkRecording } from "./check";
import { CHECKS, isAlarm } from "./finding";

const file = (path, content) => blobFile(path, new Blob([content]));
const png = (width, height) => PNG.sync.write(new PNG({ width, height }));
const range = (count) => Array.from({ length: count }, (_, at) => at);
const lens = { model: "pinhole", width: 8, height: 6, pixelCentre: 0.5, fx: 8, fy: 8, cx: 4, cy: 3 };

function camera(id, timesMs, more = {}) {
  const frames = timesMs.map((ms) => ({ startUs: ms * 1000, endUs: ms * 1000, stored: file(`${ms}.png`, png(8, 6)) }));
  return { kind: "camera", id, shutter: "global", masks: [], frames, poseFrame: "world", ...more };
}

async function findingsOf(check, draft, options) {
  const findings = await checkRecording(completeRecording({ sensors: [], ...draft }, "loose"), options);
  return findings.filter((finding) => finding.check === check);
}

const statusOf = async (check, draft) => (await findingsOf(check, draft)).map(({ status }) => status).join();
const tenHertz = range(10).map((at) => at * 100);

test("every check answers, with a reason, on a recording that has nothing", async () => {
  const findings = await checkRecording(completeRecording({ sensors: [] }, "loose"));
  expect(findings.filter(isAlarm)).toEqual([]);
  expect(findings.filter(({ message }) => /could not be run|NaN|undefined/.test(message))).toEqual([]);
  expect([...new Set(findings.map(({ check }) => check))]).toEqual(
    Object.keys(CHECKS).filter((check) => !/^(diagnosis|bag-)/.test(check)),
  );
});

test("a cancelled run rejects, and progress only rises", async () => {
  const recording = completeRecording({ sensors: [camera("a", tenHertz)] }, "loose");
  const shares = [];
  await checkRecording(recording, { progress: (_, done) => shares.push(done) });
  expect(shares).toEqual(shares.toSorted((a, b) => a - b));
  const controller = new AbortController();
  const progress = (message) => message.startsWith("Reading") && controller.abort();
  await expect(checkRecording(recording, { signal: controller.signal, progress })).rejects.toMatchObject({
    name: "AbortError",
  });
});

describe("time", () => {
  test("names a frame out of order, unless there is no clock", async () => {
    const sensors = [camera("a", [0, 100, 300, 200, 400])];
    expect(await findingsOf("frame-order", { sensors })).toMatchObject([{ status: "fail", sensor: "a", frame: 3 }]);
    expect(await statusOf("frame-order", { sensors, hasClock: false })).toBe("skipped");
    expect(await statusOf("frame-order", { sensors, independentFrames: true })).toBe("skipped");
  });

  test("wants a rolling shutter to start before it ends", async () => {
    const rolling = camera("rolling", tenHertz, { shutter: "top-to-bottom" });
    const swapped = camera("swapped", tenHertz);
    swapped.frames[4].startUs += 30_000;
    expect(await statusOf("frame-intervals", { sensors: [camera("global", tenHertz), rolling, swapped] })).toBe(
      "pass,warn,fail",
    );
  });

  test("counts dropped frames, and leaves a sensor without a rate alone", async () => {
    const sensors = [camera("a", tenHertz.toSpliced(4, 2)), camera("b", [0, 30, 190, 260, 700, 810, 850])];
    expect(await findingsOf("dropped-frames", { sensors })).toMatchObject([
      { status: "warn", frame: 3, measured: { missingFrames: 2 } },
      { status: "skipped" },
    ]);
  });

  test("measures offsets, and warns of another clock", async () => {
    const late = (id, ms) =>
      camera(
        id,
        tenHertz.map((time) => time + ms),
      );
    expect(
      await findingsOf("sensor-offsets", { sensors: [late("a", 0), late("b", 20), late("c", 18_000)] }),
    ).toMatchObject([
      { sensor: "b", status: "pass", measured: { offsetMs: 20 } },
      { sensor: "c", status: "warn" },
    ]);
  });
});

describe("values", () => {
  test("finds an image that is cut short among those that are only read", async () => {
    const damaged = camera("a", tenHertz);
    damaged.frames[6].stored = file("six.png", png(8, 6).subarray(0, 45));
    const [finding] = await findingsOf("decoding", { sensors: [damaged] });
    expect(finding).toMatchObject({ status: "fail", frame: 6, message: expect.stringContaining("six.png") });
  });

  test("tells resized images from those of another camera", async () => {
    const sensors = [lens, { ...lens, width: 16, height: 12 }, { ...lens, width: 16 }].map((each, at) =>
      camera(`${at}`, [0], { lens: each }),
    );
    expect(await statusOf("image-size", { sensors })).toBe("pass,warn,fail");
  });

  test("names the cameras without a mask, and one that is broken", async () => {
    const masked = (id, bytes) => camera(id, [0], { masks: [{ name: "ego", stored: file("ego.png", bytes) }] });
    expect(await statusOf("ego-mask", { sensors: [masked("a", png(4, 3)), camera("b", [0]), masked("c", "")] })).toBe(
      "pass,skipped,fail",
    );
  });

  test("compares checksums on request only", async () => {
    const md5 = createHash("md5").update("whole").digest("hex").toUpperCase();
    const checksums = [
      { md5, stored: file("good", "whole") },
      { md5, stored: file("bad", "whale") },
    ];
    expect(await statusOf("checksums", { checksums })).toBe("skipped");
    expect(await findingsOf("checksums", { checksums }, { checksums: true })).toMatchObject([
      { status: "fail", message: expect.stringMatching(/^bad has/) },
      { status: "pass" },
    ]);
  });
});

describe("poses", () => {
  const drive = (hertz, poseAt) => {
    const samples = range(4 * hertz).map((at) => ({
      timeUs: Math.round((at * 1e6) / hertz),
      pose: poseAt(at / hertz, at),
    }));
    return { poseEdges: [dynamicEdge("rig", "world", samples)] };
  };
  const wobble = (at) => Math.sin(at * 12.9898) * Math.cos(at * at);

  test("finds a loose sensor, a cycle, a scale and a mirror", async () => {
    const sensors = [camera("a", [0], { poseFrame: "elsewhere" })];
    expect(await findingsOf("pose-tree", { sensors })).toMatchObject([{ status: "fail", sensor: "a" }]);
    const twice = [staticEdge("a", "world", identityPose()), staticEdge("world", "a", identityPose())];
    expect(await statusOf("pose-tree", { poseEdges: twice })).toBe("fail");
    const poseEdges = [1.002, 1.1, -1].map((x) =>
      staticEdge(`${x}`, "world", poseFromRotation([x, 0, 0, 0, 1, 0, 0, 0, 1])),
    );
    expect(await statusOf("pose-rotations", { poseEdges })).toBe("warn,fail,fail");
  });

  test("names the first frame that the poses do not cover", async () => {
    const sensors = [camera("a", [1000, 2000, 3000, 5000], { poseFrame: "rig" })];
    expect(await findingsOf("pose-coverage", { sensors, ...drive(10, identityPose) })).toMatchObject([
      { status: "warn", frame: 3 },
    ]);
  });

  test.each([2, 10, 100])("at %d Hz, hard cornering with noise and jitter is no fault", async (hertz) => {
    const corner = (s, at) => {
      const turn = 0.4 * (s + 0.003 * wobble(at));
      return poseFromEuler(0.003 * wobble(at + 1), 0, turn, [
        50 * Math.sin(turn),
        50 - 50 * Math.cos(turn),
        0.01 * wobble(at + 2),
      ]);
    };
    expect(await statusOf("pose-continuity", drive(hertz, corner))).toBe("pass");
  });

  test.each([
    ["a step aside", (s) => translationPose([20 * s, s >= 2 ? -0.4 : 0, 0]), { jumpM: 0.4, timeUs: 2e6 }],
    ["a step ahead", (s) => translationPose([20 * s + (s >= 1 ? 1 : 0), 0, 0]), { jumpM: 1, timeUs: 1e6 }],
    ["one stray pose", (s, at) => translationPose([20 * s, 0, at === 30 ? 2 : 0]), { jumpM: 2 }],
    ["a step in heading", (s) => poseFromEuler(0, 0, s >= 3 ? Math.PI / 36 : 0, [20 * s, 0, 0]), { jumpDeg: 5 }],
  ])("measures %s, once", async (_, poseAt, measured) => {
    expect(await findingsOf("pose-continuity", drive(10, poseAt))).toMatchObject([{ status: "fail", measured }]);
  });

  test("finds an impossible acceleration that has no jump", async () => {
    const [finding] = await findingsOf(
      "pose-continuity",
      drive(100, (s) => translationPose([50 * Math.min(s, 2.5) ** 2 + 250 * Math.max(0, s - 2.5), 0, 0])),
    );
    expect(finding.measured.accelerationMS2).toBeCloseTo(100, 0);
  });
});

describe("cuboids", () => {
  const box = (trackId, ms, position, classId = "car") => ({
    trackId,
    classId,
    source: "labels",
    timeUs: ms * 1000,
    worldFromBox: translationPose(position),
    size: [4, 2, 2],
  });

  test("an empty box is an alarm where the lidar sees through it, and not where it is hidden", async () => {
    const wall = range(1600).map((at) => `20 ${(at % 40) / 4 - 5} ${Math.floor(at / 40) / 4 - 5}\n`);
    const frames = [{ startUs: 0, endUs: 0, stored: file("wall.xyz", wall.join("")) }];
    const withBoxAt = (x) => ({
      sensors: [{ kind: "lidar", id: "world", frames }],
      cuboids: cuboidTable([box("1", 0, [x, 0, 0])]),
    });
    expect(await findingsOf("cuboid-points", withBoxAt(21))).toMatchObject([
      { status: "pass", measured: { emptyBoxes: 0 } },
    ]);
    expect(await findingsOf("cuboid-points", withBoxAt(30))).toMatchObject([
      { status: "pass", measured: { emptyBoxes: 1 } },
    ]);
    expect(await findingsOf("cuboid-points", withBoxAt(10))).toMatchObject([
      { status: "warn", overlay: "cuboids", frame: 0 },
    ]);
  });

  test("finds an object that is labelled twice, and not a rider", async () => {
    const beside = (other) => ({ sensors: [camera("a", [0])], cuboids: cuboidTable([box("1", 0, [0, 0, 0]), other]) });
    expect(await statusOf("cuboid-overlap", beside(box("2", 0, [1, 0, 0])))).toBe("warn");
    expect(await statusOf("cuboid-overlap", beside(box("2", 0, [3.5, 0, 0])))).toBe("pass");
    expect(await statusOf("cuboid-overlap", beside(box("2", 0, [0, 0, 0.8], "rider")))).toBe("pass");
    expect(await statusOf("cuboid-overlap", beside({ ...box("2", 0, [0, 0, 0]), source: "detector" }))).toBe("pass");
  });

  test("finds a track that changes lanes in one frame, and not a fast one", async () => {
    const track = (asideM) => ({
      sensors: [camera("a", tenHertz)],
      cuboids: cuboidTable(tenHertz.map((ms) => box("1", ms, [ms * 0.05, ms >= 600 ? asideM : 0, 0]))),
    });
    expect(await statusOf("cuboid-tracks", track(0))).toBe("pass");
    expect(await findingsOf("cuboid-tracks", track(3.5))).toMatchObject([{ status: "warn", frame: 6 }]);
  });
});

describe("a failing network", () => {
  const fail = () => Promise.reject(new NetworkError("far.bin", "the host answers 503"));
  const stored = { path: "far.ply", source: { kind: "reader", reader: { size: fail, read: fail } } };
  const frames = [{ startUs: 0, endUs: 0, stored }];

  test.each([
    ["an image", { sensors: [camera("a", [0], { frames })] }],
    ["a sweep", { sensors: [{ kind: "lidar", id: "top", poseFrame: "world", frames }] }],
    ["a mask", { sensors: [camera("a", [0], { masks: [{ name: "ego", stored }] })] }],
    ["a checksum", { checksums: [{ md5: "0", stored }] }],
  ])("ends the run at %s, and is no finding", async (_, draft) => {
    await expect(findingsOf("decoding", draft, { checksums: true })).rejects.toMatchObject({ name: "NetworkError" });
  });
});
