import { afterEach, beforeEach, describe, expect, it, vi } from "vitest";
import { camera, lidar, pinhole, recordingOf } from "../testing/madeUp";
import { Engine } from "./engine";
import type { Job } from "./jobs";
import { failed, type Outcome } from "./outcome";
import type { Runner } from "./pool";

const job = (meshId: string) => ({ kind: "mesh", meshId }) as const;
const MEGABYTE = 1 << 20;
const DOWN = failed({ message: "the host is down", cause: "network" });

/** An engine on a runner with a few places, whose jobs end when the test says so. */
function setUp(places = 2, budgetBytes?: number) {
  const active = new Map<string, { resolve(outcome: Outcome<unknown>): void; reject(error: Error): void }>();
  const cancelled: typeof active = new Map();
  const runner: Runner = {
    onReady: () => {},
    start({ job: started }, force) {
      if (active.size >= state.places && !force) return undefined;
      const { meshId } = started as Job<"mesh">;
      const outcome = new Promise<Outcome<unknown>>((resolve, reject) => active.set(meshId, { resolve, reject }));
      const cancel = () => {
        for (const [id, ends] of active) if (id === meshId && active.delete(id)) cancelled.set(id, ends);
      };
      return { outcome, cancel };
    },
  };
  const state = { places, failures: [] as string[] };
  const engine = new Engine(
    runner,
    { onChange: (failures) => Object.assign(state, { failures: [...failures] }) },
    budgetBytes,
  );
  async function end(
    id: string,
    outcome: Outcome<unknown> | Error = { value: new Uint8Array(MEGABYTE) },
    from = active,
  ) {
    const ends = from.get(id);
    if (!ends) throw new Error(`${id} is not running`);
    from.delete(id);
    if (outcome instanceof Error) ends.reject(outcome);
    else ends.resolve(outcome);
    await vi.advanceTimersByTimeAsync(0);
  }
  const demand = (ids: string) => engine.demand([...ids].map(job));
  const cached = () => engine.cached("mesh").map(({ meshId }) => meshId);
  return { engine, runner, state, cancelled, end, demand, cached, running: () => [...active.keys()].join("") };
}

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

describe("demands", () => {
  it("run in order as places come free, and only once", async () => {
    const { engine, demand, end, running } = setUp();
    demand("abac");
    expect(running()).toBe("ab");
    await end("b", { value: 7 });
    demand("bca");
    expect(running()).toBe("ac");
    expect([engine.outcome(job("a")), engine.outcome(job("b"))]).toEqual([undefined, { value: 7 }]);
    expect(engine.started).toEqual({ mesh: 3 });
  });

  it("wait for the workers", () => {
    const { runner, state, demand, running } = setUp(0);
    demand("a");
    state.places = 1;
    runner.onReady();
    expect(running()).toBe("a");
  });

  it("cancel what came before, whose late result is never taken for a newer run's", async () => {
    const { engine, cancelled, demand, end, running } = setUp();
    demand("ab");
    demand("cb");
    expect(running()).toBe("bc");
    demand("a");
    await end("a", { error: "aborted" }, cancelled);
    expect(engine.outcome(job("a"))).toBeUndefined();
    await end("a", { value: 1 });
    expect(engine.outcome(job("a"))).toEqual({ value: 1 });
  });

  it("keep their results past the budget, while the least recently wanted go", async () => {
    const { demand, end, cached } = setUp(9, 2.5 * MEGABYTE);
    demand("abc");
    for (const id of "abc") await end(id);
    expect(cached()).toEqual(["a", "b", "c"]);
    demand("a");
    demand("d");
    await end("d");
    expect(cached()).toEqual(["a", "d"]);
  });

  it("start once the questions that filled the workers are answered", async () => {
    const { engine, demand, end, running, cached } = setUp(1);
    const answer = engine.ask(job("?"));
    demand("a");
    await end("?", { value: 5 });
    expect(await answer).toBe(5);
    expect(cached()).toEqual([]);
    expect(running()).toBe("a");
  });
});

it("gives the workers the memory of dropped sweeps, but not of one under lease", async () => {
  const sweeps = [0, 1, 2].map(() => ({ positions: new Float32Array(MEGABYTE) }));
  const taken: unknown[] = [];
  const runner: Runner = {
    onReady: () => {},
    start: ({ job }) => ({
      outcome: Promise.resolve({ value: sweeps[(job as Job<"sweep">).sweep.frame] }),
      cancel() {},
    }),
    takeBack: (_kind, buffers) => taken.push(...buffers),
  };
  const engine = new Engine(runner, { onChange() {} }, 5 * MEGABYTE);
  const leases = engine.leases();
  for (const frame of [0, 1, 2]) {
    const sweep = { sensorId: "lidar", frame, returnIndex: 0, motionCompensation: true };
    const jobs = [{ kind: "sweep", sweep, fields: [], step: 1 }];
    engine.demand(jobs);
    await vi.advanceTimersByTimeAsync(0);
    if (frame === 0) leases.keep(jobs);
  }
  expect(sweeps.map(({ positions }) => taken.includes(positions.buffer))).toEqual([false, true, false]);
  leases.keep([]);
  expect(sweeps.map(({ positions }) => taken.includes(positions.buffer))).toEqual([true, true, false]);
});

