import type { LensModel } from "./lens";

/** A lens whose image radius depends on the angle from the axis alone, followed by an affine map to pixels. */
export interface RadialProfile {
  maxAngle: number;
  radiusAt(angle: number): number;
  /** NaN where no angle gives the radius. */
  angleAt(radius: number): number;
  /** u = m[0] a + m[1] b + m[2] and v = m[3] a + m[4] b + m[5]. */
  affine: [number, number, number, number, number, number];
}

/** Steps per unit of tan(angle / 2). Linear interpolation is then good to a thousandth of a pixel. */
const TABLE_DENSITY = 2048;
/** The table's argument grows without bound towards the backward axis; the last degrees are computed directly. */
const TABLE_END = Math.tan((160 * Math.PI) / 360);

interface RadiusTable {
  radii: Float64Array;
  /** The affine map, the least cosine in view, and the table's steps per unit. */
  constants: Float64Array;
  radiusAt(angle: number): number;
}

const onePoint = new Float64Array(3);

function projectByTable({ radii, constants, radiusAt }: RadiusTable, points: Float64Array, count: number): void {
  const m0 = constants[0];
  const m1 = constants[1];
  const m2 = constants[2];
  const m3 = constants[3];
  const m4 = constants[4];
  const m5 = constants[5];
  const minCosine = constants[6];
  const density = constants[7];
  const steps = radii.length - 1;
  for (let at = 0; at < count * 3; at += 3) {
    const x = points[at];
    const y = points[at + 1];
    const z = points[at + 2];
    const sideSquared = x * x + y * y;
    const length = Math.sqrt(sideSquared + z * z);
    if (!(z > minCosine * length)) {
      points[at] = Number.NaN;
      continue;
    }
    const side = Math.sqrt(sideSquared);
    const place = (density * side) / (length + z);
    const step = place | 0;
    const radius =
      place < steps ? radii[step] + (place - step) * (radii[step + 1] - radii[step]) : +radiusAt(Math.atan2(side, z));
    const scale = side > 0 ? radius / side : 0;
    points[at] = scale * (m0 * x + m1 * y) + m2;
    points[at + 1] = scale * (m3 * x + m4 * y) + m5;
    points[at + 2] = length;
  }
}

/** Looks the radius up over tan(angle / 2), which costs a division where the angle itself costs an arctangent. */
export function radialModel({ maxAngle, radiusAt, angleAt, affine }: RadialProfile): LensModel {
  const [m0, m1, m2, m3, m4, m5] = affine;
  const area = m0 * m4 - m1 * m3;
  if (area === 0) throw new Error("its linear terms squeeze the image into a line");
  if (!(maxAngle > 0)) throw new Error("it has no field of view: its radius does not grow with the angle");
  const minCosine = Math.cos(Math.min(maxAngle, Math.PI));
  const tableEnd = maxAngle < Math.PI ? Math.min(TABLE_END, Math.tan(maxAngle / 2)) : TABLE_END;
  const steps = Math.max(1, Math.ceil(tableEnd * TABLE_DENSITY));
  const density = steps / tableEnd;
  // Filled on first use: a dataset with a lens per frame builds thousands and projects with few.
  let table: RadiusTable | undefined;
  const tabulate = (): RadiusTable => {
    const radii = new Float64Array(steps + 1);
    for (let step = 0; step <= steps; step++) radii[step] = radiusAt(Math.min(maxAngle, 2 * Math.atan(step / density)));
    return { radii, constants: Float64Array.of(...affine, minCosine, density), radiusAt };
  };
  const projectBatch = (points: Float64Array, count: number): void => {
    table ??= tabulate();
    projectByTable(table, points, count);
  };
  return {
    projectBatch,
    project(x, y, z, pixel): boolean {
      onePoint[0] = x;
      onePoint[1] = y;
      onePoint[2] = z;
      projectBatch(onePoint, 1);
      pixel[0] = onePoint[0];
      pixel[1] = onePoint[1];
      return !Number.isNaN(pixel[0]);
    },
    unproject(u, v, ray): boolean {
      const a = (m4 * (u - m2) - m1 * (v - m5)) / area;
      const b = (m0 * (v - m5) - m3 * (u - m2)) / area;
      const radius = Math.sqrt(a * a + b * b);
      const angle = radius > 0 ? angleAt(radius) : 0;
      const scale = radius > 0 ? Math.sin(angle) / radius : 0;
      ray[0] = a * scale;
      ray[1] = b * scale;
      ray[2] = Math.cos(angle);
      return angle < maxAngle;
    },
  };
}
