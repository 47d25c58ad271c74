// The built command against what NVIDIA's own library computes. The unit tests go through every answer; here each kind
// of answer is taken once or twice per recording, because every one costs a start of the command.
import { createHash } from "node:crypto";
import { dataPath, readAnswers } from "../src/testing/referenceData";
import { exported, readCsv, readNpy } from "./support/exports";
import { expect, runCli, test } from "./support/fixtures";

type Rows = ReturnType<typeof readCsv>;

/** The distance between two lists; NaN, which is below no tolerance, where a number is missing. */
function gap(actual: number[] | undefined, expected: number[]) {
  return Math.hypot(...expected.map((value, at) => Number(actual?.[at]) - value));
}

function worstGap(rows: Rows, indices: number[], names: string[], expected: (number | number[])[]) {
  const byIndex = new Map(rows.map((row) => [row.index, names.map((name) => row[name])]));
  return Math.max(...indices.map((index, at) => gap(byIndex.get(index), [expected[at]].flat())));
}

/** The last answer of each kind. */
function oneOfEach<T>(answers: T[], kindOf: (answer: T) => unknown) {
  return new Map(answers.map((answer) => [kindOf(answer), answer])).values();
}

for (const name of ["street", "two-returns", "sfm-directory", "edge-cases"]) {
  test.describe(name, () => {
    const path = dataPath("ncore", name);
    const answers = () => readAnswers("ncore", "answers", `${name}.json`);

    test("info", async () => {
      const { id, startUs, endUs, sensors, labels } = answers();
      const info = JSON.parse((await runCli(["info", path, "--json"])).stdout);
      expect(info).toMatchObject({ format: "ncore", id, startUs, endUs });
      expect(info.sensors).toHaveLength(sensors.length);
      for (const { id, kind, frames } of sensors) expect(info.sensors).toContainEqual({ id, kind, frames });
      expect(info.labels.toSorted()).toEqual(labels.map((layer) => layer.id).toSorted());
    });

    test("points", async () => {
      const { points, pointClouds } = answers();
      expect(points.length + pointClouds.length).toBeGreaterThan(0);
      for (const answer of oneOfEach([...points, ...pointClouds], (one) => `${one.sensor} ${one.returnIndex}`)) {
        const { sensor, frame, returnIndex = 0, count, index } = answer;
        const args = ["points", path, "--sensor", sensor, "--frame", `${frame}`, "--return", `${returnIndex}`];
        const rows = readCsv(await exported("out.csv", args));
        expect(rows).toHaveLength(count);
        expect(worstGap(rows, index, ["x", "y", "z"], answer.world)).toBeLessThan(1e-3);
        if (answer.intensity) expect(worstGap(rows, index, ["intensity"], answer.intensity)).toBeLessThan(1e-5);
        if (answer.rgb) expect(worstGap(rows, index, ["red", "green", "blue"], answer.rgb)).toBe(0);
        if (!answer.worldUncompensated) continue;
        const raw = readCsv(await exported("out.csv", [...args, "--no-motion-compensation"]));
        expect(worstGap(raw, index, ["x", "y", "z"], answer.worldUncompensated)).toBeLessThan(1e-3);
      }
    });

    test("projections and images", async () => {
      const { projections, images } = answers();
      for (const answer of oneOfEach(projections, (one) => one.mode)) {
        const { camera, frame, sensor, mode, count, index } = answer;
        const args = ["--camera", camera, "--frame", `${frame}`, "--sensor", sensor, "--mode", mode];
        const rows = readCsv(await exported("out.csv", ["projection", path, ...args]));
        expect(Math.abs(rows.length - count)).toBeLessThanOrEqual(0.005 * count);
        const tolerance = mode === "start" || mode === "end" ? 0.01 : 0.25;
        expect(worstGap(rows, index, ["u", "v"], answer.uv)).toBeLessThan(tolerance);
        expect(worstGap(rows, index, ["range"], answer.range)).toBeLessThan(0.01);
      }
      const { camera, frame, sha256 } = images.at(-1);
      const image = await exported("image", ["image", path, "--camera", camera, "--frame", `${frame}`]);
      expect(createHash("sha256").update(image).digest("hex")).toBe(sha256);
    });

    test("cuboids and labels", async () => {
      const { cuboids, labels } = answers();
      const args = cuboids.length > 0 ? ["--sensor", cuboids[0].sensor, "--frame", `${cuboids[0].frame}`] : [];
      const boxes = JSON.parse((await exported("out.json", ["cuboids", path, ...args])).toString());
      expect(boxes).toHaveLength(cuboids.length);
      for (const { source, trackId, classId, timestampUs, corners } of cuboids) {
        const box = boxes.find((one) => one.source === source && one.trackId === trackId);
        expect(box).toMatchObject({ classId, timestampUs });
        for (const corner of corners)
          expect(Math.min(...box.corners.map((own) => gap(own, corner)))).toBeLessThan(2e-3);
      }
      for (const { id, timestampsUs, last } of labels) {
        const args = ["labels", path, "--labels", id, "--frame", `${timestampsUs.length - 1}`];
        const { shape, values } = readNpy(await exported("out.npy", args));
        expect(shape).toEqual(last.shape);
        const channels = shape[2] ?? 1;
        expect(values).toHaveLength(shape[0] * shape[1] * channels);
        for (const [at, [row, column]] of last.rowColumn.entries()) {
          const first = (row * shape[1] + column) * channels;
          expect(gap(values.slice(first, first + channels), [last.values[at]].flat())).toBeLessThan(1e-4);
        }
      }
    });
  });
}
