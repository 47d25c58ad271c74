import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { blankImage, type RgbaImage } from "../../data/image";
import { identityPose, type Vec3 } from "../../geometry/pose";
import {
  between,
  camera,
  equidistant,
  fileOf,
  framesAt,
  lidar,
  pnmFile,
  recordingOf,
  SEEDED,
} from "../../testing/madeUp";
import { gap } from "../../testing/recordings";
import type { Sweep } from "../sweep";
import { nearestProjected, type PointStyle, paintPoints, projectIntoShot, WHOLE_PICTURE } from "./points";
import { renderPicture } from "./render";
import { locateInShot } from "./shot";

const SHOT = { cameraId: "camera", frame: 0, rectified: false, mode: "rolling-shutter" } as const;
const PLACED = { ...framesAt([0])[0], worldFromRig: identityPose() };
const RECORDING = recordingOf({ sensors: [camera({ frames: [PLACED] })] });

/** The point of the pinhole's pixel at a depth. */
const behind = (u: number, v: number, z = 10): Vec3 => [((u - 320) * z) / 500, ((v - 240) * z) / 500, z];
const pixelAt = ({ width, data }: RgbaImage, x: number, y: number) => [
  ...data.subarray(4 * (y * width + x)).subarray(0, 3),
];

function sweepOf(points: Vec3[]): Sweep {
  const values = Uint8Array.from(points.flatMap((_, at) => [at + 1, 9, 9]));
  const fields: Sweep["fields"] = [{ name: "rgb", kind: "rgb", width: 3, values }];
  const rest = {
    ranges: new Float32Array(points.length),
    otherFields: [],
    returnCount: 1,
    worldFromSensor: identityPose(),
  };
  return { count: points.length, origin: [0, 0, 0], positions: Float64Array.from(points.flat()), fields, ...rest };
}

/** Paints on 64 x 48 pixels. Each painted pixel comes back as x, y and its red, which is the point's number from 1. */
function paint(points: Vec3[], changes: Partial<PointStyle> = {}, region = WHOLE_PICTURE) {
  const [image, sweep] = [blankImage(64, 48), sweepOf(points)];
  const style: PointStyle = { colour: "rgb", rangeCycleM: 50, heightsM: [0, 1], size: 1, ...changes };
  paintPoints(image, region, projectIntoShot(RECORDING, SHOT, sweep, false), sweep, style, [0, -1, 0]);
  const painted = [...Array(64 * 48).keys()].filter((at) => image.data[at * 4 + 3]);
  return { image, pixels: painted.map((at) => [at % 64, Math.floor(at / 64), image.data[at * 4]]) };
}

