import { expect, it, vi } from "vitest";
import { Pool } from "./pool";

vi.stubGlobal("navigator", { hardwareConcurrency: 2 });

const worker = vi.hoisted(() => ({ report: (_message: string) => {} }));

vi.mock("./workerLink", () => ({
  WorkerLink: class {
    alive = true;
    adoptFrom = async () => {};
    stop = () => Object.assign(this, { alive: false });
    call = async (use) =>
      use({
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
