import fc from "fast-check";
import { Matrix4, Quaternion, Vector3 } from "three";
import { describe, expect, it } from "vitest";
import { between, equidistant, FAR_AWAY, matrixOf, moved, pinhole, poseOf, poses, vectors } from "../testing/madeUp";
import { gap } from "../testing/recordings";
import { type LensSpec, lensOf } from "./lenses";
import { compose, identityPose, poseFromEuler, translationPose, type Vec3 } from "./pose";
import { type Exposure, Projector } from "./projector";
import type { Shutter } from "./shutter";

const SHUTTERS: Shutter[] = ["global", "top-to-bottom", "bottom-to-top", "left-to-right", "right-to-left"];
const LENSES: Record<string, LensSpec> = {
  pinhole: pinhole(500),
  barrel: pinhole(400, [-0.2, 0.05]),
  tele: pinhole(6000),
  fisheye: equidistant(135, 1.75),
  openCvFisheye: { ...equidistant(135, 1.75), pixelCentre: 0 } as LensSpec,
  teleFisheye: equidistant(6000, 0.1),
  offCentre: { ...pinhole(500), cx: 20, cy: 470 } as LensSpec,
  panorama: { ...pinhole(320 / Math.PI), model: "cylinder" } as LensSpec,
};

/** Up to 60 m/s and 100 degrees a second, in an exposure of 30 ms. */
const motions = fc.tuple(vectors(0.03), vectors(1)).map(([angles, shift]) => poseFromEuler(...angles, shift));

/** Camera-from-start at each share of the exposure. */
function motionBetween(startFromEnd: Float64Array) {
  const end = matrixOf(startFromEnd).invert();
  const turn = new Quaternion().setFromRotationMatrix(end);
  const shift = new Vector3().setFromMatrixPosition(end);
  return (share: number) =>
    new Matrix4()
      .makeRotationFromQuaternion(new Quaternion().slerp(turn, share))
      .setPosition(shift.clone().multiplyScalar(share));
}

/** Tries every line, and keeps the pixels that lie on the line whose pose gave them, or as near as any does. */
function searchLines(focal: number, shutter: Shutter, startFromEnd: Float64Array, point: Vec3) {
  const axis = shutter.includes("left") ? 0 : 1;
  const lines = axis === 0 ? 640 : 480;
  const poseAt = motionBetween(startFromEnd);
  const tries = Array.from({ length: lines }, (_, line) => {
    const forwards = line / (lines - 1);
    const share = shutter === "global" ? 0 : /^(top|left)/.test(shutter) ? forwards : 1 - forwards;
    const seen = new Vector3(...point).applyMatrix4(poseAt(share));
    const pixel = [320 + (focal * seen.x) / seen.z, 240 + (focal * seen.y) / seen.z, seen.length()];
    return { pixel, miss: Math.max(0, Math.abs(pixel[axis] - line - 0.5) - 0.5) };
  });
  const least = Math.min(...tries.map(({ miss }) => miss));
  return tries.filter(({ miss }) => miss === least || (least > 0 && miss < 0.3)).map(({ pixel }) => pixel);
}

describe.each(SHUTTERS)("a %s shutter", (shutter) => {
  it.each([[[0, 0, 0] as Vec3], [FAR_AWAY]])("agrees with a search over its lines, at %j", (place) => {
    const sights = fc.tuple(between(-0.3, 0.3), between(-0.2, 0.2), between(6, 80));
    const property = fc.property(poses, motions, sights, (pose, motion, [right, down, depth]) => {
      const start = compose(translationPose(place), pose);
      const point: Vec3 = [right * depth, down * depth, depth];
      const exposure = { lens: lensOf(pinhole(500)), shutter, worldFromCameraAtStart: start };
      const projector = new Projector(
        { ...exposure, worldFromCameraAtEnd: compose(start, motion) },
        "rolling-shutter",
        place,
      );
      expect(projector.project(...moved(pose, point))).toBe(true);
      const answers = searchLines(500, shutter, motion, point);
      expect(Math.min(...answers.map((answer) => gap(projector.result, answer)))).toBeLessThan(0.02);
    });
    fc.assert(property, { seed: 1, numRuns: 60 });
  });
});

it.each([
  ["start", 0],
  ["mean", 0.5],
  ["end", 1],
] as const)("the mode %s uses one pose", (mode, share) => {
  const motion = poseFromEuler(0.02, -0.03, 0.01, [0.5, 0.1, 0.9]);
  const exposure = { lens: lensOf(pinhole(500)), worldFromCameraAtStart: identityPose(), worldFromCameraAtEnd: motion };
  const projector = new Projector({ ...exposure, shutter: "top-to-bottom" }, mode, [0, 0, 0]);
  const [x, y, z] = moved(poseOf(motionBetween(motion)(share)), [1, 2, 10]);
  projector.project(1, 2, 10);
  expect(gap(projector.result, [320 + (500 * x) / z, 240 + (500 * y) / z, Math.hypot(x, y, z)])).toBeLessThan(1e-6);
});

