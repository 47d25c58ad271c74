import type { Vec3 } from "../../geometry/pose";

/** Each looks along one of the box's axes. Across the picture runs `right`, and up it `up`. */
export const SIDES = [
  { title: "Above", right: 0, up: 1, along: 2 },
  { title: "Side", right: 0, up: 2, along: 1 },
  { title: "Front", right: 1, up: 2, along: 0 },
] as const;

/** How much is shown around the box. */
export const AROUND_M = 1.5;
const INSIDE = "#ffe066";
const OUTSIDE = "#8794a8";
const OUTLINE = "#6cb4ff";

/** Paints a box and the points around it, which are in the box's own frame. All three sides share a scale. */
export function paintSide(
  context: CanvasRenderingContext2D,
  { right, up, along }: (typeof SIDES)[number],
  size: Vec3,
  clouds: readonly Float32Array[],
): void {
  const { width, height } = context.canvas;
  const scale = Math.min(
    width / (Math.max(size[0], size[1]) + 2 * AROUND_M),
    height / (Math.max(size[1], size[2]) + 2 * AROUND_M),
  );
  const dot = width / 130;
  context.clearRect(0, 0, width, height);
  const [halfWidth, halfHeight] = [(size[right] * scale) / 2, (size[up] * scale) / 2];
  Object.assign(context, { strokeStyle: OUTLINE, lineWidth: dot * 0.7 });
  context.beginPath();
  context.rect(width / 2 - halfWidth, height / 2 - halfHeight, 2 * halfWidth, 2 * halfHeight);
  if (right === 0) {
    // An arrowhead marks the front.
    context.moveTo(width / 2 + halfWidth + 2 * dot, height / 2 - 4 * dot);
    context.lineTo(width / 2 + halfWidth + 6 * dot, height / 2);
    context.lineTo(width / 2 + halfWidth + 2 * dot, height / 2 + 4 * dot);
  }
  context.stroke();
  // The points come last, since those of a tight box lie on its outline.
  for (const wantsInside of [false, true]) {
    context.fillStyle = wantsInside ? INSIDE : OUTSIDE;
    for (const points of clouds) {
      for (let at = 0; at < points.length; at += 3) {
        const isInside =
          2 * Math.abs(points[at]) <= size[0] &&
          2 * Math.abs(points[at + 1]) <= size[1] &&
          2 * Math.abs(points[at + 2]) <= size[2];
        // What stands well before or behind the box would seem to be in it.
        if (isInside !== wantsInside || Math.abs(points[at + along]) > size[along] / 2 + AROUND_M) continue;
        context.fillRect(
          width / 2 + points[at + right] * scale - dot / 2,
          height / 2 - points[at + up] * scale - dot / 2,
          dot,
          dot,
        );
      }
    }
  }
}
