import { paintText } from "../../scene/annotations";
import type { Viewer } from "../../scene/viewer";
import { captionHeight, paintCaption, paintMarks } from "./caption";
import { marksOf, viewCaption } from "./captionOf";

function picturesOf(viewer: Viewer): HTMLElement {
  const element = viewer.element.querySelector<HTMLElement>(".viewer");
  if (!element) throw new Error("There is nothing on screen to capture.");
  return element;
}

export function contextOf(canvas: HTMLCanvasElement): CanvasRenderingContext2D {
  const context = canvas.getContext("2d", { willReadFrequently: true, alpha: false });
  if (!context) throw new Error("The browser has no memory for a picture of this size.");
  return context;
}

/** Copies of the 3D view and the cameras as they lie on the page, one after another onto one canvas. */
export class ViewCapture {
  /** In device pixels, rounded down to even numbers as video encoders need. */
  readonly canvas: HTMLCanvasElement;
  private readonly captionTop?: number;

  /** A caption may have spare rows, for the legends of later frames to grow. */
  constructor(
    private readonly viewer: Viewer,
    caption?: { spareRows: number },
  ) {
    const even = (cssPixels: number): number => 2 * Math.floor((cssPixels * devicePixelRatio) / 2);
    const { clientWidth, clientHeight } = picturesOf(viewer);
    this.canvas = Object.assign(document.createElement("canvas"), {
      width: even(clientWidth),
      height: even(clientHeight),
    });
    if (!caption || !viewer.moment) return;
    this.captionTop = this.canvas.height;
    const content = viewCaption(viewer, viewer.moment);
    this.canvas.height += captionHeight(contextOf(this.canvas), content, devicePixelRatio, caption.spareRows);
  }

  /** Waits for the complete picture first. */
  async capture(): Promise<void> {
    const { viewer, captionTop } = this;
    await viewer.director.settled();
    const { moment } = viewer;
    const context = contextOf(this.canvas);
    paintPictures(viewer, context);
    if (moment) paintMarks(context, marksOf(this.viewer, moment), devicePixelRatio);
    if (moment && captionTop !== undefined)
      paintCaption(context, viewCaption(viewer, moment), devicePixelRatio, captionTop);
  }
}

function paintPictures(viewer: Viewer, context: CanvasRenderingContext2D): void {
  const whole = picturesOf(viewer).getBoundingClientRect();
  context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  viewer.stage?.paintOnto(context);
  context.fillStyle = "#12151b";
  context.fillRect(0, picturesOf(viewer).firstElementChild?.clientHeight ?? 0, whole.width, whole.height);
  context.textAlign = "left";
  for (const camera of picturesOf(viewer).querySelectorAll(".camera")) {
    const canvas = camera.querySelector("canvas");
    if (!canvas) continue;
    const { left, top } = canvas.getBoundingClientRect();
    // On whole device pixels, or the overlay's dots would smear.
    const [x, y, width, height] = [
      (left - whole.left) * devicePixelRatio,
      (top - whole.top) * devicePixelRatio,
      canvas.width,
      canvas.height,
    ].map((pixels) => Math.round(pixels) / devicePixelRatio);
    context.drawImage(canvas, x, y, width, height);
    // The warnings belong in the picture: without them a what-if would pass for the recording's own calibration.
    [...camera.querySelectorAll(".camera-name > :first-child, .chip.warning")].forEach((caption, line) => {
      paintText(
        context,
        caption.textContent ?? "",
        left - whole.left + 5,
        top - whole.top + 14 * (line + 1),
        line === 0 ? "#fff" : "#ffc861",
      );
    });
  }
}

export function pngOf(canvas: HTMLCanvasElement): Promise<Blob> {
  return new Promise((resolve, reject) =>
    canvas.toBlob((blob) => (blob ? resolve(blob) : reject(new Error("The picture could not be encoded.")))),
  );
}
