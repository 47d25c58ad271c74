import fc from "fast-check";
import { expect } from "vitest";
import { nameOf } from "../frames/stored";
import type { Recording } from "../recording/model";
import { FUZZ, FUZZ_RUNS, mutations } from "./fuzz";
import { decodeFrame, openFiles } from "./recordings";

/** Each sensor's files, and what the first of them decodes to. */
async function contentsOf(recording: Recording, ids: string[]) {
  const contents = recording.sensors
    .filter(({ id }) => ids.includes(id))
    .map(async (sensor) => ({
      id: sensor.id,
      files: sensor.frames.map(({ stored }) => nameOf(stored)).sort(),
      first: await decodeFrame(recording, sensor, 0),
    }));
  return Promise.all(contents);
}

/**
 * Whatever happens to one of its files, a recording opens, no problem on its list is a crash in disguise, and its
 * sensors keep their frames and their data. `dependents` are the sensors that cannot do without that file, such as one whose frames it lists.
 */
export async function expectSurvivesDamage(
  files: Record<string, string | Uint8Array>,
  path: string,
  dependents: string[] = [],
) {
  const intact = await openFiles(files);
  const others = intact.sensors.map(({ id }) => id).filter((id) => !dependents.includes(id));
  const expected = await contentsOf(intact, others);
  expect(expected).not.toEqual([]);
  const property = fc.asyncProperty(mutations([files[path]]), async (bytes) => {
    const recording = await openFiles({ ...files, [path]: bytes });
    for (const { message } of recording.problems)
      expect(message).not.toMatch(/Cannot (read|convert)|is not (a function|iterable)|Invalid \w+ length/);
    expect(await contentsOf(recording, others)).toEqual(expected);
  });
  // Each run opens a whole recording.
  await fc.assert(property, { ...FUZZ, numRuns: Math.ceil(FUZZ_RUNS / 5) });
}
