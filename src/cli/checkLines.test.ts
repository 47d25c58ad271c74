import { expect, it } from "vitest";
import type { SequenceReport } from "../analysis/health/report";
import { reportLines } from "./checkLines";

const report: SequenceReport = {
  id: "drive",
  format: "kitti",
  findings: [
    { check: "fusion", status: "fail", sensor: "top", frame: 3, message: "Thick." },
    { check: "opening", status: "pass", message: "Opened." },
    { check: "checksums", status: "skipped", message: "None." },
    { check: "decoding", status: "pass", sensor: "top", message: "Sound." },
  ],
};
const ENDING = ["FAIL    fusion            top, frame 3: Thick.", "drive: 1 failed, 0 warnings, 2 passed, 1 skipped"];

it("lists every finding, with the alarms last", () => {
  expect(reportLines(report, "all")).toEqual([
    "pass    opening           Opened.",
    "skipped checksums         None.",
    "pass    decoding          top: Sound.",
    ...ENDING,
  ]);
});

it("folds the passes into one line, and nothing else", () => {
  expect(reportLines(report, "folded")).toEqual([
    "pass    2 findings; --verbose lists them",
    "skipped checksums         None.",
    ...ENDING,
  ]);
});
