import fc from "fast-check";
import { Euler, MathUtils, Matrix4 } from "three";
import { expect, test } from "vitest";
import type { Adjustment } from "../../recording/adjustment";
import { SEEDED, vectors } from "../../testing/madeUp";
import { gap } from "../../testing/recordings";
import { followedBy } from "./corrections";

function matrixOf({ rotationDeg, shiftM }: Adjustment) {
  const [x, y, z] = rotationDeg.map(MathUtils.degToRad);
  return new Matrix4().makeRotationFromEuler(new Euler(x, y, z, "ZYX")).setPosition(...shiftM);
}

test("a correction after a What If moves the camera as the two do in turn", () => {
  fc.assert(
    fc.property(vectors(180), vectors(1), vectors(12), (rotationDeg, shiftM, turn) => {
      const first = { timeOffsetUs: 5000, readoutUs: 30_000, rotationDeg, shiftM };
      const correction: Adjustment = { timeOffsetUs: -8000, rotationDeg: turn, shiftM: [0, 0, 0] };
      const both = followedBy(first, correction);
      expect(gap(matrixOf(both).elements, matrixOf(first).multiply(matrixOf(correction)).elements)).toBeLessThan(1e-5);
      expect(both).toMatchObject({ timeOffsetUs: -3000, readoutUs: 30_000 });
    }),
    SEEDED,
  );
});
