import { describe, expect, it } from "vitest";
import { lensOf } from "../../geometry/lenses";
import { poseFromRows } from "../../geometry/pose";
import { Projector } from "../../geometry/projector";
import { PROJECTION_MODES } from "../../geometry/shutter";
import { gap } from "../../testing/recordings";
import { lacksData, readAnswers } from "../../testing/referenceData";
import { parseCalibration } from "./calibration";

function* answeredLenses() {
  for (const [at, answer] of readAnswers("ncore/answers/lenses.json").entries()) {
    const { lens, shutter } = parseCalibration(answer.calibration);
    yield { ...answer, lens: lensOf(lens), shutter, name: `lens ${at}, ${answer.calibration.camera_model_type}` };
  }
}

const nearBorder = ({ width, height }, [u, v]: Iterable<number>) => Math.min(u, v, width - u, height - v) < 1;

describe.skipIf(lacksData("ncore/answers/lenses.json"))("lenses, against NVIDIA's library", () => {
  it("takes rays to the same pixels, and refuses the same rays", () => {
    const pixel = new Float64Array(2);
    for (const { lens, rays, uv, name } of answeredLenses()) {
      for (const [at, ray] of rays.entries()) {
        const valid =
          lens.project(...ray, pixel) && pixel.every((p, axis) => p >= 0 && p < [lens.width, lens.height][axis]);
        expect(valid, `${name}, ray ${at}`).toBe(uv[at] !== null);
        if (valid) expect(gap(pixel, uv[at]), `${name}, ray ${at}`).toBeLessThan(0.01);
      }
    }
  });

  it("takes pixels back to rays that land on them", () => {
    const ray = new Float64Array(3);
    const pixel = new Float64Array(2);
    for (const { lens, rays, uv, name } of answeredLenses()) {
      for (const [at, expected] of rays.entries()) {
        if (!uv[at]) continue;
        expect(lens.unproject(...uv[at], ray), `${name}, ray ${at}`).toBe(true);
        const unit = expected.map((part: number) => part / Math.hypot(...expected));
        expect(gap(ray, unit), `${name}, ray ${at}`).toBeLessThan(2e-5);
        lens.project(...ray, pixel);
        expect(gap(pixel, uv[at]), `${name}, ray ${at}`).toBeLessThan(0.01);
      }
    }
  });

  it.each(PROJECTION_MODES)("projects into a moving camera in the mode %s", (mode) => {
    const cases = [...answeredLenses()].filter(({ moving }) => moving);
    expect(cases.length).toBeGreaterThan(5);
    for (const { lens, shutter, moving, name } of cases) {
      const worldFromCameraAtStart = poseFromRows(moving.cameraToWorldAtStart);
      const worldFromCameraAtEnd = poseFromRows(moving.cameraToWorldAtEnd);
      const projector = new Projector({ lens, shutter, worldFromCameraAtStart, worldFromCameraAtEnd }, mode, [0, 0, 0]);
      const { indices, uvRange } = projector.projectAll(Float64Array.from(moving.world.flat()));
      for (const index of moving.world.keys()) {
        const actual = indices.includes(index) ? uvRange.subarray(indices.indexOf(index) * 3) : undefined;
        const expected = moving[mode].uv[moving[mode].index.indexOf(index)];
        const what = `${name}, point ${index}`;
        if (actual && expected)
          expect(gap(actual, expected), what).toBeLessThan(["start", "end"].includes(mode) ? 0.01 : 0.25);
        else if (actual || expected) expect(nearBorder(lens, actual ?? expected), what).toBe(true);
      }
    }
  });
});

describe("parseCalibration", () => {
  const ideal = { resolution: [8, 6], shutter_type: "GLOBAL", principal_point: [4, 3], focal_length: [5, 5] };
  const parse = (type: string, changes: object) =>
    parseCalibration({ camera_model_type: type, camera_model_parameters: { ...ideal, ...changes } });

  it("refuses what it would have to guess", () => {
    expect(() => parse("mirror", {})).toThrow('camera model "mirror" is unknown');
    expect(() => parse("opencv-pinhole", {})).toThrow("radial_coeffs is missing");
    expect(() => parse("ideal-pinhole", { focal_length: [Number.NaN, 5] })).toThrow("focal_length");
    const dome = { external_distortion_parameters: { external_distortion_type: "dome" } };
    expect(() => parse("ideal-pinhole", dome)).toThrow('distortion "dome" is unknown');
  });
});
