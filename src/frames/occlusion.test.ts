import { expect, it } from "vitest";
import { withoutOccluded } from "./occlusion";

/** u, v and range on a lidar's grid: close along its rows, with wider gaps between them. */
function grid(left: number, top: number, right: number, bottom: number, rangeAt: (u: number, v: number) => number) {
  const points: number[][] = [];
  for (let v = top; v < bottom; v += 8) for (let u = left; u < right; u += 3) points.push([u, v, rangeAt(u, v)]);
  return points;
}

function hidden(points: number[][]) {
  const indices = Uint32Array.from(points, (_, at) => 2 * at);
  const kept = withoutOccluded({ count: points.length, indices, uvRange: Float32Array.from(points.flat()) }, 640, 480);
  expect(kept.uvRange).toEqual(Float32Array.from([...kept.indices].flatMap((index) => points[index / 2])));
  const visible = new Set(kept.indices);
  return points.filter((_, at) => !visible.has(2 * at));
}

it("hides the wall that shows through a car, and nothing beside it", () => {
  const wall = grid(0, 0, 640, 480, () => 30);
  const gone = hidden([...wall, ...grid(201, 204, 400, 350, () => 10)]);
  const behind = (margin: number) => (point: number[]) =>
    Math.abs(point[0] - 300) < 100 + margin && Math.abs(point[1] - 276) < 72 + margin;
  expect(gone.filter(behind(-10))).toEqual(wall.filter(behind(-10)));
  expect(gone.filter((point) => !behind(5)(point) || point[2] !== 30)).toEqual([]);
});

it("hides nothing of a road, a corridor, or the gap between two cars", () => {
  const corridor = (u: number, v: number) => 900 / Math.max(Math.abs(u - 320), Math.abs(v - 240), 60);
  expect(hidden(grid(0, 242, 640, 480, (_, v) => 900 / (v - 240)))).toEqual([]);
  expect(hidden(grid(0, 0, 640, 480, corridor))).toEqual([]);
  expect(hidden(grid(0, 0, 640, 480, (u) => (Math.abs(u - 320) < 25 ? 30 : 10)))).toEqual([]);
  expect(hidden([])).toEqual([]);
});
