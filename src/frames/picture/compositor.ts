import type { PointSensor } from "../../recording/model";
import type { Rgb } from "../colours";
import type { Figure } from "./outlines";
import type { PointStyle, Region } from "./points";

interface Size {
  width: number;
  height: number;
}

/** A rectangle on a surface, in its pixels. It may reach beyond the surface. */
export interface Placement extends Size {
  left: number;
  top: number;
}

export interface Pen {
  colour: Rgb;
  opacity: number;
  width: number;
  /** The lengths of a dash and of the gap after it; empty for a solid line. */
  dash: number[];
}

/** What a picture is drawn on: a canvas in the viewer, plain pixels on the command line. It decides nothing. */
export interface Surface<Layer> {
  drawLayer(layer: Layer, at: Placement, opacity: number, smooth: boolean): void;
  /** Strokes the segments of some figures with each pen in turn, as one shape: where they cross it is no darker. */
  outline(figures: Figure[], at: Placement): (pen: Pen) => void;
}

export interface PictureParts<Layer> {
  image: Layer;
  label?: { layer: Layer; opacity: number };
  mask?: { layer: Layer; opacity: number };
  /** `layer` shows `region`. In the whole picture there are `count` points, squares of `size` pixels. */
  points?: { layer: Layer; region: Region; count: number; size: number };
  figures?: Figure[];
  /** Figures to be drawn again on top, in white. */
  marked?: Figure[];
}

/** The order in which points are painted, from the bottom up. */
export const POINT_OVERLAYS = ["cloud", "lidar", "radar"] as const;
export const DEFAULT_POINT_SIZE = 2;

/** Points grow with the picture, whose width is in CSS pixels. A radar's few are larger, and have a rim. */
export function pointShape(
  kind: PointSensor["kind"],
  chosenSize: number,
  pictureWidth: number,
  pixelRatio: number,
): Pick<PointStyle, "size" | "outlined"> {
  const size = Math.max(1, Math.round(chosenSize * pixelRatio * Math.min(2, Math.max(0.5, pictureWidth / 1000))));
  return kind === "radar" ? { size: 2 * size + 1, outlined: size > 1 } : { size, outlined: false };
}

/** The width of a box's lines in a picture of some width, both in CSS pixels. */
export function boxLineWidth(pictureWidth: number): number {
  return pictureWidth < 500 ? 1 : 1.5;
}

const AXIS_WIDTH = 2;
const DASH = [4, 3];
const DOTS = [1, 3];
const RIM = { colour: [0, 0, 0] as Rgb, opacity: 7 / 15, addedWidth: 1.5 };
const WHITE: Rgb = [255, 255, 255];

function drawFigures(
  surface: Surface<unknown>,
  figures: Figure[],
  at: Placement,
  pixelRatio: number,
  boxWidth: number,
  sharedColour?: Rgb,
): void {
  // Figures that look alike are stroked together, since a crowded scene has hundreds.
  const groups = new Map<string, { members: Figure[]; pen: Pen }>();
  for (const figure of figures) {
    const colour = sharedColour ?? figure.colour;
    const width = (figure.track === undefined ? AXIS_WIDTH : boxWidth) * pixelRatio;
    const key = `${colour} ${width} ${figure.dashed} ${figure.dotted}`;
    const dash = (figure.dotted ? DOTS : figure.dashed ? DASH : []).map((length) => length * pixelRatio);
    const group = groups.get(key) ?? { members: [], pen: { colour, opacity: 1, width, dash } };
    groups.set(key, group);
    group.members.push(figure);
  }
  const shapes = [...groups.values()].map(({ members, pen }) => ({ stroke: surface.outline(members, at), pen }));
  for (const { stroke, pen } of shapes) {
    stroke({ ...pen, colour: RIM.colour, opacity: RIM.opacity, width: pen.width + RIM.addedWidth * pixelRatio });
  }
  for (const { stroke, pen } of shapes) stroke(pen);
}

/** Lays a camera's overlays over its image. Their order, their blending and their lines are decided here alone. */
export function composePicture<Layer extends Size>(
  surface: Surface<Layer>,
  { image, label, mask, points, figures = [], marked = [] }: PictureParts<Layer>,
  at: Placement,
  pixelRatio = 1,
): void {
  // Far zoomed in, square pixels show exactly where a point lies.
  surface.drawLayer(image, at, 1, at.width < 3 * image.width);
  for (const part of [label, mask]) {
    if (part) surface.drawLayer(part.layer, at, part.opacity, at.width < part.layer.width);
  }
  if (points) {
    const { layer, region, count, size } = points;
    // Where there are more points than pixels, the image must still show through them.
    const cover = (count * size ** 2 * region.width * region.height) / (layer.width * layer.height);
    const part = {
      left: at.left + region.left * at.width,
      top: at.top + region.top * at.height,
      width: region.width * at.width,
      height: region.height * at.height,
    };
    surface.drawLayer(layer, part, Math.min(1, Math.max(0.45, 1.1 - 1.3 * cover)), false);
  }
  const boxWidth = boxLineWidth(at.width / pixelRatio);
  // Marked ones stay among the others too. Taken out of their shapes, they would change how those overlap.
  drawFigures(surface, figures, at, pixelRatio, boxWidth);
  drawFigures(surface, marked, at, pixelRatio, boxWidth + 1, WHITE);
}
