// Top-level functions and no closures: V8 drops a closure's compiled code at each full collection, and these are hot.
import { lineOf } from "../../geometry/lineSearch";
import { distanceBetween, type Vec3 } from "../../geometry/pose";
import type { Projector } from "../../geometry/projector";
import type { Rectifier } from "./rectify";

/** An edge whose ends move during the exposure: from and to at its start, then at its end. Relative to the camera. */
export type MovingEdge = [Vec3, Vec3, Vec3, Vec3];

/** A camera frame that edges are followed through. */
export interface Tracer {
  projector: Projector;
  rectifier?: Rectifier;
  /** The pixel coordinate that selects a line, and the share of the exposure at the first line and for each next. */
  axis: number;
  firstShare: number;
  sharePerLine: number;
  lastLine: number;
  /** How many times longer a piece may be, for a picture that is shown smaller than it is stored. */
  coarseness: number;
}

/** A place on an edge. `u` and `v` are in pixels, and `u` is NaN where the lens has no answer. */
interface Sample {
  share: number;
  direction: Vec3;
  u: number;
  v: number;
}

/** No straight piece spans more of the view than this chord (3 degrees), so none can skip over the picture. */
const LONGEST_CHORD = 0.05;
const TOLERANCE_PX = 0.2;
/** No lens bends a piece this short, in pixels, by as much as the tolerance. */
const STRAIGHT_PX = 24;
const DEEPEST = 14;

function mix(a: Vec3, b: Vec3, share: number): Vec3 {
  return [a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1]), a[2] + share * (b[2] - a[2])];
}

/** Appends the part of a piece that lies inside the picture, in shares of its size. */
function appendClipped(segments: number[], { width, height }: Projector["lens"], a: Sample, b: Sample): void {
  const x = a.u / width;
  const y = a.v / height;
  const dx = b.u / width - x;
  const dy = b.v / height - y;
  let enter = 0;
  let leave = 1;
  for (let axis = 0; axis < 2; axis++) {
    const from = axis === 0 ? x : y;
    const span = axis === 0 ? dx : dy;
    if (span === 0 && (from < 0 || from > 1)) return;
    if (span === 0) continue;
    enter = Math.max(enter, Math.min(-from / span, (1 - from) / span));
    leave = Math.min(leave, Math.max(-from / span, (1 - from) / span));
  }
  if (enter < leave) segments.push(x + enter * dx, y + enter * dy, x + leave * dx, y + leave * dy);
}

function sampleOf(tracer: Tracer, edge: MovingEdge, share: number): Sample {
  const { projector, rectifier } = tracer;
  const { result } = projector;
  const start = mix(edge[0], edge[1], share);
  const end = mix(edge[2], edge[3], share);
  const point = mix(start, end, 0.5);
  const length = Math.sqrt(point[0] ** 2 + point[1] ** 2 + point[2] ** 2) || 1;
  // A moving box is also seen line by line: take each point at the time of the line that it lands on.
  let seen = projector.project(point[0], point[1], point[2]);
  if (seen && distanceBetween(start, end) > 1e-6 * length) {
    const line = lineOf(result[tracer.axis], tracer.lastLine);
    const then = mix(start, end, tracer.firstShare + line * tracer.sharePerLine);
    seen = projector.project(then[0], then[1], then[2]);
  }
  if (seen && rectifier) seen = rectifier.forward(result);
  const direction: Vec3 = [point[0] / length, point[1] / length, point[2] / length];
  return { share, direction, u: seen ? result[0] : Number.NaN, v: result[1] };
}

function follow(tracer: Tracer, edge: MovingEdge, a: Sample, b: Sample, depth: number, segments: number[]): void {
  const { coarseness } = tracer;
  const { lens } = tracer.projector;
  const chord = distanceBetween(a.direction, b.direction);
  if (Number.isNaN(a.u) && Number.isNaN(b.u) && (chord < LONGEST_CHORD || depth >= DEEPEST)) return;
  // Every comparison with these fails where an end is not seen.
  const du = b.u - a.u;
  const dv = b.v - a.v;
  if (Math.abs(du) + Math.abs(dv) < STRAIGHT_PX * coarseness && chord < (LONGEST_CHORD * coarseness) / 2) {
    appendClipped(segments, lens, a, b);
    return;
  }
  const middle = sampleOf(tracer, edge, (a.share + b.share) / 2);
  if (!Number.isNaN(du + middle.u) && chord < LONGEST_CHORD * coarseness) {
    const aside = Math.abs(du * (middle.v - a.v) - dv * (middle.u - a.u));
    // The width test keeps a panorama's seam from being drawn as a line across it.
    const straight =
      aside <= TOLERANCE_PX * coarseness ** 2 * Math.sqrt(du * du + dv * dv) && Math.abs(du) < lens.width / 2;
    const outside = Math.abs(middle.u / lens.width - 0.5) > 1 || Math.abs(middle.v / lens.height - 0.5) > 1;
    if (straight || (outside && chord < LONGEST_CHORD) || chord < 1e-9) {
      appendClipped(segments, lens, a, b);
      return;
    }
  }
  if (depth >= DEEPEST) return;
  follow(tracer, edge, a, middle, depth + 1, segments);
  follow(tracer, edge, middle, b, depth + 1, segments);
}

/** Three edges meet in each corner of a box, so corners are remembered. */
function endOf(tracer: Tracer, edge: MovingEdge, share: 0 | 1, corners: Map<Vec3, Sample>): Sample {
  const { direction, u, v } = corners.get(edge[share]) ?? sampleOf(tracer, edge, share);
  const end = { share, direction, u, v };
  corners.set(edge[share], end);
  return end;
}

/** Follows straight edges through a lens, cutting them finer where they bend and where they leave its view. */
export function trace(tracer: Tracer, edges: MovingEdge[]): number[] {
  const segments: number[] = [];
  const corners = new Map<Vec3, Sample>();
  for (const edge of edges)
    follow(tracer, edge, endOf(tracer, edge, 0, corners), endOf(tracer, edge, 1, corners), 0, segments);
  return segments;
}
