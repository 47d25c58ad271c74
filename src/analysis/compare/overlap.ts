import { type Box, cornersOf } from "../../geometry/cuboid";
import { compose, determinant, identityPose, invert, type Pose, transformPoint, type Vec3 } from "../../geometry/pose";

/** The corners of each face, anticlockwise from outside. */
// biome-ignore format: a table
const FACES = [[0, 4, 6, 2], [1, 3, 7, 5], [0, 1, 5, 4], [2, 6, 7, 3], [0, 2, 3, 1], [4, 5, 7, 6]];
/** One box grows by this, so that a face which both share counts once. */
const GROWTH_M = 1e-9;

/** The part of a polygon inside an upright box about the origin. */
function clipped(polygon: Vec3[], size: Vec3): Vec3[] {
  let kept = polygon;
  for (let side = 0; side < 6 && kept.length > 0; side++) {
    const [axis, sign] = [side >> 1, side & 1 ? 1 : -1];
    const corners = kept;
    kept = [];
    for (let at = 0; at < corners.length; at++) {
      const from = corners[at];
      const to = corners[(at + 1) % corners.length];
      const fromOut = sign * from[axis] - size[axis] / 2;
      const toOut = sign * to[axis] - size[axis] / 2;
      if (fromOut <= 0) kept.push(from);
      if (fromOut <= 0 === toOut <= 0) continue;
      const share = fromOut / (fromOut - toOut);
      kept.push([
        from[0] + share * (to[0] - from[0]),
        from[1] + share * (to[1] - from[1]),
        from[2] + share * (to[2] - from[2]),
      ]);
    }
  }
  return kept;
}

/** The signed volume between the origin and the parts of a box's faces that lie inside an upright box. */
function volumeUnderFaces(box: Box, within: Vec3, movedBy: Pose): number {
  const corners = cornersOf(box);
  let sum = 0;
  for (const face of FACES) {
    const polygon = clipped(
      face.map((corner) => corners[corner]),
      within,
    ).map((corner) => transformPoint(movedBy, corner));
    for (let at = 2; at < polygon.length; at++) {
      const [a, b, c] = [polygon[0], polygon[at - 1], polygon[at]];
      sum +=
        a[0] * (b[1] * c[2] - b[2] * c[1]) + a[1] * (b[2] * c[0] - b[0] * c[2]) + a[2] * (b[0] * c[1] - b[1] * c[0]);
    }
  }
  return sum / 6;
}

/** Intersection over union of two volumes, however they are turned and tilted. */
export function overlapOf(a: Box, b: Box): number {
  const aFromB = compose(invert(a.worldFromBox), b.worldFromBox);
  const grown = b.size.map((extent) => extent + GROWTH_M) as Vec3;
  // The surface of the intersection is made of the faces of each box inside the other.
  const shared =
    Math.sign(determinant(aFromB)) * volumeUnderFaces({ worldFromBox: aFromB, size: grown }, a.size, identityPose()) +
    volumeUnderFaces({ worldFromBox: invert(aFromB), size: a.size }, grown, aFromB);
  const union = a.size[0] * a.size[1] * a.size[2] + b.size[0] * b.size[1] * b.size[2] - shared;
  return shared > 0 && union > 0 ? Math.min(1, shared / union) : 0;
}
