import type { PointField, StoredPoints } from "../../data/points";

/** The radar's state codes, by field. */
const STATES: Record<string, string[] | undefined> = {
  dyn_prop: [
    "moving",
    "stationary",
    "oncoming",
    "stationary candidate",
    "unknown",
    "crossing stationary",
    "crossing moving",
    "stopped",
  ],
  ambig_state: ["invalid", "ambiguous", "staggered ramp", "unambiguous", "stationary candidate"],
  invalid_state: ["valid"],
};

/** From the speeds that have the vehicle's own motion removed. */
function velocityFields(positions: ArrayLike<number>, vx: ArrayLike<number>, vy: ArrayLike<number>): PointField[] {
  const vectors = new Float32Array(positions.length);
  const radial = new Float32Array(vx.length);
  for (let point = 0, at = 0; point < vx.length; point++, at += 3) {
    vectors[at] = vx[point];
    vectors[at + 1] = vy[point];
    const range = Math.hypot(positions[at], positions[at + 1], positions[at + 2]);
    radial[point] = range > 0 ? (vx[point] * positions[at] + vy[point] * positions[at + 1]) / range : 0;
  }
  return [
    { name: "velocity", kind: "direction", width: 3, role: "velocity", values: vectors },
    { name: "radial_velocity", kind: "continuous", width: 1, role: "radial-velocity", values: radial },
  ];
}

/** Names the states and adds velocities. Returns that are filtered out become NaN, so the others keep their indices. */
export function describeRadar({ positions, fields }: StoredPoints, validOnly: boolean): StoredPoints {
  const column = (name: string): ArrayLike<number> | undefined => fields.find((field) => field.name === name)?.values;
  const [vx, vy, motion, ambiguity, validity] = ["vx_comp", "vy_comp", "dyn_prop", "ambig_state", "invalid_state"].map(
    column,
  );
  const velocities = vx && vy ? velocityFields(positions, vx, vy) : [];
  // An empty scan is written with NaN in its first record.
  if (positions.subarray(0, 3).some(Number.isNaN)) positions.fill(Number.NaN);
  if (validOnly && motion && ambiguity && validity) {
    for (let point = 0; point < motion.length; point++) {
      const kept = validity[point] === 0 && ambiguity[point] === 3 && motion[point] >= 0 && motion[point] <= 6;
      if (!kept) positions[point * 3] = Number.NaN;
    }
  }
  const named = fields.map((field): PointField => {
    const names = Object.hasOwn(STATES, field.name) && STATES[field.name];
    return names ? { ...field, kind: "categorical", classNames: { ...names } } : field;
  });
  return { positions, fields: [...velocities, ...named] };
}
