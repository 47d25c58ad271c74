export type Vec3 = [number, number, number];
/** x, y, z, w. */
export type Quaternion = [number, number, number, number];
/** The top three rows of a 4x4 transform, row by row. Named target-from-source, as in `worldFromRig`. */
export type Pose = Float64Array;

export function identityPose(): Pose {
  return Float64Array.of(1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0);
}

export function isIdentity(pose: Pose): boolean {
  return identityPose().every((value, at) => Math.abs(pose[at] - value) < 1e-12);
}

/** From a 3x4 or 4x4 matrix, as nested rows or flat in row order. */
export function poseFromRows(rows: ArrayLike<number> | number[][]): Pose {
  if (rows instanceof Float64Array && rows.length === 12) return rows.slice();
  const flat = Array.isArray(rows) ? rows.flat() : Array.from(rows);
  if (flat.length !== 12 && flat.length !== 16) throw new Error(`a pose needs 12 or 16 numbers, not ${flat.length}`);
  return Float64Array.from(flat.slice(0, 12));
}

/** From a 3x3 rotation in row order. */
export function poseFromRotation(r: ArrayLike<number>, t: ArrayLike<number> = [0, 0, 0]): Pose {
  return Float64Array.of(r[0], r[1], r[2], t[0], r[3], r[4], r[5], t[1], r[6], r[7], r[8], t[2]);
}

export function translationPose(t: ArrayLike<number>): Pose {
  return poseFromRotation([1, 0, 0, 0, 1, 0, 0, 0, 1], t);
}

/** The quaternion is x, y, z, w and need not have unit length. */
export function poseFromQuaternion(q: ArrayLike<number>, t: ArrayLike<number> = [0, 0, 0]): Pose {
  const x = q[0];
  const y = q[1];
  const z = q[2];
  const w = q[3];
  const s = 2 / (x * x + y * y + z * z + w * w);
  const pose = new Float64Array(12);
  pose[0] = 1 - s * (y * y + z * z);
  pose[1] = s * (x * y - z * w);
  pose[2] = s * (x * z + y * w);
  pose[3] = t[0];
  pose[4] = s * (x * y + z * w);
  pose[5] = 1 - s * (x * x + z * z);
  pose[6] = s * (y * z - x * w);
  pose[7] = t[1];
  pose[8] = s * (x * z - y * w);
  pose[9] = s * (y * z + x * w);
  pose[10] = 1 - s * (x * x + y * y);
  pose[11] = t[2];
  return pose;
}

/** The rotation Rz(yaw) Ry(pitch) Rx(roll), in radians. */
export function poseFromEuler(roll: number, pitch: number, yaw: number, t: ArrayLike<number> = [0, 0, 0]): Pose {
  const [sr, cr, sp, cp, sy, cy] = [
    Math.sin(roll),
    Math.cos(roll),
    Math.sin(pitch),
    Math.cos(pitch),
    Math.sin(yaw),
    Math.cos(yaw),
  ];
  // biome-ignore format: a matrix
  return poseFromRotation([
    cy * cp, cy * sp * sr - sy * cr, cy * sp * cr + sy * sr,
    sy * cp, sy * sp * sr + cy * cr, sy * sp * cr - cy * sr,
    -sp, cp * sr, cp * cr,
  ], t);
}

export function quaternionOf(m: Pose): Quaternion {
  // Start from the largest of the four components, which keeps the division well conditioned.
  const trace = m[0] + m[5] + m[10];
  let q: Quaternion;
  if (trace > 0) q = [m[9] - m[6], m[2] - m[8], m[4] - m[1], 1 + trace];
  else if (m[0] >= m[5] && m[0] >= m[10]) q = [1 + 2 * m[0] - trace, m[1] + m[4], m[2] + m[8], m[9] - m[6]];
  else if (m[5] >= m[10]) q = [m[1] + m[4], 1 + 2 * m[5] - trace, m[6] + m[9], m[2] - m[8]];
  else q = [m[2] + m[8], m[6] + m[9], 1 + 2 * m[10] - trace, m[4] - m[1]];
  const length = Math.sqrt(q[0] * q[0] + q[1] * q[1] + q[2] * q[2] + q[3] * q[3]);
  return [q[0] / length, q[1] / length, q[2] / length, q[3] / length];
}

export function positionOf(pose: Pose): Vec3 {
  return [pose[3], pose[7], pose[11]];
}

