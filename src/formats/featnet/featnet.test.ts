import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { asciiPcd, packRows, streetRows, unitVector } from "../../testing/cloudFiles";
import { fieldAt, gap, memoryFolder, openFiles, openPaths, pointAt, sweepOf } from "../../testing/recordings";
import { dataPath, lacksData, readAnswers } from "../../testing/referenceData";
import { tableVariants } from "../../testing/textVariants";
import { discover } from "../discover";

const HEADER = "idx1,idx2,t_1,t_2,t_3,q_1,q_2,q_3,q_4\n";

describe.skipIf(lacksData("real", "3dfeatnet"))("the authors' example clouds", () => {
  const answers = () => readAnswers("real", "3dfeatnet", "example_data", "expected.json");

  it.each(["", "example_data", "example_data/example_data"])(
    "give their points and normals from 3dfeatnet/%s",
    async (path) => {
      const recording = await openPaths(dataPath("real", "3dfeatnet", path));
      expect(recording).toMatchObject({ format: "3dfeatnet", problems: [] });
      expect(recording.sensors[0].frames).toHaveLength(3);
      for (const [frame, { name }] of recording.sensors[0].frames.entries()) {
        const expected = answers().files[`example_data/${name}.bin`];
        const sweep = await sweepOf(recording, "cloud", frame);
        expect(sweep.count).toBe(expected.points_total);
        expect(gap(pointAt(sweep, sweep.count - 1), expected.last_finite)).toBeLessThan(1e-6);
        for (const index of [0, 1, 2]) {
          expect(
            gap([...pointAt(sweep, index), ...fieldAt(sweep, "normal", index)], expected.first_3_rows[index]),
          ).toBeLessThan(1e-6);
        }
      }
    },
  );

  it("align as in the authors' script", async () => {
    const { t, q_wxyz, first_3_transformed } = answers().alignment;
    const cloud = (number: number) =>
      readFileSync(dataPath("real", `3dfeatnet/example_data/example_data/oxford_${number}.bin`));
    const table = `${HEADER}270,456,${t},${q_wxyz}\n`.replaceAll(",", "\t");
    const recording = await openFiles({ "270.bin": cloud(270), "456.bin": cloud(456), "groundtruths.txt": table });
    const sweep = await sweepOf(recording, "cloud_idx2");
    for (const index of [0, 1, 2]) expect(gap(pointAt(sweep, index), first_3_transformed[index])).toBeLessThan(1e-3);
  });
});

describe("3DFeat-Net", () => {
  const cloud = packRows("f4", [[1, 0, 0, 1, 0, 0], ...streetRows(99, (random) => unitVector(random, 3))]);
  const keypoints = packRows(
    "f4",
    streetRows(48, (random) => unitVector(random, 32)),
  );
  const clouds = { "00/000000.bin": cloud, "00/000014.bin": cloud };
  // A quarter turn about z.
  const table = `${HEADER}0,14,10.5,0,0,0.70710678,0,0,0.70710678\n`;

  it.each(Object.entries({ plain: table, ...tableVariants(table) }))(
    "aligns a pair by a table with %s",
    async (_, content) => {
      const recording = await openFiles({ ...clouds, "00/groundtruths.txt": content });
      const [first, second] = await Promise.all(["cloud_idx1", "cloud_idx2"].map((id) => sweepOf(recording, id)));
      expect(pointAt(first, 0)).toEqual([1, 0, 0]);
      expect(gap([...pointAt(second, 0), ...fieldAt(second, "normal", 0)], [10.5, 1, 0, 0, 1, 0])).toBeLessThan(1e-6);
    },
  );

  it("reports bad rows and absent clouds, and shows the other pairs", async () => {
    const recording = await openFiles({
      ...clouds,
      "00/groundtruths.txt": `${table}0,14,nan,0,0,1,0,0,0\n14,28,0,0,0,1,0,0,0\n`,
    });
    expect(recording.sensors[0].frames).toHaveLength(1);
    expect(recording.problems.map((problem) => problem.message).join()).toMatch(
      /line 3 .* not finite.*1 of its 2 pairs lack a cloud/,
    );
  });

  it("gives keypoints to the clouds that they were computed from", async () => {
    const files = { ...clouds, "01/000000.bin": cloud, "results/01/000000.bin": keypoints };
    expect((await openFiles(files, { sequence: "00" })).sensors.map((sensor) => sensor.id)).toEqual(["cloud"]);
    const sweep = await sweepOf(await openFiles(files, { sequence: "01" }), "keypoints");
    expect(sweep.count).toBe(48);
    expect(Math.hypot(...fieldAt(sweep, "descriptor", 47))).toBeCloseTo(1, 5);
  });

  it("opens descriptors alone, with ETH's global cloud as number -1", async () => {
    const files = {
      "Hokuyo_-1.bin": keypoints,
      "Hokuyo_1.bin": keypoints,
      "groundtruths.txt": `${HEADER}-1,1,0,0,0,1,0,0,0\n`,
    };
    const { sensors } = await openFiles(files);
    expect(sensors.map(({ id, frames }) => `${id} ${frames[0].name}`)).toEqual([
      "keypoints_idx1 Hokuyo_-1",
      "keypoints_idx2 Hokuyo_1",
    ]);
  });

  it("puts Oxford's clouds back at their centres", async () => {
    const metadata =
      "Idx\tDataset\tStartIdx\tEndIdx\tNumPts\tX\tY\tZ\n7\t2015-02-13-09-16-26\t1\t2\t100\t100.5\t200\t3\n";
    const recording = await openFiles({ "7.bin": cloud, "metadata.txt": metadata });
    expect(pointAt(await sweepOf(recording, "cloud"), 0)).toEqual([101.5, 200, 3]);
  });

  it("leaves other loose clouds to be opened, beside its files and in other folders", async () => {
    const scan = asciiPcd([[1, 2, 3]]);
    const metadata = "Idx\tX\tY\tZ\n0\t1\t2\t3\n14\t4\t5\t6\n";
    const files = { ...clouds, "00/metadata.txt": metadata, "00/map.pcd": scan, "scans/room.pcd": scan };
    const { sequences } = await discover([memoryFolder(files)]);
    expect(sequences.map(({ id }) => id)).toEqual(["00", "00/map.pcd", "scans/room.pcd"]);
    expect(pointAt(await sweepOf(await openFiles(files, { sequence: "00/map.pcd" }), "cloud"), 0)).toEqual([1, 2, 3]);
  });

  it("takes another width when told", async () => {
    expect((await sweepOf(await openFiles(clouds, { width: "4" }), "cloud")).count).toBe(150);
  });
});
