import { afterEach, beforeEach, expect, it, vi } from "vitest";
import { WHOLE_PICTURE } from "../../frames/picture/points";
import { identityPose } from "../../geometry/pose";
import { staticEdge } from "../../geometry/poseGraph";
import { npyFile } from "../../testing/cloudFiles";
import { camera, drive, fileOf, framesAt, lidar, lookingAhead, recordingOf } from "../../testing/madeUp";
import { JobRunner } from "./jobRunner";

const { signal } = new AbortController();
const idOf = (frame) => ({ sensorId: "lidar", frame, returnIndex: 0, motionCompensation: true });
const shift = (sensorId, shiftM) => ({ kind: "correction", sensorId, rotationDeg: [0, 0, 0], shiftM });
const early = { kind: "clock", sensorId: "camera", offsetUs: -5000 };
const SHOT = { cameraId: "camera", frame: 0, rectified: false, mode: "rolling-shutter" };

/** A rig that stands still from time 0. Every point of its sweeps is 10 m ahead. Frame 12 is an empty file. */
function runnerOf(points) {
  const xyz = new Float32Array(3 * points);
  for (let at = 0; at < xyz.length; at += 3) xyz[at] = 10;
  const stored = fileOf("a.npy", npyFile("'<f4'", `(${points}, 3)`, new Uint8Array(xyz.buffer)));
  const frames = framesAt([...Array(13).keys()]).map((frame, at) => (at < 12 ? { ...frame, stored } : frame));
  const mounts = [staticEdge("lidar", "rig", identityPose()), staticEdge("camera", "rig", lookingAhead())];
  const poseEdges = [drive(2, 1e6, identityPose), ...mounts];
  return new JobRunner(recordingOf({ sensors: [lidar({ frames }), camera()], poseEdges, rigFrame: "rig" }));
}

const load = (runner, frame, patches = []) =>
  runner.contextFor(patches, signal).run((context) => context.sweep(idOf(frame), []));

beforeEach(() => {
  vi.stubGlobal("ImageData", class {});
  vi.stubGlobal("createImageBitmap", async () => ({}));
});
afterEach(() => void vi.unstubAllGlobals());

it("keeps for a stalled job the sweep that it holds, and nothing else beyond the budget", async () => {
  const runner = runnerOf(600_000);
  const inMemory = (sweeps) => sweeps.flatMap(({ positions }, frame) => (positions.length > 0 ? frame : []));
  const sweeps = await runner.contextFor([], signal).run(async (stalled) => {
    const loaded = [await stalled.sweep(idOf(0), [])];
    for (let frame = 1; frame < 11; frame++) loaded.push(await load(runner, frame));
    // Each has 9.6 MB of positions and ranges, and the budget is 24 MB.
    expect(inMemory(loaded)).toEqual([0, 10]);
    expect(loaded[0].positions[1_799_997]).toBe(10);
    return loaded;
  });
  expect(inMemory([...sweeps, await load(runner, 11)])).toEqual([10, 11]);
});

it("projects with the patches of both sensors, and decodes a sweep again only for its own", async () => {
  const runner = runnerOf(1);
  const column = (patches) =>
    runner.contextFor(patches, signal).run(async (context) => {
      const [projected] = await context.projected(SHOT, { sweep: idOf(0), hideOccluded: false }, 1);
      const { value } = await runner.run({ kind: "pointFacts", point: { sweep: idOf(0), index: 0 } }, patches, signal);
      return [Math.round(projected.uvRange[0]), value.position[1]];
    });
  // A metre at 10 m is 50 pixels. The lidar's y is to the left, and the camera's x to the right.
  expect(await column([])).toEqual([320, 0]);
  expect(await column([shift("lidar", [0, 1, 0])])).toEqual([270, 1]);
  expect(await column([shift("camera", [-1, 0, 0])])).toEqual([370, 0]);
  expect(await load(runner, 0, [shift("camera", [2, 0, 0])])).toBe(await load(runner, 0));
});

it("tells the failures that come from a patch from those of the recording", async () => {
  const style = { colour: "range", rangeCycleM: 50, heightsM: [0, 1], size: 1 };
  const overlays = [0, 12].map((frame) => ({ sweep: idOf(frame), style, hideOccluded: false }));
  const job = { kind: "points", shot: SHOT, overlays, region: WHOLE_PICTURE, width: 8, height: 6, step: 1 };
  expect((await runnerOf(1).run(job, [early], signal)).failures).toEqual([
    { message: "camera: frame 0 has no pose", cause: "request" },
    { message: "unread: the file is empty", cause: "recording" },
  ]);
});
