import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { decodeLas } from "../../codecs/clouds/las";
import { decodePlyMesh } from "../../codecs/clouds/ply";
import { storedIndex } from "../../frames/sweep";
import { fieldAt, gap, openPaths, pointAt, sweepOf } from "../../testing/recordings";
import { dataPath, lacksData, readAnswers } from "../../testing/referenceData";

const extent = (values: Iterable<number>) => {
  const sorted = Float64Array.from(values).filter(Number.isFinite).sort();
  return [sorted[0], sorted[sorted.length - 1]];
};

for (const layout of ["pcd", "ply", "las", "text-cloud"]) {
  const missing = lacksData("real", layout);
  const samples = missing ? [layout] : readdirSync(dataPath("real", layout));

  describe.skipIf(missing)(`real ${layout} files`, () => {
    it.each(samples)("%s gives its answers", async (sample) => {
      const answers = readAnswers("real", layout, sample, "expected.json");
      const recording = await openPaths(dataPath("real", layout, sample));
      expect(recording).toMatchObject({ format: layout, id: answers.file });
      const sweep = await sweepOf(recording, "cloud", 0, { precise: true });
      expect(sweep.count).toBe(answers.points_finite);
      if (sweep.count === 0) return;

      const first: number[] = answers.first_3_finite_indices;
      for (const [at, index] of first.entries())
        expect(gap(pointAt(sweep, index), answers.first_3_finite[at])).toBeLessThan(1e-6);
      expect(gap(pointAt(sweep, storedIndex(sweep, sweep.count - 1)), answers.last_finite)).toBeLessThan(1e-6);
      for (const axis of [0, 1, 2]) {
        const values = Float64Array.from(sweep.positions.filter((_, at) => at % 3 === axis));
        const mean = values.reduce((total, value) => total + value / values.length, 0);
        expect(gap([...extent(values), mean], [answers.min[axis], answers.max[axis], answers.mean[axis]])).toBeLessThan(
          1e-6,
        );
      }

      const valuesOf = (name: string) => sweep.fields.find((field) => field.name === name)?.values ?? [];
      const colours = answers.first_3_finite_rgb ?? (answers.rgb_max < 256 ? answers.first_3_rgb_as_stored : undefined);
      if (colours) expect(first.map((index) => fieldAt(sweep, "rgb", index))).toEqual(colours);
      const ranges = { intensity: answers.intensity_range, ...answers.other_field_ranges };
      for (const name of ["intensity", "ring", "timestamp", "label"].filter((key) => ranges[key])) {
        expect(gap(extent(valuesOf(name)), ranges[name]), name).toBeLessThan(1e-6);
      }
      for (const [kind, count] of Object.entries(answers.class_counts ?? {})) {
        expect([...valuesOf("classification")].filter((value) => value === Number(kind))).toHaveLength(count as number);
      }
      if (answers.triangles_after_fan) {
        const { indices } = decodePlyMesh(readFileSync(dataPath("real", layout, sample, answers.file)));
        expect([indices.length / 3, ...indices.subarray(0, 3)]).toEqual([
          answers.triangles_after_fan,
          ...answers.first_face.slice(0, 3),
        ]);
        expect(recording.meshes).toHaveLength(1);
      }
    });

    it("are each a sequence of their parent folder", async () => {
      for (const sample of samples) {
        const sequence = `${layout}/${sample}/${readAnswers("real", layout, sample, "expected.json").file}`;
        expect((await openPaths(dataPath("real", layout), { sequence })).sensors[0].frames).toHaveLength(1);
      }
    });
  });
}

describe.skipIf(lacksData("real", "las"))("real LAS details", () => {
  const bytesOf = (path: string) => new Uint8Array(readFileSync(dataPath("real", "las", path)));

  it("gives the same fields from LAZ as from LAS", async () => {
    const [plain, packed] = await Promise.all(
      ["v14-pf6-evlr/1_4_w_evlr.las", "laz-v14-pf6/1_4_w_evlr.laz"].map((path) => decodeLas(bytesOf(path))),
    );
    expect(packed).toEqual(plain);
  });

  it("reads extra bytes, which in this file repeat the standard fields", async () => {
    const { fields } = await decodeLas(bytesOf("v14-pf3-extra-bytes/extrabytes.las"));
    const valuesOf = (name: string) => [...(fields.find((field) => field.name === name)?.values ?? [name])];
    expect(valuesOf("Colors")).toEqual(valuesOf("rgb"));
    expect(valuesOf("Intensity")).toEqual(valuesOf("intensity"));
  });

  it("refuses LAZ that is cut short, and does not pass damaged LAZ as sound", async () => {
    const bytes = bytesOf("laz-v12-pf3/simple.laz");
    await expect(decodeLas(bytes.subarray(0, 9000))).rejects.toThrow("cut short");
    const verdict = await decodeLas(bytes.fill(0x55, 5000, 5100)).then(
      (cloud) => cloud.warnings?.join(),
      (error) => error.message,
    );
    expect(verdict).toMatch(/compressed data (is|may be) damaged/);
  });
});
