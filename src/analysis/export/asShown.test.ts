import { PCDLoader } from "three/addons/loaders/PCDLoader.js";
import { PLYLoader } from "three/addons/loaders/PLYLoader.js";
import { describe, expect, it } from "vitest";
import { identityPose } from "../../geometry/pose";
import { cuboidTable } from "../../recording/cuboids";
import { applyPatches } from "../../recording/patches";
import { camera, cuboid, fileOf, framesAt, lidar, recordingOf } from "../../testing/madeUp";
import { gap } from "../../testing/recordings";
import { exportBlob } from "./blob";
import type { ExportRequest } from "./request";

const ply = (rows: string[]) =>
  `ply\nformat ascii 1.0\nelement vertex ${rows.length}\nproperty float x\nproperty float y\nproperty float z\nend_header\n${rows.join("\n")}\n`;

/** A car that is at x = 0, 10 and 20 in three sweeps, each of which sees its nose and a post. */
function drive(id = "lidar") {
  const times = [0, 100, 200];
  const frames = framesAt(times).map((frame, at) => ({
    ...frame,
    stored: fileOf(`${at}.ply`, ply([`${10 * at + 2} 0 1`, "5 8 1"])),
  }));
  const boxes = times.flatMap((timeUs) => [
    cuboid(timeUs, [timeUs / 10, 0, 0.75]),
    cuboid(timeUs, [0, 50, 0], { trackId: "walker", classId: "person" }),
    cuboid(timeUs, [0, 90, 0], { trackId: "guess", source: "detector" }),
  ]);
  const poseEdges = [id, "camera"].map((source) => ({
    kind: "static" as const,
    source,
    target: "world",
    targetFromSource: identityPose(),
  }));
  return recordingOf({
    poseEdges,
    sensors: [lidar({ id, frames }), camera({ frames: framesAt([140]) })],
    cuboids: cuboidTable(boxes),
  });
}

const textOf = async (request: ExportRequest) => (await exportBlob(drive(), request, {})).content.text();

it.each(["world", "sensor"] as const)("carries fused points with their cuboids, in %s space", async (space) => {
  const fused = { kind: "points", format: "csv", frames: { first: 0, step: 1 }, space } as const;
  const xOf = (csv: string) =>
    csv
      .trim()
      .split("\n")
      .slice(1)
      .map((row) => Number(Number(row.split(",")[1]).toFixed(4)));
  expect(xOf(await textOf(fused))).toEqual([2, 5, 12, 5, 22, 5]);
  const carry = { source: "labels", referenceId: "camera", frame: 0 };
  expect(xOf(await textOf({ ...fused, carry }))).toEqual([16, 5, 16, 5, 16, 5]);
});

it("gives the cuboids that are shown, where they are at the reference sensor's time", async () => {
  const shown = { sources: ["labels"], hiddenClasses: ["person"] };
  const boxes = JSON.parse(await textOf({ kind: "cuboids", sensorId: "camera", frame: 0, shown }));
  expect(boxes).toHaveLength(1);
  expect(boxes[0].corners.reduce((sum, [x]) => sum + x / 8, 0)).toBeCloseTo(14, 6);
});

describe("under What If", () => {
  // three.js looks for the words of a PCD header in its comments too.
  const id = "top points 7 size 1";
  const moved = () =>
    applyPatches(drive(id), [{ kind: "correction", sensorId: id, rotationDeg: [0, 0, 90], shiftM: [0, 0, 1] }]);

  it.each([
    ["ply", (bytes: ArrayBuffer) => new PLYLoader().parse(bytes)],
    ["pcd", (bytes: ArrayBuffer) => new PCDLoader().parse(bytes).geometry],
  ] as const)("a %s has the moved points, says so, and can still be read", async (format, parse) => {
    const { name, content } = await exportBlob(moved(), { kind: "points", format, frames: 0 }, {});
    expect(name).toMatch(/_0_what-if\.p..$/);
    expect(await content.text()).toMatch(/^(comment|#) What If: top .* turned by \(0, 0, 90\)/m);
    expect(gap(parse(await content.arrayBuffer()).attributes.position.array, [0, 2, 2, -8, 5, 2])).toBeLessThan(1e-6);
  });

  it("a CSV says so in its name alone, and cuboids in a key of their own", async () => {
    const csv = await exportBlob(moved(), { kind: "points", format: "csv", frames: 0 }, {});
    expect(csv.name).toMatch(/_what-if\.csv$/);
    expect(await csv.content.text()).toMatch(/^index,x,y,z\n/);
    const cuboids = await exportBlob(moved(), { kind: "cuboids", frame: 0 }, {});
    expect(JSON.parse(await cuboids.content.text())[0].patches).toEqual([expect.stringContaining("turned by")]);
    expect(await textOf({ kind: "cuboids", frame: 0 })).not.toContain("patches");
  });
});
