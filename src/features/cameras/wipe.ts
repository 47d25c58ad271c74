import type { Moment } from "../../state/moment";
import { CAMERAS } from "./settings";

/** Without What If there is nothing to compare. */
export function wipeOf(moment: Moment): number | undefined {
  return moment.patches.length > 0 ? moment.get(CAMERAS.wipe) : undefined;
}

/** Names both sides on the canvas itself, so that a screenshot or a video says which is which. */
export function paintWipe(
  context: CanvasRenderingContext2D,
  share: number,
  pixelRatio: number,
  paintBefore: () => void,
): void {
  const { width, height } = context.canvas;
  const x = Math.round(share * width);
  context.resetTransform();
  context.save();
  context.beginPath();
  context.rect(0, 0, x, height);
  context.clip();
  paintBefore();
  context.restore();

  context.save();
  context.setTransform(pixelRatio, 0, 0, pixelRatio, x, 0);
  Object.assign(context, { font: "600 12px system-ui, sans-serif", textAlign: "center", fillStyle: "#000b" });
  context.fillRect(-58, 42, 116, 20);
  context.fillStyle = "#fff";
  context.fillRect(-1, 0, 2, height / pixelRatio);
  context.fillText("Before", -29, 56);
  context.fillText("After", 29, 56);
  context.restore();
}
