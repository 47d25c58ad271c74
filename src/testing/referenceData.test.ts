import { existsSync } from "node:fs";
import { join } from "node:path";
import { afterEach, expect, it, vi } from "vitest";
import { writeFolder } from "./referenceData";

afterEach(() => void vi.unstubAllEnvs());

function withOutsideData(folder: string) {
  vi.stubEnv("RIGSCOPE_TEST_DATA", folder);
  vi.resetModules();
  return import("./referenceData");
}

it("finds the simulated samples in a fresh clone, and skips the real ones", async () => {
  const { dataPath, lacksData } = await withOutsideData(join(writeFolder(), "absent"));
  for (const path of ["ncore/street/street.json", "ncore/answers/lenses.json", "ncore/edge-cases"]) {
    expect([lacksData(path), existsSync(dataPath(path))]).toEqual([false, true]);
  }
  vi.spyOn(console, "warn").mockImplementationOnce(() => {});
  expect(lacksData("real", "dgp")).toBe(true);
});

it("does not skip a sample that the outside folder lacks", async () => {
  const folder = writeFolder();
  const { dataPath, lacksData } = await withOutsideData(folder);
  expect([lacksData("real", "dgp"), dataPath("real", "dgp")]).toEqual([false, join(folder, "real", "dgp")]);
});
