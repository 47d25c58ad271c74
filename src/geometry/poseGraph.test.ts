import fc from "fast-check";
import { Matrix4 } from "three";
import { describe, expect, it } from "vitest";
import { matrixOf, poseOf, poses, SEEDED } from "../testing/madeUp";
import { gap } from "../testing/recordings";
import { identityPose, poseFromEuler, positionOf, translationPose } from "./pose";
import { coversSpan, dynamicEdge, edgePose, PoseGraph, staticEdge } from "./poseGraph";

/** Moves along x by one for each microsecond. */
const ramp = (timesUs: number[], reach = {}, holeUs?: number) => {
  const sample = (timeUs: number) => ({
    timeUs,
    pose: translationPose([timeUs === holeUs ? Number.NaN : timeUs, 0, 0]),
  });
  return dynamicEdge("rig", "world", timesUs.map(sample), reach);
};
const xAt = (edge: ReturnType<typeof ramp>, timesUs: number[]) => timesUs.map((timeUs) => edgePose(edge, timeUs)?.[3]);

describe("a moving edge", () => {
  it("sorts its samples, interpolates between them and stops at its ends", () => {
    expect(xAt(ramp([32, 0, 16]), [-1, 0, 4, 16, 28, 32, 33])).toEqual([undefined, 0, 4, 16, 28, 32, undefined]);
    expect(xAt(ramp([], { holdUs: 5 }), [0])).toEqual([undefined]);
  });

  it("holds the nearest sample a little way into a gap and past its ends", () => {
    const edge = ramp([0, 8, 100], { maxGapUs: 8, holdUs: 2 });
    expect(xAt(edge, [-3, -2, 4, 10, 11, 98, 102, 103])).toEqual([undefined, 0, 4, 8, undefined, 100, 100, undefined]);
  });

  it("has no pose beside a hole", () => {
    expect(xAt(ramp([0, 8, 16, 24], {}, 8), [0, 4, 8, 12, 16, 20])).toEqual([
      0,
      undefined,
      undefined,
      undefined,
      16,
      20,
    ]);
  });

  it("covers a span only if it has a pose throughout", () => {
    const times = fc.uniqueArray(fc.nat(30), { minLength: 2 });
    const property = fc.property(times, fc.nat(60), fc.nat(30), fc.nat(5), (timesUs, holeUs, startUs, lengthUs) => {
      const edge = ramp(timesUs, { maxGapUs: 12 }, holeUs);
      const span = Array.from({ length: lengthUs + 1 }, (_, at) => startUs + at);
      if (coversSpan(edge, startUs, startUs + lengthUs)) expect(xAt(edge, span)).not.toContain(undefined);
    });
    fc.assert(property, SEEDED);
    expect(coversSpan(ramp([0, 10]), 0, 10)).toBe(true);
  });
});

describe("PoseGraph", () => {
  it("relates any two frames of a tree, whichever way its edges point", () => {
    const nodes = fc.array(fc.tuple(poses, fc.nat(), fc.boolean()), { minLength: 2, maxLength: 8 });
    const property = fc.property(nodes, fc.nat(), fc.nat(), (tree, first, second) => {
      const relative = (target: number, source: number) =>
        poseOf(new Matrix4().multiplyMatrices(matrixOf(tree[target][0]).invert(), matrixOf(tree[source][0])));
      const edges = tree.slice(1).map(([, pick, flipped], at) => {
        const [source, target] = flipped ? [at + 1, pick % (at + 1)] : [pick % (at + 1), at + 1];
        return staticEdge(`${source}`, `${target}`, relative(target, source));
      });
      const [target, source] = [first % tree.length, second % tree.length];
      expect(gap(new PoseGraph(edges).pose(`${target}`, `${source}`, 0), relative(target, source))).toBeLessThan(1e-9);
    });
    fc.assert(property, SEEDED);
  });

  it("swings a mounted sensor along an arc, not along its chord", () => {
    const turning = [0, 1].map((at) => ({ timeUs: at * 10, pose: poseFromEuler(0, 0, (at * Math.PI) / 2) }));
    const graph = new PoseGraph([
      dynamicEdge("rig", "world", turning),
      staticEdge("arm", "rig", translationPose([2, 0, 0])),
    ]);
    expect(gap(positionOf(graph.pose("world", "arm", 5) ?? identityPose()), [Math.SQRT2, Math.SQRT2, 0])).toBeLessThan(
      1e-12,
    );
    expect(graph.pose("world", "arm", 11)).toBeUndefined();
    expect(graph.pose("rig", "arm", 11)?.[3]).toBe(2);
  });

  it("leaves out an edge that closes a cycle, and keeps islands apart", () => {
    const edges = ["ab", "bc", "ca", "dd", "xy"].map(([from, to]) => staticEdge(from, to, translationPose([1, 0, 0])));
    const graph = new PoseGraph(edges);
    expect(graph.cycleEdges).toEqual([edges[2], edges[3]]);
    expect(graph.pose("c", "a", 0)?.[3]).toBe(2);
    expect(graph.pose("x", "a", 0)).toBeUndefined();
  });
});
