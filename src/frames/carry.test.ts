import { describe, expect, it } from "vitest";
import { invert, type Pose, transformPoint, type Vec3 } from "../geometry/pose";
import { cuboidTable, observationsOf, type TrackedCuboid } from "../recording/cuboids";
import { cuboid, framesAt, lidar, recordingOf } from "../testing/madeUp";
import { SAMPLE_FOLDER } from "../testing/ncoreSample";
import { gap, openPaths, sweepOf } from "../testing/recordings";
import { carryTo, findCarriedPoints } from "./carry";
import { cuboidsOfFrame } from "./cuboids";

describe("a car that moves 3 m in each sweep", () => {
  const frames = framesAt([0, 100, 200], 99);
  const boxes = [50, 150, 250].map((timeUs) => cuboid(timeUs, [1000 + 0.03 * timeUs, 0, 0.75]));
  const recording = recordingOf({ sensors: [lidar({ frames })], cuboids: cuboidTable(boxes) });
  // Its tail at the sweep's start, its nose at the end, the road under it, and a post that it passes later.
  const sweep = () => ({
    count: 4,
    origin: [1000, 0, 0] as Vec3,
    positions: Float32Array.of(-2, 0, 1, 4.97, 1, 1, 1.5, 0, 0, 3, 0, 1),
    timeOffsetsUs: Float32Array.of(0, 99, 50, 0),
  });

  it("takes the points that were on it at their own times, of the chosen source", () => {
    const [carried] = findCarriedPoints(recording, frames[0], sweep(), "labels");
    expect([...carried.points]).toEqual([0, 1]);
    expect(gap(carried.local, [-2, 0, 0.25, 2, 1, 0.25])).toBeLessThan(1e-5);
    expect(findCarriedPoints(recording, frames[0], sweep(), "detector")).toEqual([]);
  });

  it.each([
    [200, 6],
    [900, 7.5],
  ])("carries them to where it is at %i, or was last seen", (timeUs, x) => {
    const carried = sweep();
    carryTo(recording.cuboids, findCarriedPoints(recording, frames[0], carried, "labels"), timeUs, new Map(), carried);
    expect(gap(carried.positions, [x - 2, 0, 1, x + 2, 1, 1, 1.5, 0, 0, 3, 0, 1])).toBeLessThan(1e-5);
  });
});

it("fuses the whole sample with its oncoming car one car long, and without carrying leaves a streak", async () => {
  const recording = await openPaths(SAMPLE_FOLDER);
  const sensor = recording.sensors.find(({ kind }) => kind === "lidar") ?? lidar();
  const comesTowardsUs = (box: TrackedCuboid) => {
    const seen = observationsOf(recording.cuboids, box.track);
    return seen[seen.length - 1].worldFromBox[3] < seen[0].worldFromBox[3] - 30;
  };
  const [car] = cuboidsOfFrame(recording, sensor, sensor.frames.length >> 1).filter(
    (box) => box.source === recording.cuboids.sources[0] && box.classId === "automobile" && comesTowardsUs(box),
  );
  const carFromWorld = invert(car.worldFromBox);
  // It drives 35 m in all, and a lorry follows it further back.
  const reachM = 22;
  const shown = new Map<number, Pose>();
  const along = { plain: [] as number[], carried: [] as number[] };
  for (const [index, frame] of sensor.frames.entries()) {
    const sweep = await sweepOf(recording, sensor.id, index, { fields: [] });
    // Everything above the road in the car's lane counts, not only what was carried.
    const collect = (into: number[]) => {
      const { origin, positions: p } = sweep;
      for (let at = 0; at < p.length; at += 3) {
        const [x, y, z] = transformPoint(carFromWorld, [
          origin[0] + p[at],
          origin[1] + p[at + 1],
          origin[2] + p[at + 2],
        ]);
        const inLane = Math.abs(x) < reachM && Math.abs(y) < car.size[1] / 2 + 0.1;
        if (inLane && z > 0.3 - car.size[2] / 2 && z < car.size[2] / 2 + 0.1) into.push(x);
      }
    };
    collect(along.plain);
    carryTo(recording.cuboids, findCarriedPoints(recording, frame, sweep, car.source), car.timeUs, shown, sweep);
    collect(along.carried);
  }
  const lengthOf = (xs: number[]) => Math.max(...xs) - Math.min(...xs);
  expect(along.carried.length).toBeGreaterThan(100);
  expect(Math.abs(lengthOf(along.carried) - car.size[0])).toBeLessThan(0.2);
  expect(Math.max(...along.plain)).toBeGreaterThan(3 * car.size[0]);
});
