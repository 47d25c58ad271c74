import fc from "fast-check";
import { Euler, Matrix4, Quaternion, Vector3 } from "three";
import { describe, expect, it } from "vitest";
import { between, FAR_AWAY, matrixOf, moved, poseOf, poses, SEEDED, vectors } from "../testing/madeUp";
import { gap } from "../testing/recordings";
import {
  angleBetween,
  compose,
  identityPose,
  interpolator,
  invert,
  isFinitePose,
  type Pose,
  poseFromEuler,
  poseFromQuaternion,
  poseFromRows,
  quaternionOf,
  transformPoint,
  translationPose,
} from "./pose";

const turnOf = (pose: Pose) => new Quaternion().setFromRotationMatrix(matrixOf(pose));

describe("poses, against three.js", () => {
  it("are built from Euler angles and from quaternions of any length", () => {
    const property = fc.property(vectors(Math.PI), vectors(100), between(0.1, 9), (angles, position, length) => {
      const euler = new Euler(...angles, "ZYX");
      const expected = poseOf(new Matrix4().makeRotationFromEuler(euler).setPosition(...position));
      const quaternion = new Quaternion().setFromEuler(euler).toArray();
      const scaled = quaternion.map((part) => part * length);
      expect(gap(poseFromEuler(...angles, position), expected)).toBeLessThan(1e-12);
      expect(gap(poseFromQuaternion(scaled, position), expected)).toBeLessThan(1e-12);
    });
    fc.assert(property, SEEDED);
  });

  it("compose, invert and move points", () => {
    const property = fc.property(poses, poses, poses, vectors(100), (a, b, c, point) => {
      expect(gap(compose(a, b, c), poseOf(matrixOf(a).multiply(matrixOf(b)).multiply(matrixOf(c))))).toBeLessThan(
        1e-11,
      );
      expect(gap(invert(a), poseOf(matrixOf(a).invert()))).toBeLessThan(1e-11);
      expect(gap(transformPoint(a, point), moved(a, point))).toBeLessThan(1e-11);
    });
    fc.assert(property, SEEDED);
  });

  it("give their quaternion and the angle between them", () => {
    const property = fc.property(poses, poses, (a, b) => {
      expect(Math.abs(new Quaternion(...quaternionOf(a)).dot(turnOf(a)))).toBeCloseTo(1, 12);
      expect(angleBetween(a, b)).toBeCloseTo(turnOf(a).angleTo(turnOf(b)), 6);
    });
    fc.assert(property, SEEDED);
  });

  it("interpolate along the shorter arc", () => {
    const property = fc.property(poses, poses, between(0, 1), (a, b, share) => {
      const [from, to] = [a, b].map((pose) => new Vector3().setFromMatrixPosition(matrixOf(pose)));
      const expected = new Matrix4().makeRotationFromQuaternion(turnOf(a).slerp(turnOf(b), share));
      expect(gap(interpolator(a, b)(share), poseOf(expected.setPosition(from.lerp(to, share))))).toBeLessThan(1e-6);
    });
    fc.assert(property, SEEDED);
  });
});

describe("awkward poses", () => {
  it.each([0, 1, 2])("a half turn about axis %i has its quaternion", (axis) => {
    const unit = [0, 1, 2, 3].map((at) => Number(at === axis));
    expect(quaternionOf(poseFromQuaternion(unit)).map(Math.abs)).toEqual(unit);
  });

  it.each([1e-9, 1e-5, 0.4])("a turn of %f is extrapolated, also through half a circle", (turn) => {
    const at = (share: number) => poseFromEuler(0, 0, Math.PI - turn / 2 + share * turn, [share, 0, 0]);
    for (const share of [-1, 0.5, 2]) expect(gap(interpolator(at(0), at(1))(share), at(share))).toBeLessThan(1e-10);
  });

  it("a rounded rotation is undone exactly far from the origin", () => {
    const rounded = poseFromEuler(0.1, 0.2, 0.3, FAR_AWAY).map((value) => Number(value.toFixed(4)));
    expect(gap(transformPoint(invert(rounded), transformPoint(rounded, [1, 2, 3])), [1, 2, 3])).toBeLessThan(1e-8);
  });

  it("a wrong size is refused, and NaN or zeros are no pose", () => {
    expect(() => poseFromRows([1, 0, 0, 0, 1, 0, 0, 0, 1])).toThrow(/12 or 16 numbers, not 9/);
    const candidates = [identityPose(), translationPose([Number.NaN, 0, 0]), new Float64Array(12)];
    expect([...candidates, poseFromQuaternion([0, 0, 0, 0])].map(isFinitePose)).toEqual([true, false, false, false]);
  });
});
