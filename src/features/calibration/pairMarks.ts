import type { Placement } from "../../frames/picture/compositor";
import { cameraById, type Picture, rectifierFor } from "../../frames/picture/shot";
import { calibrationOffset } from "../../frames/projection";
import type { Outline } from "../../recording/model";
import { paintText } from "../../scene/annotations";
import type { PickedPair } from "./pairing";

export const PAIR_COLOURS = { right: "#ffd75e", wrong: "#ff6b5e", picked: "#fff" };

/** In CSS pixels. The middle stays free, so that what was clicked can be seen. */
export function paintMark(context: CanvasRenderingContext2D, x: number, y: number, colour: string, text = ""): void {
  context.beginPath();
  context.arc(x, y, 7, 0, 2 * Math.PI);
  Object.assign(context, { lineWidth: 4, strokeStyle: "#000c" }).stroke();
  Object.assign(context, { lineWidth: 2, strokeStyle: colour }).stroke();
  paintText(context, text, x, y - 12, colour);
}

/** The pixels of one picture's pairs, numbered as in their list. */
export function paintPairs(
  context: CanvasRenderingContext2D,
  { left, top, width, height }: Placement,
  pixelRatio: number,
  recording: Outline,
  picture: Picture,
  pairs: readonly PickedPair[],
  wrong: ReadonlySet<PickedPair>,
): void {
  const camera = cameraById(recording, picture.cameraId);
  const lens = camera.frames[picture.frame].lens ?? camera.lens;
  const offset = calibrationOffset(camera, picture.frame);
  context.setTransform(pixelRatio, 0, 0, pixelRatio, 0, 0);
  for (const [at, pair] of pairs.entries()) {
    const pixel = Float64Array.of(pair.u - offset, pair.v - offset);
    if (!lens || pair.frame !== picture.frame || rectifierFor(recording, picture)?.forward(pixel) === false) continue;
    const [x, y] = [left + (pixel[0] / lens.width) * width, top + (pixel[1] / lens.height) * height];
    paintMark(context, x / pixelRatio, y / pixelRatio, PAIR_COLOURS[wrong.has(pair) ? "wrong" : "right"], `${at + 1}`);
  }
}
