import type { ShownSweep } from "../../engine/jobs";
import { colourAt, entryOf } from "../../frames/colours";
import { positionOf, type Vec3 } from "../../geometry/pose";
import type { Stroke } from "../../scene/lines";

/** An arrow is as long as the way that its point goes in this time. */
export const ARROW_SECONDS = 0.1;
const MOST_ARROWS = 4000;
const SLOWEST_M_S = 0.2;
const FULL_COLOUR_M_S = 12;

/** Arrows for a sweep's velocities: blue towards the sensor and red away from it. */
export function velocityArrows(sweep: ShownSweep, [ux, uy, uz]: Vec3): Stroke[] {
  const field = sweep.fields.find(({ role }) => role === "velocity") ?? sweep.fields.find(({ role }) => role);
  if (!field) return [];
  const sensor = positionOf(sweep.worldFromSensor);
  const strokes: Stroke[] = [];
  for (let point = 0; point < sweep.count; point += Math.ceil(sweep.count / MOST_ARROWS)) {
    const from = sweep.origin.map((origin, axis) => origin + sweep.positions[point * 3 + axis]) as Vec3;
    const away = from.map((part, axis) => part - sensor[axis]);
    const ray = away.map((part) => part / Math.hypot(...away));
    const velocity = ray.map((part, axis) =>
      field.width === 1 ? part * field.values[point] : field.values[point * 3 + axis],
    );
    if (!(Math.hypot(...velocity) > SLOWEST_M_S)) continue;
    const [x, y, z] = velocity.map((part) => part * ARROW_SECONDS);
    const tip: Vec3 = [from[0] + x, from[1] + y, from[2] + z];
    const barb = (side: number): [Vec3, Vec3] => [
      tip,
      [
        tip[0] - 0.2 * x + side * (uy * z - uz * y),
        tip[1] - 0.2 * y + side * (uz * x - ux * z),
        tip[2] - 0.2 * z + side * (ux * y - uy * x),
      ],
    ];
    const radial = velocity.reduce((sum, part, axis) => sum + part * ray[axis], 0);
    strokes.push({
      segments: [[from, tip], barb(0.1), barb(-0.1)],
      colour: colourAt("diverging", entryOf(0.5 + radial / (2 * FULL_COLOUR_M_S))),
    });
  }
  return strokes;
}
