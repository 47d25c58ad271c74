import { type Matrix4, Vector4 } from "three";
import type { Vec3 } from "../geometry/pose";
import type { Annotation } from "./layer";

/** An annotation in the view's own pixels. */
export type Mark = TextMark | { colour: string; path: string };
type TextMark = { colour: string; text: string; x: number; y: number };

export type OrderedText = TextMark & { order: number };
/** The order of text that is never left out. */
export const PINNED = -Number.MAX_VALUE;

const SVG = "http://www.w3.org/2000/svg";
const MOST_TEXTS = 14;
const LETTER_PX = 6.5;
const LINE_PX = 14;
export const MARK_FONT = "11px system-ui, sans-serif";

/** Projects annotations, and leaves out text that would cover nearer text. */
export function layOut(annotations: Annotation[], clipFromWorld: Matrix4, width: number, height: number): Mark[] {
  const clip = (at: Vec3): Vector4 => new Vector4(...at, 1).applyMatrix4(clipFromWorld);
  const pixel = ({ x, y, w }: Vector4): [number, number] => [((1 + x / w) * width) / 2, ((1 - y / w) * height) / 2];
  const marks: Mark[] = [];
  const texts: OrderedText[] = [];
  for (const annotation of annotations) {
    const { colour } = annotation;
    if (annotation.kind === "lines") {
      const pieces = annotation.segments.map(([from, to]) => {
        const [a, b] = [clip(from), clip(to)].sort((p, q) => q.z + q.w - (p.z + p.w));
        if (a.z + a.w <= 0) return "";
        // Cut at the near plane.
        if (b.z + b.w < 0) b.lerp(a, (b.z + b.w) / (b.z + b.w - a.z - a.w));
        return `M${pixel(a)}L${pixel(b)}`;
      });
      marks.push({ colour, path: pieces.join("") });
      continue;
    }
    const place = clip(annotation.at);
    if (Math.max(Math.abs(place.x), Math.abs(place.y), -place.z) > place.w) continue;
    const [x, y] = pixel(place);
    if (annotation.kind === "ring") marks.push({ colour, path: `M${x - 6},${y}a6,6 0 1,0 12,0a6,6 0 1,0 -12,0` });
    else
      texts.push({
        colour,
        text: annotation.text,
        x,
        y: y - 6,
        order: annotation.pinned ? PINNED : (annotation.order ?? place.w),
      });
  }
  return [...marks, ...withoutOverlaps(texts, width, height)];
}

/** Moves text inside the view, and leaves out what would cover text of a lower order. */
export function withoutOverlaps(texts: OrderedText[], width: number, height: number, top = 0): TextMark[] {
  const kept: TextMark[] = [];
  for (const { colour, text, order, ...place } of texts.sort((a, b) => a.order - b.order)) {
    if (place.x < 0 || place.x > width || place.y < -2 * LINE_PX || place.y > height) continue;
    const half = (text.length * LETTER_PX) / 2;
    const [x, y] = [
      Math.round(Math.min(width - half, Math.max(half, place.x))),
      Math.round(Math.max(top + LINE_PX, place.y)),
    ];
    const covers = (other: TextMark): boolean =>
      Math.abs(other.y - y) < LINE_PX && Math.abs(other.x - x) < half + (other.text.length * LETTER_PX) / 2 + 4;
    // In a row of barriers, one name says it for all.
    const repeats = (other: TextMark): boolean =>
      other.text === text && Math.hypot(other.x - x, other.y - y) < 4 * LINE_PX;
    if (order === PINNED || (kept.length < MOST_TEXTS && !kept.some(covers) && !kept.some(repeats)))
      kept.push({ colour, text, x, y });
  }
  return kept;
}

export function showMarks(svg: SVGSVGElement, marks: Mark[]): void {
  if (marks.length === 0 && !svg.firstChild) return;
  svg.replaceChildren(
    ...marks.map((mark) => {
      const element = document.createElementNS(SVG, "text" in mark ? "text" : "path");
      const attributes =
        "text" in mark ? { x: mark.x, y: mark.y, fill: mark.colour } : { d: mark.path, stroke: mark.colour };
      for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
      if ("text" in mark) element.textContent = mark.text;
      return element;
    }),
  );
}

/** Text with a dark rim, which reads on any background. */
export function paintText(context: CanvasRenderingContext2D, text: string, x: number, y: number, colour: string): void {
  Object.assign(context, { font: MARK_FONT, lineJoin: "round", lineWidth: 3, strokeStyle: "#000c", fillStyle: colour });
  context.strokeText(text, x, y);
  context.fillText(text, x, y);
}

/** The same marks on a canvas, for screenshots and video. */
export function paintMarks(context: CanvasRenderingContext2D, marks: Mark[]): void {
  context.textAlign = "center";
  for (const mark of marks) {
    if ("text" in mark) paintText(context, mark.text, mark.x, mark.y, mark.colour);
    else Object.assign(context, { lineWidth: 2, strokeStyle: mark.colour }).stroke(new Path2D(mark.path));
  }
}
