import { invert, type Pose, transformPoint, type Vec3 } from "./pose";

/** An oriented box. Its pose is at its centre, and its own x axis is its heading. */
export interface Box {
  worldFromBox: Pose;
  /** The full extent along the box's own x, y and z. */
  size: Vec3;
}

/** Corner `i` is on the positive side of x, y and z where bit 0, 1 and 2 of `i` is set. */
export function cornersOf({ worldFromBox, size }: Box): Vec3[] {
  const corners: Vec3[] = [];
  for (const z of [-0.5, 0.5])
    for (const y of [-0.5, 0.5])
      for (const x of [-0.5, 0.5]) corners.push(transformPoint(worldFromBox, [x * size[0], y * size[1], z * size[2]]));
  return corners;
}

// biome-ignore format: grouped by axis
const EDGES = [
  [0, 1], [2, 3], [4, 5], [6, 7],
  [0, 2], [1, 3], [4, 6], [5, 7],
  [0, 4], [1, 5], [2, 6], [3, 7],
];

/** The twelve edges, then an arrowhead on the floor that marks the heading. */
export function outlineOf(box: Box): [Vec3, Vec3][] {
  const corners = cornersOf(box);
  const [length, width, height] = box.size;
  const onFloor = (x: number, y: number): Vec3 => transformPoint(box.worldFromBox, [x, y, -height / 2]);
  const base = length / 2 - Math.min(length, width) / 2;
  const tip = onFloor(length / 2, 0);
  return [
    ...EDGES.map(([from, to]): [Vec3, Vec3] => [corners[from], corners[to]]),
    [onFloor(base, width / 2), tip],
    [onFloor(base, -width / 2), tip],
  ];
}

/** Calls `visit` for each point inside the box grown by `margin`. Positions are relative to `origin`. */
export function forEachInside(
  box: Box,
  positions: Float32Array | Float64Array,
  origin: Vec3,
  visit: (index: number) => void,
  margin = 0,
): void {
  const m = invert(box.worldFromBox);
  const [offsetX, offsetY, offsetZ] = transformPoint(m, origin);
  const [halfX, halfY, halfZ] = box.size.map((extent) => extent / 2 + margin);
  for (let at = 0; at < positions.length; at += 3) {
    const x = positions[at];
    const y = positions[at + 1];
    const z = positions[at + 2];
    if (
      Math.abs(m[0] * x + m[1] * y + m[2] * z + offsetX) <= halfX &&
      Math.abs(m[4] * x + m[5] * y + m[6] * z + offsetY) <= halfY &&
      Math.abs(m[8] * x + m[9] * y + m[10] * z + offsetZ) <= halfZ
    ) {
      visit(at / 3);
    }
  }
}

export function countInside(box: Box, positions: Float32Array | Float64Array, origin: Vec3, margin = 0): number {
  let count = 0;
  forEachInside(box, positions, origin, () => count++, margin);
  return count;
}
