import { expect, test } from "vitest";
import { formatFlags, merged, parseFlags } from "./flagFile";

const onBox = { sensor: "top", frame: 7, source: "labels", trackId: "__proto__", classId: "car", note: "flipped" };
const onFrame = { sensor: "top", frame: 2, note: "" };

test("a list of version 1 is read, and written as it was", () => {
  const file = { rigscopeFlags: 1, recording: "drive", flags: [onFrame, onBox] };
  expect(JSON.parse(formatFlags(parseFlags(JSON.stringify(file))))).toEqual(file);
});

test.each([
  [{ rigscopeFlags: 2, recording: "a", flags: [] }, "newer Rigscope"],
  [null, "not a list of flags"],
  [{ rigscopeFlags: 1, recording: "a", flags: [onBox, { ...onFrame, frame: -1 }] }, "flag 2 names no"],
  [{ rigscopeFlags: 1, recording: "a", flags: [{ ...onBox, note: {} }] }, "flag 1 has a damaged"],
])("%j is refused", (file, reason) => {
  expect(() => parseFlags(JSON.stringify(file))).toThrow(reason);
});

test("merging loses no note, and merging again adds none", () => {
  const other = { ...onBox, note: "not flipped" };
  const both = merged([onBox], [other, onFrame]);
  expect(both).toEqual([onFrame, { ...onBox, note: "flipped\nnot flipped" }]);
  expect(merged(both, [other, onBox, ...both])).toEqual(both);
});
