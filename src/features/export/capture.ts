import { paintText } from "../../scene/annotations";
import type { Viewer } from "../../scene/viewer";

function picturesOf(viewer: Viewer): HTMLElement {
  const element = viewer.element.querySelector<HTMLElement>(".viewer");
  if (!element) throw new Error("There is nothing on screen to capture.");
  return element;
}

/** A canvas of the viewer's size in device pixels, rounded down to even numbers as video encoders need. */
export function viewerCanvas(viewer: Viewer): HTMLCanvasElement {
  const even = (cssPixels: number): number => 2 * Math.floor((cssPixels * devicePixelRatio) / 2);
  return Object.assign(document.createElement("canvas"), {
    width: even(picturesOf(viewer).clientWidth),
    height: even(picturesOf(viewer).clientHeight),
  });
}

/** Waits for the complete picture, and copies the 3D view and the cameras as they lie on the page. */
export async function captureViewer(viewer: Viewer, target: HTMLCanvasElement): Promise<void> {
  await viewer.director.settled();
  const context = target.getContext("2d", { willReadFrequently: true, alpha: false });
  if (!context) throw new Error("The browser has no memory for a picture of this size.");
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
