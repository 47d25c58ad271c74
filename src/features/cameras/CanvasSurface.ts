import { cssColour } from "../../frames/colours";
import type { Pen, Placement, Surface } from "../../frames/picture/compositor";
import type { Figure } from "../../frames/picture/outlines";

/** Lets the compositor draw on a canvas that has no transform. */
export class CanvasSurface implements Surface<ImageBitmap> {
  constructor(private readonly context: CanvasRenderingContext2D) {}

  drawLayer(layer: ImageBitmap, { left, top, width, height }: Placement, opacity: number, smooth: boolean): void {
    const { context } = this;
    context.globalAlpha = opacity;
    context.imageSmoothingEnabled = smooth;
    context.drawImage(layer, left, top, width, height);
    context.globalAlpha = 1;
  }

  outline(figures: Figure[], at: Placement): (pen: Pen) => void {
    const { context } = this;
    const path = new Path2D();
    for (const { segments } of figures) {
      for (let from = 0; from < segments.length; from += 4) {
        const continues = segments[from] === segments[from - 2] && segments[from + 1] === segments[from - 1];
        if (!continues) path.moveTo(at.left + segments[from] * at.width, at.top + segments[from + 1] * at.height);
        path.lineTo(at.left + segments[from + 2] * at.width, at.top + segments[from + 3] * at.height);
      }
    }
    return ({ colour, opacity, width, dash }) => {
      context.setLineDash(dash);
      context.globalAlpha = opacity;
      context.lineJoin = "round";
      context.lineWidth = width;
      context.strokeStyle = cssColour(colour);
      context.stroke(path);
      context.globalAlpha = 1;
      context.setLineDash([]);
    };
  }
}