describe("projectAll", () => {
  const directions = fc.sample(vectors(1), { seed: 2, numRuns: 3000 });
  // From within the camera's own path to far away, and half of them crowded about its axis.
  const around = directions.map(([x, y, z], at): Vec3 => {
    const [range, spread] = [0.3 * 1.6 ** (at % 13), at % 2 ? 1 : 0.1];
    return [x * range * spread, y * range * spread, z * range];
  });

  // Float32 points go through other code than `project`. Their origin may lie far from the camera, as in a map.
  it.each(Object.keys(LENSES))("lands in a %s's image what lands there one by one", (name) => {
    const choices = [fc.constantFrom(...SHUTTERS), fc.constantFrom(1, 3), fc.constantFrom(0, 900)] as const;
    const property = fc.property(poses, motions, ...choices, (pose, motion, shutter, step, away) => {
      const start = compose(translationPose([away, -away, 0]), pose);
      const ends = { worldFromCameraAtStart: start, worldFromCameraAtEnd: compose(start, motion) };
      const projector = new Projector({ lens: lensOf(LENSES[name]), shutter, ...ends }, "rolling-shutter", [0, 0, 0]);
      const toWorld = matrixOf(start);
      const points = around.map((point) => new Vector3(...point).applyMatrix4(toWorld).toArray().map(Math.fround));
      const expected = points.flatMap(([x, y, z], at) =>
        at % step === 0 && projector.project(x, y, z) && projector.inImage() ? [[at, ...projector.result]] : [],
      );
      expect(expected.length).toBeGreaterThan(3);
      for (const Positions of [Float32Array, Float64Array]) {
        const { indices, uvRange } = projector.projectAll(Positions.from(points.flat()), step);
        expect([...indices]).toEqual(expected.map(([at]) => at));
        const gaps = expected.map(([, ...result], at) => gap(uvRange.subarray(3 * at, 3 * at + 3), result));
        expect(Math.max(...gaps)).toBeLessThan(0.005);
      }
    });
    fc.assert(property, { seed: 1, numRuns: 15 });
  });

  it("finds the points on a fisheye's axis and near its back, whatever the step", () => {
    const still = { worldFromCameraAtStart: identityPose(), worldFromCameraAtEnd: identityPose() };
    const exposure: Exposure = { lens: lensOf(equidistant(100, 3.1)), shutter: "global", ...still };
    const projector = new Projector(exposure, "rolling-shutter", [0, 0, 0]);
    const points = new Float32Array(3 * 10_001).fill(Number.NaN);
    points.set([0, 0, 2], 0);
    points.set([3e38, 0, 3e38], 3 * 5000);
    points.set([Math.sin(3), 0, Math.cos(3)], 3 * 10_000);
    for (const step of [1, 5, 5000]) {
      const { indices, uvRange } = projector.projectAll(points, step);
      expect([...indices]).toEqual([0, 10_000]);
      expect(gap(uvRange, [320, 240, 2, 620, 240, 1])).toBeLessThan(0.001);
    }
  });

  it("keeps the top-left edge, drops the bottom-right one, and steps over points", () => {
    const still = { worldFromCameraAtStart: identityPose(), worldFromCameraAtEnd: identityPose() };
    const exposure: Exposure = { lens: lensOf(pinhole(512)), shutter: "global", ...still };
    const projector = new Projector(exposure, "rolling-shutter", [0, 0, 0]);
    const points = Float32Array.of(-320, -240, 512, 320, 0, 512, 0, 0, -1, 0, 0, 2, Number.NaN, 0, 1, 0, 240, 512);
    const first = projector.projectAll(points);
    expect([...projector.projectAll(points.subarray(3), 2).indices]).toEqual([2]);
    expect([...first.indices]).toEqual([0, 3]);
    expect([...first.uvRange.subarray(3)]).toEqual([320, 240, 2]);
  });
});

it.each(SHUTTERS)("puts every pixel of a moving fisheye back where its line saw it, with a %s shutter", (shutter) => {
  const lens = lensOf(LENSES.fisheye);
  const places = fc.tuple(between(0, 2 * Math.PI), between(0, 230), between(5, 80));
  const property = fc.property(motions, places, (motion, [turn, radius, range]) => {
    const [u, v] = [320 + radius * Math.cos(turn), 240 + radius * Math.sin(turn)].map((at) => Math.floor(at) + 0.5);
    const forwards = shutter.includes("left") ? (u - 0.5) / 639 : (v - 0.5) / 479;
    const share = shutter === "global" ? 0 : /^(top|left)/.test(shutter) ? forwards : 1 - forwards;
    const ray = new Float64Array(3);
    lens.unproject(u, v, ray);
    const point = new Vector3(...ray).multiplyScalar(range).applyMatrix4(motionBetween(motion)(share).invert());
    const exposure = { lens, shutter, worldFromCameraAtStart: identityPose(), worldFromCameraAtEnd: motion };
    const { count, uvRange } = new Projector(exposure, "rolling-shutter", [0, 0, 0]).projectAll(
      Float32Array.from(point),
    );
    expect(count).toBe(1);
    // A fifth of what is allowed against a devkit. The projector takes its last pixel of way as a straight line.
    expect(gap(uvRange, [u, v, range])).toBeLessThan(0.05);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});