it("frees every bitmap and stops every timer when it is disposed of", async () => {
  class Bitmap {
    width = 1;
    height = 1;
    close = vi.fn();
  }
  vi.stubGlobal("ImageBitmap", Bitmap);
  const { engine, cancelled, demand, end, running } = setUp(9);
  const [leased, cached, late] = [new Bitmap(), new Bitmap(), new Bitmap()];
  demand("abcd");
  await end("a", { value: leased });
  await end("b", { value: cached });
  await end("c", DOWN);
  engine.leases().keep([job("a")]);
  engine.dispose();
  await end("d", { value: late }, cancelled);
  demand("e");
  vi.unstubAllGlobals();
  expect([leased, cached, late].map(({ close }) => close.mock.calls.length)).toEqual([1, 1, 1]);
  expect([vi.getTimerCount(), running()]).toEqual([0, ""]);
});

describe("a patch", () => {
  const sweep = { sensorId: "lidar", frame: 0, returnIndex: 0, motionCompensation: true };
  const picture = { cameraId: "camera", frame: 0, rectified: false };
  const JOBS = {
    sweep: { kind: "sweep", sweep },
    coloured: { kind: "sweep", sweep, cameraColours: {} },
    image: { kind: "image", picture },
    rectified: { kind: "image", picture: { ...picture, rectified: true } },
    points: { kind: "points", shot: picture, overlays: [{ sweep }] },
    figures: { kind: "figures", shot: picture },
    otherFigures: { kind: "figures", shot: { ...picture, cameraId: "other" } },
  };

  it.each([
    [{ kind: "clock", sensorId: "camera", offsetUs: 1 }, "coloured points figures"],
    [{ kind: "correction", sensorId: "lidar", rotationDeg: [1, 0, 0], shiftM: [0, 0, 0] }, "sweep coloured points"],
    [{ kind: "lens", sensorId: "camera", lens: pinhole(9) }, "coloured rectified points figures"],
    [{ kind: "cuboids", source: "mine", frame: "world", cuboids: [] }, "figures otherFigures"],
  ])("goes to the jobs that it affects, and no other runs again: %o", async (patch, affected) => {
    const start = vi.fn(() => ({ outcome: Promise.resolve({ value: 1 }), cancel() {} }));
    const engine = new Engine({ start }, { onChange() {} });
    engine.reset(recordingOf({ sensors: [lidar(), camera(), camera({ id: "other" })] }));
    for (const patches of [[], [patch], [{ ...patch }], []]) {
      engine.setPatches(patches);
      engine.demand(Object.values(JOBS));
      await vi.advanceTimersByTimeAsync(0);
    }
    const again = start.mock.calls.slice(Object.keys(JOBS).length).map(([{ job, patches }]) => [job, patches]);
    expect(again).toEqual(affected.split(" ").map((name) => [JOBS[name], [patch]]));
  });
});

describe("failures", () => {
  it("stand without being tried again, until another recording is opened", async () => {
    const { engine, state, demand, end, running, cached } = setUp();
    demand("a");
    await end("a", failed({ message: "cut short", cause: "recording" }));
    await vi.advanceTimersByTimeAsync(60_000);
    expect([state.failures, running(), cached()]).toEqual([["cut short"], "", []]);
    engine.reset();
    demand("a");
    await end("a");
    expect(state.failures).toEqual([]);
  });

  it("that may pass stay on show while they are tried again", async () => {
    const { engine, state, demand, end, running } = setUp();
    demand("a");
    await end("a", DOWN);
    expect(running()).toBe("");
    await vi.advanceTimersByTimeAsync(2000);
    expect([running(), engine.outcome(job("a"))]).toEqual(["a", DOWN]);
    await end("a");
    expect(state.failures).toEqual([]);
  });

  it.each([0, 2000])("that may pass are forgotten when the user moves on after %i ms", async (waitMs) => {
    const { state, demand, end } = setUp();
    demand("a");
    await end("a", DOWN);
    await vi.advanceTimersByTimeAsync(waitMs);
    demand("b");
    await vi.advanceTimersByTimeAsync(10_000);
    await end("b");
    expect(state.failures).toEqual([]);
  });

  it("with one message stand until the last of them has passed", async () => {
    const { state, demand, end } = setUp();
    demand("ab");
    for (const id of "ab") await end(id, DOWN);
    await vi.advanceTimersByTimeAsync(2000);
    await end("a");
    expect(state.failures).toEqual([DOWN.error]);
  });

  it("of the recording stay when the user moves on, and those of a request go and come with it", async () => {
    const { engine, state, demand, end, running } = setUp();
    const failures = [
      { message: "cut short", cause: "recording" },
      { message: "no pose", cause: "request" },
    ];
    demand("a");
    await end("a", { value: 1, failures });
    expect([state.failures, engine.failuresOf(job("a"))]).toEqual([0, 1].map(() => ["cut short", "no pose"]));
    demand("");
    expect(state.failures).toEqual(["cut short"]);
    demand("a");
    expect(running()).toBe("a");
  });

  it("of a worker are put down to the job only the third time", async () => {
    const { state, demand, end, running } = setUp();
    demand("a");
    for (const failures of [[], [], ["the worker died"]]) {
      await end("a", new Error("the worker died"));
      expect(state.failures).toEqual(failures);
    }
    expect(running()).toBe("");
  });
});
