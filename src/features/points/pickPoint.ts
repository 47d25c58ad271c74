import type { Hit, Pointer } from "../../scene/layer";
import type { Cloud } from "./Cloud";

const REACH_PX = 7;
/** Within this, the point in front wins, as the eye would have it. */
const DEAD_ON_PX = 2;
/** More points than this are searched in an even subset, to keep the pointer lively. */
const MOST_SEARCHED = 3_000_000;

export function pickPoint(clouds: Cloud[], pointer: Pointer): Hit | undefined {
  const step = Math.floor(clouds.reduce((sum, cloud) => sum + cloud.sweep.count, 0) / MOST_SEARCHED) | 1;
  const halfWidth = pointer.width / 2;
  const halfHeight = pointer.height / 2;
  const targetX = pointer.x - halfWidth;
  const targetY = halfHeight - pointer.y;
  let best: { cloud: Cloud; point: number } | undefined;
  let bestSquare = REACH_PX ** 2;
  let bestDepth = 1;
  for (const cloud of clouds) {
    const m = Float64Array.from(pointer.clipFromWorld.clone().multiply(cloud.matrix).elements);
    const { positions } = cloud;
    for (let at = 0; at < positions.length; at += 3 * step) {
      const x = positions[at];
      const y = positions[at + 1];
      const z = positions[at + 2];
      const w = m[3] * x + m[7] * y + m[11] * z + m[15];
      const dx = ((m[0] * x + m[4] * y + m[8] * z + m[12]) * halfWidth) / w - targetX;
      if (!(w > 0 && dx * dx <= bestSquare)) continue;
      const dy = ((m[1] * x + m[5] * y + m[9] * z + m[13]) * halfHeight) / w - targetY;
      const square = Math.max(DEAD_ON_PX ** 2, dx * dx + dy * dy);
      const depth = (m[2] * x + m[6] * y + m[10] * z + m[14]) / w;
      if (depth < -1 || square > bestSquare || (square === bestSquare && depth >= bestDepth)) continue;
      best = { cloud, point: at / 3 };
      bestSquare = square;
      bestDepth = depth;
    }
  }
  if (!best) return undefined;
  const { cloud, point } = best;
  const position = cloud.placeOf(point);
  return {
    rank: Math.sqrt(bestSquare) - DEAD_ON_PX,
    position,
    target: { point: { sweep: cloud.job.sweep, index: cloud.sweep.indices?.[point] ?? point }, place: position },
  };
}
