import { afterEach, beforeEach, expect, it, vi } from "vitest";
import { completeRecording } from "../formats/open";
import { ViewerState } from "../state/viewerState";
import { fileOf } from "../testing/madeUp";
import { Director } from "./director";

const FRAME_MS = 16;

beforeEach(() => {
  vi.useFakeTimers();
  // A page has been open for a while when a recording arrives.
  vi.advanceTimersByTime(1000);
  vi.stubGlobal("requestAnimationFrame", (run) => setTimeout(run, FRAME_MS));
  vi.stubGlobal("cancelAnimationFrame", (id) => clearTimeout(id));
  vi.stubGlobal("navigator", { hardwareConcurrency: 2 });
});
afterEach(() => {
  vi.useRealTimers();
  vi.unstubAllGlobals();
});

const pass = (ms = 0) => vi.advanceTimersByTimeAsync(ms);
const sweep = (frame) => ({
  kind: "sweep",
  sweep: { sensorId: "lidar", frame, returnIndex: 0, motionCompensation: true },
  fields: [],
  step: 1,
});
const image = (frame) => ({ kind: "image", picture: { cameraId: "camera", frame, rectified: false }, minWidth: 1 });
const nameOf = (job) => `${job.kind} ${(job.sweep ?? job.picture).frame}`;

/** A director over 100 frames at 10 Hz, whose jobs take the time that the test gives them. */
async function directing({ remote = false, lacksGpu = false, jobMs = (_: string) => 10 } = {}) {
  const [started, cancelled, presented] = [[], [], []];
  const pool = {
    dispose() {},
    start({ job }) {
      const name = nameOf(job);
      started.push(name);
      const outcome = new Promise((resolve) => setTimeout(resolve, jobMs(name), { value: {} }));
      return { outcome, cancel: () => cancelled.push(name) };
    },
  };
  const viewer = new ViewerState(pool as never);
  const director = new Director(viewer, () => lacksGpu);
  const frames = Array.from({ length: 100 }, (_, at) => ({
    startUs: at * 1e5,
    endUs: at * 1e5,
    stored: fileOf("a", ""),
  }));
  const recording = completeRecording({ sensors: [{ kind: "lidar", id: "lidar", frames }] }, "loose");
  viewer.engine.reset(recording);
  viewer.session.setState({ recording, library: { data: remote ? ["https://host/"] : [] } as never });
  const needs = ({ frame }) => [image(frame), sweep(frame)];
  director.add({
    needs,
    present(moment) {
      const arrived = needs(moment).filter((job) => viewer.engine.outcome(job));
      presented.push(arrived.map(nameOf).join());
      return true;
    },
    report() {},
  });
  director.setStaged(recording);
  await pass();
  /** Lets the first picture and its prefetching finish, and forgets them. */
  const rest = async () => {
    director.timings.drawnAtMs = performance.now() + 1;
    await pass(5000);
    for (const list of [started, cancelled, presented]) list.length = 0;
  };
  return { viewer, director, started, cancelled, presented, rest };
}

it("gives a local recording's first sweep a head start, which ends when it is drawn", async () => {
  const { director, started } = await directing();
  await pass(300);
  expect(started).toEqual(["sweep 0"]);
  director.timings.drawnAtMs = performance.now();
  director.invalidate();
  await pass();
  expect(started).toEqual(["sweep 0", "image 0"]);
});

it("ends the head start after 700 ms where nothing is drawn", async () => {
  const { started } = await directing({ jobMs: () => 5000 });
  await pass(690);
  expect(started).toEqual(["sweep 0"]);
  await pass(20);
  expect(started).toEqual(["sweep 0", "image 0"]);
});

it("asks a host for everything at once, and for one frame ahead only", async () => {
  const { started } = await directing({ remote: true });
  expect(started).toEqual(["sweep 0", "image 0"]);
  await pass(2000);
  expect(started.slice(2)).toEqual(["sweep 1", "image 1"]);
});

it("prefetches the neighbours 120 ms after the picture is complete, and then idles", async () => {
  const { viewer, started, rest } = await directing();
  await rest();
  viewer.transport.seek(50);
  await pass(125);
  expect(started).toEqual(["sweep 50", "image 50"]);
  await pass(15);
  expect(started.filter((name) => name.startsWith("sweep"))).toEqual(["sweep 50", "sweep 51", "sweep 49", "sweep 52"]);
  await pass(1000);
  expect(vi.getTimerCount()).toBe(0);
});

it("lets the newest seek win, and starts nothing for seeks within one task", async () => {
  const { viewer, started, cancelled, rest } = await directing();
  await rest();
  for (const frame of [10, 20, 30]) viewer.transport.seek(frame);
  await pass(5);
  viewer.transport.seek(40);
  await pass();
  expect(started).toEqual(["sweep 30", "image 30", "sweep 40", "image 40"]);
  expect(cancelled).toEqual(["sweep 30", "image 30"]);
});

it.each([
  [200, ["", "image 50,sweep 50"]],
  [600, ["", "sweep 50", "image 50,sweep 50"]],
])("shows results together unless they are over 250 ms apart: an image after %i ms", async (imageMs, pictures) => {
  const { viewer, presented, rest } = await directing({ jobMs: (name) => (name === "image 50" ? imageMs : 10) });
  await rest();
  viewer.transport.seek(50);
  await pass(imageMs + 1);
  expect(presented).toEqual(pictures);
});

it("settles only when all is there, or when the viewer is disposed of", async () => {
  const { viewer, director, rest } = await directing({ jobMs: (name) => (name.startsWith("image") ? 400 : 10) });
  await rest();
  const settled = vi.fn();
  viewer.transport.seek(50);
  director.settled().then(settled);
  await pass(399);
  expect(settled).toHaveBeenCalledTimes(0);
  await pass(2);
  expect(settled).toHaveBeenCalledTimes(1);
  viewer.transport.seek(70);
  director.settled().then(settled);
  await pass();
  viewer.dispose();
  await pass();
  expect(settled).toHaveBeenCalledTimes(2);
});

it("plays every frame in time where loading keeps up", async () => {
  const { viewer, started, rest } = await directing();
  await rest();
  viewer.transport.setPlaying(true);
  await pass(3050);
  expect(viewer.moment.frame).toBe(30);
  for (let frame = 3; frame <= 30; frame++) expect(started).toContain(`sweep ${frame}`);
  expect(viewer.session.getState().skipping).toBe(false);
  expect(viewer.moment.thinning).toEqual({ overlays: 1, view: 1 });
});

it.each([
  [false, 1],
  [true, 3],
])("keeps time on a slow machine by skipping and thinning; without a GPU: %s", async (lacksGpu, view) => {
  const { viewer, rest } = await directing({ lacksGpu, jobMs: () => 900 });
  await rest();
  viewer.transport.setPlaying(true);
  await pass(8000);
  expect(viewer.moment.frame).toBeGreaterThan(68);
  expect(viewer.moment.frame).toBeLessThanOrEqual(80);
  expect(viewer.session.getState().skipping).toBe(true);
  expect(viewer.moment.thinning).toEqual({ overlays: 7, view });
  viewer.transport.setPlaying(false);
  expect(viewer.moment.thinning).toEqual({ overlays: 1, view: 1 });
});
