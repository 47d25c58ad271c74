import { readdirSync, readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { decodeFloatRows } from "../../codecs/clouds/floatRows";
import { discover } from "../../formats/discover";
import { openRecording } from "../../formats/open";
import { loadStoredPoints } from "../../frames/sweep";
import { openDiskPath } from "../../io/disk";
import { openPaths } from "../../testing/recordings";
import { dataPath, lacksData } from "../../testing/referenceData";
import { checkRecording } from "./check";
import { scramblingOf } from "./scrambling";

const FIVE_WIDE = new Uint8Array(readFileSync(dataPath("cases/kitti-five-columns/training/velodyne/000000.bin")));
const NAMES = ["x", "y", "z", "intensity", "a", "b", "c"];

function readAs(bytes: Uint8Array, width: number) {
  return scramblingOf(
    decodeFloatRows(bytes.subarray(0, bytes.length - (bytes.length % (4 * width))), NAMES.slice(0, width)),
  );
}

it("notices rows of the wrong width or type", () => {
  expect(readAs(FIVE_WIDE, 5)).toBeUndefined();
  for (const width of [3, 4, 6, 7]) expect(readAs(FIVE_WIDE, width)).toMatch(new RegExp(`rows of ${width} .* every 5`));
  const doubles = new Float64Array(new Float32Array(FIVE_WIDE.buffer));
  expect(readAs(new Uint8Array(doubles.buffer), 4)).toMatch(/float64/);
});

it("fails the check where the width is set wrongly", async () => {
  const recording = await openPaths(dataPath("cases/nuscenes-four-columns"), { width: "5" });
  const findings = await checkRecording(recording);
  expect(findings.find(({ check }) => check === "decoding")).toMatchObject({
    status: "fail",
    message: expect.stringMatching(/scrambled.*rows of 5 .* every 4/),
  });
});

it.skipIf(lacksData("real"))("raises no alarm on real points", { timeout: 120_000 }, async () => {
  const alarms: string[] = [];
  let checked = 0;
  for (const group of readdirSync(dataPath("real"), { withFileTypes: true }).filter((entry) => entry.isDirectory())) {
    for (const sample of readdirSync(dataPath("real", group.name))) {
      // Some samples are in formats that are not read.
      const { recording } = await discover([await openDiskPath(dataPath("real", group.name, sample))])
        .then(openRecording)
        .catch(() => ({ recording: undefined }));
      for (const sensor of recording?.sensors ?? []) {
        if (sensor.kind === "camera" || sensor.depth) continue;
        for (const frame of sensor.frames.slice(0, 3)) {
          const points = await loadStoredPoints(recording, sensor, frame, { returnIndex: 0, fields: [] });
          checked++;
          if (scramblingOf(points) || points.warnings?.some((text) => text.includes("rows of")))
            alarms.push(`${sample} ${sensor.id}`);
        }
      }
    }
  }
  expect(alarms).toEqual([]);
  expect(checked).toBeGreaterThan(60);
});