/** `compose(aFromB, bFromC)` is `aFromC`. */
export function compose(first: Pose, ...rest: Pose[]): Pose {
  let a = first;
  for (const b of rest) {
    const product = new Float64Array(12);
    for (let row = 0; row < 12; row += 4) {
      for (let column = 0; column < 4; column++) {
        product[row + column] = a[row] * b[column] + a[row + 1] * b[4 + column] + a[row + 2] * b[8 + column];
      }
      product[row + 3] += a[row + 3];
    }
    a = product;
  }
  return a;
}

export function determinant(m: Pose): number {
  return m[0] * (m[5] * m[10] - m[6] * m[9]) - m[1] * (m[4] * m[10] - m[6] * m[8]) + m[2] * (m[4] * m[9] - m[5] * m[8]);
}

/** The true inverse and not the transpose: stored rotations are rounded, and far from the origin that shows. */
export function invert(m: Pose): Pose {
  const s = 1 / determinant(m);
  const inverse = new Float64Array(12);
  inverse[0] = s * (m[5] * m[10] - m[6] * m[9]);
  inverse[1] = s * (m[2] * m[9] - m[1] * m[10]);
  inverse[2] = s * (m[1] * m[6] - m[2] * m[5]);
  inverse[4] = s * (m[6] * m[8] - m[4] * m[10]);
  inverse[5] = s * (m[0] * m[10] - m[2] * m[8]);
  inverse[6] = s * (m[2] * m[4] - m[0] * m[6]);
  inverse[8] = s * (m[4] * m[9] - m[5] * m[8]);
  inverse[9] = s * (m[1] * m[8] - m[0] * m[9]);
  inverse[10] = s * (m[0] * m[5] - m[1] * m[4]);
  for (let row = 0; row < 12; row += 4) {
    inverse[row + 3] = -(inverse[row] * m[3] + inverse[row + 1] * m[7] + inverse[row + 2] * m[11]);
  }
  return inverse;
}

export function rotateVector(m: Pose, [x, y, z]: Vec3): Vec3 {
  return [m[0] * x + m[1] * y + m[2] * z, m[4] * x + m[5] * y + m[6] * z, m[8] * x + m[9] * y + m[10] * z];
}

export function transformPoint(m: Pose, point: Vec3): Vec3 {
  const [x, y, z] = rotateVector(m, point);
  return [x + m[3], y + m[7], z + m[11]];
}

/** The same pose in a world whose origin has moved to `origin`. */
export function relativeTo(pose: Pose, origin: Vec3): Pose {
  const moved = pose.slice();
  moved[3] -= origin[0];
  moved[7] -= origin[1];
  moved[11] -= origin[2];
  return moved;
}

export function distanceBetween(a: Vec3, b: Vec3): number {
  return Math.sqrt((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2 + (a[2] - b[2]) ** 2);
}

/** The angle in radians that turns one pose's rotation into the other's. */
export function angleBetween(a: Pose, b: Pose): number {
  const [x, y, z, w] = quaternionOf(compose(invert(a), b));
  return 2 * Math.atan2(Math.hypot(x, y, z), Math.abs(w));
}

export function isFinitePose(pose: Pose): boolean {
  // Every entry is in one of these, and NaN or infinity spreads to the whole.
  const volume = determinant(pose);
  return volume !== 0 && Number.isFinite(volume + pose[3] + pose[7] + pose[11]);
}

/** Linear in position and spherical in rotation: 0 gives `a`, 1 gives `b`, and shares beyond them extrapolate. */
export function interpolator(a: Pose, b: Pose): (share: number) => Pose {
  const from = quaternionOf(a);
  const to = quaternionOf(b);
  const dot = from[0] * to[0] + from[1] * to[1] + from[2] * to[2] + from[3] * to[3];
  // A closure's compiled code does not outlive it, so the work is done in a function that stays.
  return (share) => blend(a, b, from, to, dot, share);
}

function blend(a: Pose, b: Pose, from: Quaternion, to: Quaternion, dot: number, share: number): Pose {
  const angle = Math.acos(Math.min(1, Math.abs(dot)));
  const p = angle < 1e-6 ? 1 - share : Math.sin((1 - share) * angle) / Math.sin(angle);
  const q = (dot < 0 ? -1 : 1) * (angle < 1e-6 ? share : Math.sin(share * angle) / Math.sin(angle));
  return poseFromQuaternion(
    [p * from[0] + q * to[0], p * from[1] + q * to[1], p * from[2] + q * to[2], p * from[3] + q * to[3]],
    [a[3] + share * (b[3] - a[3]), a[7] + share * (b[7] - a[7]), a[11] + share * (b[11] - a[11])],
  );
}
