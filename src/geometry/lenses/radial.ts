import type { LensModel, RadiusTable } from "./lens";

/** A lens whose image radius depends on the angle from the axis alone, followed by an affine map to pixels. */
export interface RadialProfile {
  maxAngle: number;
  radiusAt(angle: number): number;
  /** NaN where no angle gives the radius. */
  angleAt(radius: number): number;
  affine: RadiusTable["affine"];
}

/** Steps per unit of tan(angle / 2). Linear interpolation is then good to a thousandth of a pixel. */
const TABLE_DENSITY = 2048;
/** The table's argument grows without bound towards the backward axis; the last degrees are computed directly. */
const TABLE_END = Math.tan((160 * Math.PI) / 360);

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
  const radiusTable = (): RadiusTable => {
    if (table) return table;
    const radii = new Float64Array(steps + 1);
    for (let step = 0; step <= steps; step++) radii[step] = radiusAt(Math.min(maxAngle, 2 * Math.atan(step / density)));
    table = { radii, density, affine };
    return table;
  };
  return {
    radiusTable,
    project(x, y, z, pixel): boolean {
      const sideSquared = x * x + y * y;
      const length = Math.sqrt(sideSquared + z * z);
      if (!(z > minCosine * length)) return false;
      const { radii } = table ?? radiusTable();
      const side = Math.sqrt(sideSquared);
      const place = (density * side) / (length + z);
      const step = place | 0;
      const radius =
        place < steps ? radii[step] + (place - step) * (radii[step + 1] - radii[step]) : radiusAt(Math.atan2(side, z));
      const scale = side > 0 ? radius / side : 0;
      pixel[0] = scale * (m0 * x + m1 * y) + m2;
      pixel[1] = scale * (m3 * x + m4 * y) + m5;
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
