import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { blankImage } from "../../data/image";
import { type LensSpec, lensOf } from "../../geometry/lenses";
import type { Vec3 } from "../../geometry/pose";
import { between, equidistant, pinhole, SEEDED } from "../../testing/madeUp";
import { gap } from "../../testing/recordings";
import { Rectifier } from "./rectify";

const sights = fc.tuple(between(-0.6, 0.6), between(-0.45, 0.45), fc.constant(1));

/** Red is the column and green the row. */
function ramps() {
  const image = blankImage(160, 120);
  for (let at = 0; at < 160 * 120; at++) image.data.set([at % 160, Math.floor(at / 160), 0, 255], at * 4);
  return image;
}

describe.each([
  ["barrel", pinhole(400, [-0.2, 0.05])],
  ["fisheye", equidistant(135, 1.75)],
  ["mirrored", { ...pinhole(400, [-0.2, 0.05]), fy: -400, cx: 300 } as LensSpec],
])("a rectified %s lens", (_, spec) => {
  const lens = lensOf(spec);
  const rectifier = new Rectifier(lens);
  const pixelsOf = (point: Vec3) => {
    const stored = new Float64Array(2);
    lens.project(...point, stored);
    const rectified = stored.slice();
    expect(rectifier.forward(rectified)).toBe(true);
    return { stored, rectified };
  };

  it("shows straight lines straight", () => {
    const property = fc.property(sights, sights, between(0, 1), (from, to, share) => {
      const among = from.map((start, axis) => start + share * (to[axis] - start)) as Vec3;
      const [a, b, c] = [from, to, among].map((point) => pixelsOf(point).rectified);
      const aside = ((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])) / gap(a, b);
      expect(Math.abs(aside)).toBeLessThan(0.1);
    });
    fc.assert(property, SEEDED);
  });

  it("keeps the picture the same way up, with overlays on the pixels that they lay on", () => {
    const { data } = rectifier.remap(ramps(), true);
    const property = fc.property(sights, (point) => {
      const { stored, rectified } = pixelsOf(point);
      const [u, v] = rectified;
      expect(Math.sign(v - 240)).toBe(Math.sign(stored[1] - 240));
      expect(gap(rectifier.storedPlace(u / 640, v / 480), [stored[0] / 640, stored[1] / 480])).toBeLessThan(0.1 / 640);
      const shown = data.subarray(4 * (Math.floor(v / 4) * 160 + Math.floor(u / 4)));
      // Half a pixel to the shown pixel's centre and half a level of rounding, on both axes.
      expect(gap(shown, [stored[0] / 4 - 0.5, stored[1] / 4 - 0.5])).toBeLessThan(1.5);
    });
    fc.assert(property, SEEDED);
  });
});

it.each([true, false])("leaves an ideal pinhole's image as it is (smooth: %s)", (smooth) => {
  const { data } = new Rectifier(lensOf(pinhole(500))).remap(ramps(), smooth);
  expect(Buffer.from(data).equals(Buffer.from(ramps().data))).toBe(true);
});

it("never mixes the colours of a label", () => {
  const label = ramps();
  label.data.set(label.data.map((value) => (value % 2) * 200));
  expect(new Set(new Rectifier(lensOf(equidistant(135, 1.75))).remap(label, false).data)).toEqual(new Set([0, 200]));
});
