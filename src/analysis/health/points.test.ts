import { describe, expect, test } from "vitest";
import { readNumbers } from "../../codecs/containers/zarr/array";
import { blobFile } from "../../io/file";
import { withSensors } from "../../testing/plantedFaults";
import { openPaths } from "../../testing/recordings";
import { dataPath, lacksData, writeFolder } from "../../testing/referenceData";
import { checkRecording } from "./check";
import { isAlarm } from "./finding";

test("a later frame with a line that is not numbers is a warning that names its file", async () => {
  const rows = Array.from({ length: 20 }, (_, at) => `${at} 1 2\n`).join("");
  const folder = writeFolder({ "000.xyz": rows, "001.xyz": rows, "002.xyz": `${rows}1 oops 3\n${rows}` });
  const findings = await checkRecording(await openPaths(folder));
  expect(findings.filter(({ check }) => check === "decoding")).toMatchObject([
    { status: "warn", frame: 2, message: expect.stringContaining("002.xyz") },
  ]);
});

describe.skipIf(lacksData("ncore", "street"))("a sweep of the street", () => {
  async function alarmsWith(change) {
    const recording = withSensors(await openPaths(dataPath("ncore", "street")), "lidar_top_360fov");
    const [frame] = recording.sensors[0].frames;
    recording.sensors = [{ ...recording.sensors[0], frames: [{ ...frame, ...(await change(frame)) }] }];
    return (await checkRecording(recording)).filter(isAlarm).map(({ check, status }) => `${status} ${check}`);
  }

  test("with a frame that ends too early has rays outside it", async () => {
    expect(await alarmsWith(({ endUs }) => ({ endUs: endUs - 30_000 }))).toContain("fail ray-times");
  });

  test("with directions of twice the length is not of unit length", async () => {
    const doubled = async ({ stored, stored: { spec } }) => {
      const values = Float32Array.from(await readNumbers(spec.direction), (value) => 2 * value);
      const chunks = [blobFile("direction", new Blob([values]))];
      const direction = { ...spec.direction, type: "float32", chunkShape: spec.direction.shape, codecs: [], chunks };
      return { stored: { ...stored, spec: { ...spec, direction } } };
    };
    expect(await alarmsWith(doubled)).toContain("fail unit-directions");
  });

  test("with distances for intensities leaves 0..1", async () => {
    const swapped = ({ stored }) => ({
      stored: { ...stored, spec: { ...stored.spec, intensity: stored.spec.distance } },
    });
    expect(await alarmsWith(swapped)).toEqual(["fail intensity"]);
  });
});