describe("a painted point", () => {
  it("fills the pixel that it lands in, also when zoomed", () => {
    // So many that single pixels are not enlarged.
    const places = [...Array(64 * 48).keys()].filter((at) => at % 5 > 0).map((at) => [at % 64, Math.floor(at / 64)]);
    const zoom = { left: 0.5, top: 0.25, width: 0.1, height: 0.2 };
    const placesOf = ({ pixels }: ReturnType<typeof paint>) => pixels.map(([x, y]) => [x, y]).join("|");
    for (const within of [0.01, 0.5, 0.99]) {
      const whole = places.map(([x, y]) => behind(10 * (x + within), 10 * (y + 1 - within)));
      const zoomed = places.map(([x, y]) => behind(320 + x + within, 120 + 2 * (y + within)));
      expect(placesOf(paint(whole))).toBe(places.join("|"));
      expect(placesOf(paint([...zoomed, behind(9, 200)], {}, zoom))).toBe(places.join("|"));
    }
  });

  it.each([2, 3, 6])("of size %i is centred on its place", (size) => {
    const property = fc.property(between(100, 500), between(100, 400), (u, v) => {
      const { pixels } = paint([behind(u, v)], { size });
      expect(pixels).toHaveLength(size * size);
      for (const [axis, place] of [u, v].entries())
        expect(Math.abs(pixels[0][axis] + size / 2 - place / 10)).toBeLessThan(0.5001);
    });
    fc.assert(property, SEEDED);
  });

  it("does not wrap round an edge", () => {
    expect(paint([behind(639, 1)], { size: 3 }).pixels.join("|")).toBe("62,0,1|63,0,1|62,1,1|63,1,1");
    expect(paint([behind(1, 479)], { size: 3 }).pixels.join("|")).toBe("0,46,1|1,46,1|0,47,1|1,47,1");
  });

  it("covers further points and every rim", () => {
    const numbersOf = ({ pixels }: ReturnType<typeof paint>) => pixels.map(([, , red]) => red).join("");
    expect(numbersOf(paint([behind(50, 50, 9), behind(50, 50, 5), behind(50, 50, 7)], { size: 2 }))).toBe("2222");
    const rimmed = paint([behind(50, 50, 5), behind(70, 50, 9)], { size: 2, outlined: true });
    expect(numbersOf(rimmed)).toBe(["000000", "011220", "011220", "000000"].join(""));
  });

  it("is jet over a cycle of range, or turbo over height", () => {
    const colour = (point: Vec3, style: Partial<PointStyle>) => {
      const { image, pixels } = paint([point], style);
      return pixelAt(image, pixels[0][0], pixels[0][1]);
    };
    for (const z of [25, 75]) expect(gap(colour([0, 0, z], { colour: "range" }), [128, 255, 128])).toBeLessThan(4);
    expect(colour([0, -2, 10], { colour: "height" })).toEqual([0x7a, 0x04, 0x03]);
    expect(colour([0, 2, 10], { colour: "height" })).toEqual([0x30, 0x12, 0x3b]);
  });
});

it("picks the nearest point within reach", () => {
  const projected = projectIntoShot(RECORDING, SHOT, sweepOf([[0, 0, -1], behind(320, 250), behind(326, 240)]), false);
  expect(nearestProjected(projected, 0.5, 0.5, 0.02)).toEqual({ point: 2, distance: 6 / 640 });
  expect(nearestProjected(projected, 0.5, 0.5, 0.005)).toBeUndefined();
});

it("lands and locates the same points in a rectified fisheye, which spans 120 degrees", () => {
  const recording = recordingOf({ sensors: [camera({ lens: equidistant(135, 1.75), frames: [PLACED] })] });
  const shot = { ...SHOT, rectified: true };
  const [outside, inside]: Vec3[] = [
    [5, 0, 1],
    [Math.sqrt(3) / 2, 0, 1],
  ];
  const { count, indices, uvRange } = projectIntoShot(recording, shot, sweepOf([outside, inside]), false);
  expect([count, indices[0]]).toEqual([1, 1]);
  expect(gap(uvRange, [480, 240])).toBeLessThan(0.1);
  expect(gap(locateInShot(recording, shot, inside), [0.75, 0.5])).toBeLessThan(0.1 / 640);
  expect(locateInShot(recording, shot, outside)).toBeUndefined();
});

it("renders a label, a mask and points over the image", async () => {
  const half = (axis: number) => pnmFile(2, 2, (...place) => [place[axis]]);
  const film = camera({
    frames: [{ ...PLACED, stored: pnmFile(64, 48, () => [100]) }],
    masks: [{ name: "m", stored: half(1) }],
  });
  const recording = recordingOf({
    sensors: [
      film,
      lidar({ frames: [{ ...PLACED, stored: fileOf("a.xyz", `${behind(100, 100).join(" ")}\n`.repeat(3)) }] }),
    ],
    labels: [{ id: "sky", cameraId: "camera", category: "mask", frames: [{ timeUs: 0, stored: half(0) }] }],
  });
  const image = await renderPicture(recording, film, 0, { overlays: ["lidar", "mask", "labels"] });
  expect(pixelAt(image, 31, 23)).toEqual([100, 100, 100]);
  expect(gap(pixelAt(image, 32, 23), [50, 177.5, 50])).toBeLessThan(1);
  expect(gap(pixelAt(image, 31, 24), [146.5, 70, 130])).toBeLessThan(1);
  expect([8, 9, 10, 11].map((x) => pixelAt(image, x, 10)[2])).toEqual([100, 255, 255, 100]);
});
