import { expect, it, vi } from "vitest";
import { Pool } from "./pool";

vi.stubGlobal("navigator", { hardwareConcurrency: 2 });

const worker = vi.hoisted(() => ({ report: (_message: string) => {}, all: [] }));

vi.mock("./workerLink", () => ({
  WorkerLink: class {
    alive = true;
    hostWaits = [];
    constructor() {
      worker.all.push(this);
    }
    adoptFrom = async () => {};
    stop = () => Object.assign(this, { alive: false });
    call = async (use) =>
      use({
        preload() {},
        runTask(_name, _args, _patches, report) {
          worker.report = report;
          report("in time");
          return "result";
        },
      });
  },
}));

it("drops a task's report that arrives after its result, which would leave it under way for good", async () => {
  const pool = new Pool();
  pool.adopt({ alive: true });
  const reports = [];
  expect(await pool.runTask("export", {}, (text) => reports.push(text), new AbortController().signal)).toBe("result");
  worker.report("late");
  expect(reports).toEqual(["in time"]);
});

it("ends its members, openers and task workers when it is disposed of, and starts no more", () => {
  worker.all = [];
  const pool = new Pool();
  pool.prepareOpener("ncore");
  pool.adopt(pool.createOpener({ kind: "urls", urls: [] }).link);
  pool.prepareOpener("ncore");
  pool.runTask("health", {}, () => {}, new AbortController().signal);
  expect(worker.all.filter(({ alive }) => alive)).toHaveLength(5);
  pool.dispose();
  pool.prepare();
  expect(worker.all.filter(({ alive }) => alive)).toEqual([]);
});

it("reports the longest wait that each host has asked of any worker", () => {
  worker.all = [];
  const pool = new Pool();
  pool.onWaits = vi.fn();
  pool.prepare();
  const [short, long, other] = [
    { host: "a", untilMs: 1 },
    { host: "a", untilMs: 9 },
    { host: "b", untilMs: 5 },
  ];
  worker.all[0].hostWaits = [long];
  worker.all[1].hostWaits = [short, other];
  worker.all[1].onHostWaits();
  expect(pool.onWaits).toHaveBeenLastCalledWith([long, other]);
});
