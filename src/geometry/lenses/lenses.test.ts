import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { type LensSpec, lensOf } from ".";
import { colmapLens } from "./colmap";
import { fieldOfView } from "./fieldOfView";
import { openCvDistortion } from "./pinhole";

const BASE = { width: 640, height: 480, pixelCentre: 0.5, fx: 500, fy: 510, cx: 320, cy: 240 } as const;
const POINT = [0.4, -0.3, 1.2];
const DEGREE = Math.PI / 180;
const DEFORMED = { ...BASE, model: "deformed-cylinder", upperCut: 10 * DEGREE, lowerCut: -20 * DEGREE } as const;
// biome-ignore format: a table
const TABLE: LensSpec = { ...BASE, model: "table-fisheye", table: [[1, 0.8], [0, 0], [0.5, 0.45]] };

function pixelOf(spec: LensSpec, [x, y, z]: ArrayLike<number> & Iterable<number> = POINT) {
  const pixel = new Float64Array(2);
  return lensOf(spec).project(x, y, z, pixel) ? [...pixel] : undefined;
}

const near = (expected: number[], digits = 3) => expected.map((value) => expect.closeTo(value, digits));

/** An equidistant fisheye of 100 pixels per radian, as a ray for each pixel. */
function rayGrid(width: number, height: number) {
  const rays = new Float32Array(2 * width * height);
  for (let pixel = 0; pixel < width * height; pixel++) {
    const a = ((pixel % width) + 0.5 - width / 2) / 100;
    const b = (Math.floor(pixel / width) + 0.5 - height / 2) / 100;
    const scale = Math.tan(Math.hypot(a, b)) / Math.hypot(a, b);
    rays.set([a * scale, b * scale], 2 * pixel);
  }
  return { model: "ray-grid", width, height, pixelCentre: 0.5, rays } as const;
}

describe("known pixels", () => {
  // biome-ignore format: a table
  it.each<[LensSpec, number[]]>([
    [{ ...BASE, model: "pinhole", radial: [-0.2, 0.05, 0.01], tangential: [0.001, -0.002] }, [480.6604, 117.0506]],
    [{ ...BASE, model: "pinhole", skew: 4, pixelCentre: 0 }, [486.1667, 113]],
    [{ ...BASE, model: "fisheye", radial: [-0.2, 0.05, 0.01, -0.002] }, [473.1915, 122.8085]],
    [{ ...BASE, model: "mei", xi: 1.3, radial: [-0.2, 0.05], tangential: [0.001, -0.002] }, [388.7103, 187.429]],
    [{ ...BASE, model: "cylinder" }, [480.8753, 119.0429]],
    [{ ...DEFORMED, upperCut: 20 * DEGREE }, [480.8753, 119.0429]],
    [{ ...BASE, model: "arctangent", gamma: 0.89, centre: [0.003, 0.0004] }, [479.7317, 117.862]],
    [{ ...BASE, model: "orthographic" }, [520, 87]],
    [TABLE, [462.1248, 131.2745]],
  ])("$model", (spec, pixel) => expect(pixelOf(spec)).toEqual(near(pixel)));

  // Computed in Python from the formulas of COLMAP's sensor/models.h.
  it.each<[string, number[], number[]]>([
    ["SIMPLE_PINHOLE", [500, 320, 240], [486.6667, 115]],
    ["PINHOLE", [500, 510, 320, 240], [486.6667, 112.5]],
    ["SIMPLE_RADIAL", [500, 320, 240, -0.2], [480.8796, 119.3403]],
    ["RADIAL", [500, 320, 240, -0.2, 0.05], [481.1308, 119.1519]],
    ["OPENCV", [500, 510, 320, 240, -0.2, 0.05, 0.001, -0.002], [480.6516, 117.0572]],
    ["FULL_OPENCV", [500, 510, 320, 240, -0.2, 0.05, 0.001, -0.002, 0.01, 0.1, -0.02, 0.03], [477.98, 119.101]],
    ["FOV", [500, 510, 320, 240, 0.9], [490.0885, 109.8823]],
    ["FOV", [500, 510, 320, 240, 0], [486.6667, 112.5]],
    ["SIMPLE_FISHEYE", [500, 320, 240], [477.9164, 121.5627]],
    ["FISHEYE", [500, 510, 320, 240], [477.9164, 119.1939]],
    ["SIMPLE_RADIAL_FISHEYE", [500, 320, 240, -0.2], [472.9939, 125.2546]],
    ["RADIAL_FISHEYE", [500, 320, 240, -0.2, 0.05], [473.1857, 125.1107]],
    ["OPENCV_FISHEYE", [500, 510, 320, 240, -0.2, 0.05, 0.01, -0.002], [473.1915, 122.8085]],
    [
      "THIN_PRISM_FISHEYE",
      [500, 510, 320, 240, -0.2, 0.05, 0.001, -0.002, 0.01, -0.002, 0.003, -0.004],
      [472.9951, 122.7799],
    ],
  ])("COLMAP's %s", (name, parameters, pixel) => {
    expect(pixelOf(colmapLens(name, 640, 480, parameters))).toEqual(near(pixel));
  });

  it("extends a lookup table to points behind the camera", () => {
    expect(pixelOf(TABLE, [0.4, -0.3, -0.2])).toEqual(near([906.3648, -208.569]));
  });

  it("projects into both caps of a deformed cylinder", () => {
    expect(pixelOf(DEFORMED, [-0.419061385, -0.471565349, 0.858616248])).toEqual(near([100, 20]));
    expect(pixelOf(DEFORMED, [0.351697274, 0.460417341, 0.931132098])).toEqual(near([500, 470]));
  });

  it("interpolates a grid of rays, and keeps a pixel whose neighbour has none", () => {
    expect(pixelOf(rayGrid(160, 120), [Math.tan(0.6), 0, 1])).toEqual(near([140, 60], 1));
    const holed = rayGrid(4, 4);
    holed.rays.fill(Number.NaN, 2, 4);
    const ray = new Float64Array(3);
    expect([0.5, 1.5, 2.5].map((u) => lensOf(holed).unproject(u, 0.5, ray))).toEqual([true, false, true]);
  });
});

