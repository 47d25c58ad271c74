import { PNG } from "pngjs";
import { describe, expect, it } from "vitest";
import { completeRecording } from "../../formats/open";
import { identityPose, poseFromEuler } from "../../geometry/pose";
import { blobFile } from "../../io/file";
import { cuboidTable } from "../../recording/cuboids";
import type { Camera, PointSensor, Recording } from "../../recording/model";
import { exportFile } from ".";
import { suggestedFileName } from "./fileName";
import { exportPoints } from "./points";
import type { Chunks, ExportRequest, PointsRequest } from "./request";

function plyFile(name: string, rows: string[]) {
  const properties = ["x", "y", "z", "nx", "ny", "nz"].map((property) => `property double ${property}\n`).join("");
  const header = `ply\nformat ascii 1.0\nelement vertex ${rows.length}\n${properties}end_header\n`;
  return blobFile(name, new Blob([header, ...rows.map((row) => `${row}\n`)]));
}

/** Red on the left and blue on the right. */
function twoColourImage() {
  const png = new PNG({ width: 20, height: 20 });
  for (let pixel = 0; pixel < 400; pixel++)
    png.data.set(pixel % 20 < 10 ? [255, 0, 0, 255] : [0, 0, 255, 255], pixel * 4);
  return blobFile("image.png", new Blob([new Uint8Array(PNG.sync.write(png))]));
}

/** A camera at the origin that looks along z, and a lidar that is there too after turning a quarter and moving 10 m. */
function scene(): Recording {
  const lidar: PointSensor = {
    id: "../lidar",
    kind: "lidar",
    frames: [
      { worldFromRig: poseFromEuler(0, 0, Math.PI / 2, [10, 0, 0]), rows: ["nan 0 0 0 0 1", "0 11 5 1 0 0"] },
      { worldFromRig: identityPose(), rows: ["2 0 5 1 0 0", "0 0 -5 0 0 1"] },
    ].map(({ worldFromRig, rows }, at) => ({
      startUs: at,
      endUs: at,
      worldFromRig,
      stored: plyFile(`${at}.ply`, rows),
    })),
  };
  const camera: Camera = {
    id: "front",
    kind: "camera",
    lens: { model: "pinhole", width: 20, height: 20, fx: 10, fy: 10, cx: 9.5, cy: 9.5, pixelCentre: 0 },
    shutter: "global",
    masks: [],
    frames: [{ startUs: 0, endUs: 0, worldFromRig: identityPose(), stored: twoColourImage() }],
  };
  const box = { trackId: "7", classId: "car", source: "truth", timeUs: 1, worldFromBox: identityPose() };
  const cuboids = cuboidTable([{ ...box, size: [2, 4, 6] }]);
  return completeRecording({ id: "drive", timeBaseUs: "1152921504606846976", sensors: [camera, lidar], cuboids }, "");
}

async function textOf(chunks: Chunks) {
  let text = "";
  for await (const chunk of chunks) text += new TextDecoder().decode(chunk);
  return text;
}

async function recordsOf(request: ExportRequest) {
  const [header, ...rows] = (await textOf(exportFile(scene(), request))).trim().split("\n");
  const numbers = (row: string) => row.split(",").map((cell) => Math.round(Number(cell) * 1e5) / 1e5 + 0);
  return [header, ...rows.map(numbers)];
}

const FUSED: PointsRequest = { kind: "points", format: "csv", frames: { first: 0, step: 1 } };

describe("exporting points", () => {
  it("fuses in the world, and keeps each point's stored index", async () => {
    expect(await recordsOf(FUSED)).toEqual([
      "index,x,y,z,normal_x,normal_y,normal_z,frame",
      [1, -1, 0, 5, 0, 1, 0, 0],
      [0, 2, 0, 5, 1, 0, 0, 1],
      [1, 0, 0, -5, 0, 0, 1, 1],
    ]);
  });

  it("fuses in the first frame's sensor space, with colours from where the points truly are", async () => {
    expect(await recordsOf({ ...FUSED, space: "sensor", cameraColours: true })).toEqual([
      "index,x,y,z,normal_x,normal_y,normal_z,red,green,blue,frame",
      [1, 0, 11, 5, 1, 0, 0, 255, 0, 0, 0],
      [0, 0, 8, 5, 0, -1, 0, 0, 0, 255, 1],
      [1, 0, 10, -5, 0, 0, 1, 56, 56, 56, 1],
    ]);
    const [, single] = await recordsOf({ ...FUSED, frames: 0, space: "sensor", cameraColours: true });
    expect(single).toEqual([1, 0, 11, 5, 1, 0, 0, 255, 0, 0]);
  });

  it("writes the same file when it has no memory to keep frames in", async () => {
    const request = { ...FUSED, cameraColours: true };
    expect(await textOf(exportPoints(scene(), request, {}, 0))).toBe(await textOf(exportPoints(scene(), request)));
  });

  it("reports rising progress, and throws when it is cancelled", async () => {
    const shares: unknown[] = [];
    await textOf(exportFile(scene(), FUSED, { progress: (_, done) => shares.push(done) }));
    expect(shares).toEqual([0, 0.25, 0.5, 0.75]);
    const controller = new AbortController();
    const chunks = exportFile(scene(), FUSED, { signal: controller.signal });
    await chunks.next();
    controller.abort();
    await expect(textOf(chunks)).rejects.toMatchObject({ name: "AbortError" });
  });

  it("does not fuse unrelated scenes", async () => {
    await expect(textOf(exportFile({ ...scene(), independentFrames: true }, FUSED))).rejects.toThrow("unrelated");
  });
});

it("states a projection in the calibration's own pixel convention", async () => {
  expect(await recordsOf({ kind: "projection", cameraId: "front", frame: 0 })).toEqual([
    "index,u,v,range",
    [1, 7.5, 9.5, 5.09902],
  ]);
});

it("gives a cuboid's time with every digit", async () => {
  const text = await textOf(exportFile(scene(), { kind: "cuboids", frame: 1 }));
  expect(text).toContain('"timestampUs": 1152921504606846977,');
  expect(JSON.parse(text)[0].corners).toContainEqual([-1, 2, 3]);
  expect(await textOf(exportFile(scene(), { kind: "cuboids", frame: 0 }))).toBe("[]\n");
});

it("suggests file names without folders, and an image's extension by its content", async () => {
  expect(suggestedFileName(scene(), FUSED, new Uint8Array())).toBe("drive_lidar_0-end.csv");
  const request: ExportRequest = { kind: "image", cameraId: "front", frame: 0 };
  const { value } = await exportFile(scene(), request).next();
  expect(suggestedFileName(scene(), request, value as Uint8Array)).toBe("drive_front_0.png");
});
