import type { ViewerState } from "../state/viewerState";
import type { Hit } from "./layer";
import type { Stage } from "./stage";

/** A press that moves further than this is a drag, not a click. */
export const CLICK_SLOP_PX = 4;
/** Picking walks every point, so it waits for the pointer to slow down. */
const HOVER_DELAY_MS = 30;

const NUDGES: Record<string, [number, number, number]> = {
  a: [0.12, 0, 1],
  d: [-0.12, 0, 1],
  w: [0, 0.08, 1],
  s: [0, -0.08, 1],
  "+": [0, 0, 0.8],
  "=": [0, 0, 0.8],
  "-": [0, 0, 1.25],
};

/** Hovering, clicking, double-clicking and the keys of the 3D view. */
export function listenToPointer(
  { inspection, transport }: ViewerState,
  canvas: HTMLCanvasElement,
  stage: Stage,
  signal: AbortSignal,
): void {
  const on = <K extends keyof HTMLElementEventMap>(type: K, listener: (event: HTMLElementEventMap[K]) => void): void =>
    canvas.addEventListener(type, listener, { signal });
  const hitAt = ({ offsetX, offsetY }: MouseEvent, pointsOnly = inspection.wantsPoints): Hit | undefined =>
    stage.pick(
      offsetX,
      offsetY,
      (hit) => !pointsOnly || hit.target?.place !== undefined || hit.target?.point !== undefined,
    );
  let pressed = { x: 0, y: 0 };
  let hoverTimer: ReturnType<typeof setTimeout> | undefined;

  on("pointerdown", ({ clientX, clientY }) => {
    pressed = { x: clientX, y: clientY };
  });
  on("pointermove", (event) => {
    clearTimeout(hoverTimer);
    if (event.buttons !== 0 || transport.playing) return;
    const place = { offsetX: event.offsetX, offsetY: event.offsetY } as MouseEvent;
    hoverTimer = setTimeout(() => {
      const hit = hitAt(place);
      canvas.style.cursor = hit?.activate ? "pointer" : inspection.wantsPoints ? "crosshair" : "";
      inspection.hover(hit?.target);
    }, HOVER_DELAY_MS);
  });
  on("pointerleave", () => {
    clearTimeout(hoverTimer);
    inspection.hover(undefined);
  });
  on("click", (event) => {
    if (Math.hypot(event.clientX - pressed.x, event.clientY - pressed.y) > CLICK_SLOP_PX || event.detail > 1) return;
    const hit = hitAt(event);
    if (hit?.activate) hit.activate();
    else inspection.select(hit?.target);
  });
  on("dblclick", (event) => {
    const hit = hitAt(event, true) ?? hitAt(event, false);
    if (hit && !hit.activate) stage.viewpoint.pivotOn(hit.position);
  });
  on("keydown", (event) => {
    const nudge = NUDGES[event.key];
    if (nudge && !event.ctrlKey && !event.metaKey && !event.altKey) stage.viewpoint.nudge(...nudge);
  });
}