describe("points out of view", () => {
  it.each<[string, LensSpec, number[]]>([
    ["behind a pinhole", { ...BASE, model: "pinhole" }, [0, 0, -1]],
    ["past a pinhole's fold", { ...BASE, model: "pinhole", radial: [-0.3] }, [1.8, 0, 1]],
    ["past a fisheye's fold", { ...BASE, model: "fisheye", radial: [-0.3] }, [1, 0, 0]],
    ["on the hidden side of Mei's sphere", { ...BASE, model: "mei", xi: 2 }, [0.8, 0, -0.6]],
    ["on a cylinder's axis", { ...BASE, model: "cylinder" }, [0, 1, 0]],
    ["beyond the far plane", { ...BASE, model: "orthographic", clipM: [-5, 1] }, POINT],
  ])("%s", (_, spec, point) => expect(pixelOf(spec, point)).toBeUndefined());
});

describe("round trips", () => {
  const between = (min: number, max: number) => fc.nat(10_000).map((step) => min + ((max - min) * step) / 10_000);
  const terms = (...sizes: number[]) => fc.tuple(...sizes.map((size) => between(-size, size)));
  const pair = (size: number) => fc.tuple(between(-size, size), between(-size, size));
  const WIDE = { ...BASE, fx: 220, fy: 225 };
  const F_THETA = {
    width: 640,
    height: 480,
    pixelCentre: 0.5,
    model: "ftheta",
    cx: 318,
    cy: 243,
    maxAngle: 2,
  } as const;
  const lenses: Record<string, fc.Arbitrary<LensSpec>> = {
    pinhole: terms(0.08, 0.02, 0.003, 0.003, 0.005, 0.05, 0.01, 0.005, 0.003, 0.003, 0.003, 0.003, 0.03, 0.03).map(
      (list) => ({ ...BASE, model: "pinhole", skew: 2, pixelCentre: 0, ...openCvDistortion(list) }),
    ),
    mirrored: fc.constant({ ...BASE, model: "pinhole", fy: -480 }),
    fisheye: terms(0.015, 0.001).map((radial) => ({ ...WIDE, model: "fisheye", skew: 1, radial })),
    "f-theta by angle": fc.tuple(between(-8, 8), pair(0.5)).map(([cubic, tangential]) => ({
      ...F_THETA,
      reference: "angle-to-radius",
      polynomial: [0, 450, 2, cubic],
      linear: [1.02, -0.01, 0.02],
      tangential,
    })),
    "f-theta by radius": between(-1e-9, 1e-9).map((cubic) => ({
      ...F_THETA,
      reference: "radius-to-angle",
      polynomial: [0, 0.0045, 0, cubic],
      linear: [1, 0, 0],
    })),
    windshield: terms(0.004, 0.004, 0.004).map(([a, b, c]) => ({
      ...BASE,
      model: "pinhole",
      windshield: {
        horizontal: [a, 1.004, b, c, a, b],
        vertical: [c, a, 0.995],
        horizontalInverse: [0, 1, 0],
        verticalInverse: [0, 0, 1],
      },
    })),
    mei: fc
      .tuple(between(0, 1.3), terms(0.03, 0.01), pair(0.002))
      .map(([xi, radial, tangential]) => ({ ...BASE, model: "mei", xi, radial, tangential })),
    cylinder: between(105, 600).map((fx) => ({ ...WIDE, model: "cylinder", fx })),
    "deformed cylinder": pair(1).map(([upperCut, lowerCut]) => ({ ...DEFORMED, ...WIDE, upperCut, lowerCut })),
    arctangent: fc
      .tuple(between(0, 1.5), pair(0.02))
      .map(([gamma, centre]) => ({ ...BASE, model: "arctangent", gamma, centre })),
    orthographic: fc.constant({ ...BASE, model: "orthographic", pixelCentre: 0, clipM: [-1, 100] }),
    "table fisheye": between(0, 0.05).map((bend) => ({
      ...WIDE,
      model: "table-fisheye",
      table: Array.from({ length: 50 }, (_, row) => [row / 30, row / 30 - bend * (row / 30) ** 3]),
    })),
    "thin-prism fisheye": fc
      .tuple(terms(0.08, 0.02, 0.005, 0.002), pair(0.004), pair(0.004))
      .map(([radial, tangential, thinPrism]) => ({
        ...BASE,
        model: "thin-prism-fisheye",
        radial,
        tangential,
        thinPrism,
      })),
    "ray grid": fc.constant(rayGrid(200, 160)),
  };

  it.each(Object.entries(lenses))("%s", (_, specs) => {
    const places = fc.array(fc.tuple(between(0.001, 0.999), between(0.001, 0.999), between(0.1, 90)), { minLength: 8 });
    const returns = fc.property(specs, places, (spec, samples) => {
      const lens = lensOf(spec);
      for (const [across, down, rangeM] of samples) {
        const [u, v] = [across * lens.width, down * lens.height];
        const [ray, origin] = [new Float64Array(3), new Float64Array(3)];
        expect(lens.unproject(u, v, ray)).toBe(true);
        expect(Math.hypot(...ray)).toBeCloseTo(1, 9);
        lens.rayOrigin?.(u, v, origin);
        const point = ray.map((part, axis) => origin[axis] + rangeM * part);
        expect(pixelOf(spec, point)).toEqual(near([u, v], 2));
      }
    });
    fc.assert(returns, { seed: 7, numRuns: 25 });
  });
});

it("measures a field of view", () => {
  const view = fieldOfView(lensOf({ ...BASE, model: "pinhole" }));
  expect([view.horizontal, view.vertical]).toEqual(near([2 * Math.atan(320 / 500), 2 * Math.atan(240 / 510)], 6));
});

describe("unusable calibrations", () => {
  it.each<[LensSpec, string]>([
    [{ ...BASE, model: "pinhole", cx: Number.NaN }, "cx is NaN"],
    [{ ...BASE, model: "fisheye", radial: [0, Number.POSITIVE_INFINITY] }, "a term of radial is Infinity"],
    [{ ...BASE, model: "cylinder", fy: 0 }, "the focal length is 0"],
    [{ ...BASE, model: "pinhole", width: 0 }, "the image size is 0 x 480"],
    [{ ...BASE, model: "table-fisheye", table: [] }, "no radius that grows"],
    [{ ...rayGrid(4, 4), width: 5 }, "does not fit 5 x 4"],
    [
      { ...BASE, model: "ftheta", reference: "angle-to-radius", polynomial: [0, 0], maxAngle: 1, linear: [1, 0, 0] },
      "no field of view",
    ],
  ])("$model: %#", (spec, cause) => expect(() => lensOf(spec)).toThrow(cause));

  it("names what is wrong with a COLMAP camera", () => {
    expect(() => colmapLens("PINHOLE", 4, 4, [1, 2, 3])).toThrow("PINHOLE takes 4 parameters, not 3");
    expect(() => colmapLens("ZOOM", 4, 4, [])).toThrow('"ZOOM" is not one of');
  });
});
