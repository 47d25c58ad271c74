import { CLICK_SLOP_PX } from "../../scene/stagePointer";

/** Places are in CSS pixels from the canvas's corner. */
export interface Gestures {
  /** Without a place, about the middle. */
  zoom(factor: number, x?: number, y?: number): void;
  pan(dx: number, dy: number): void;
  /** One pointer has moved by this much, to this place. Unless this says that it took the move, that pans. */
  drag?(x: number, y: number, dx: number, dy: number): boolean;
  hover(x: number, y: number): void;
  leave(): void;
  click(x: number, y: number, byFinger: boolean): void;
}

const PAN_KEYS = new Map([
  ["a", [60, 0]],
  ["d", [-60, 0]],
  ["w", [0, 60]],
  ["s", [0, -60]],
]);
/** A finger rolls a little as it taps. */
const TAP_SLOP_PX = 10;
/** These keep their letters: text boxes, lists, and the 3D view beside the camera. */
export const TAKES_LETTERS = "textarea, select, input:not([type=checkbox], [type=range]), dialog *, .stage";

/** The mouse, the trackpad and fingers on a canvas. */
export function listenToGestures(canvas: HTMLCanvasElement, on: Gestures, signal: AbortSignal): void {
  const pressed = new Map<number, [number, number]>();
  let travelled = 0;
  const placeOf = ({ clientX, clientY }: MouseEvent): [number, number] => {
    const { left, top } = canvas.getBoundingClientRect();
    return [clientX - left, clientY - top];
  };
  const listen = <Type extends keyof HTMLElementEventMap>(
    type: Type,
    listener: (event: HTMLElementEventMap[Type]) => void,
  ): void => canvas.addEventListener(type, listener, { signal });

  // On the parent, since the buttons lie over the canvas. React's own listeners cannot keep the page from zooming.
  canvas.parentElement?.addEventListener(
    "wheel",
    (event) => {
      event.preventDefault();
      // A pinch on a trackpad comes as a wheel with Ctrl, in far smaller steps.
      const doublings = -event.deltaY / (event.ctrlKey ? 70 : 250);
      on.zoom(2 ** Math.max(-0.5, Math.min(0.5, doublings)), ...placeOf(event));
    },
    { signal, passive: false },
  );
  listen("pointerdown", (event) => {
    if (event.button !== 0) return;
    travelled = pressed.size === 0 ? 0 : Number.POSITIVE_INFINITY;
    pressed.set(event.pointerId, placeOf(event));
    canvas.setPointerCapture(event.pointerId);
  });
  listen("pointermove", (event) => {
    const [x, y] = placeOf(event);
    const before = pressed.get(event.pointerId);
    if (!before) return on.hover(x, y);
    const [dx, dy] = [x - before[0], y - before[1]];
    const other = [...pressed].find(([id]) => id !== event.pointerId)?.[1];
    pressed.set(event.pointerId, [x, y]);
    travelled += Math.hypot(dx, dy);
    on.leave();
    // Zooming comes first, because a whole picture cannot be panned.
    if (other) {
      const apart = ([fromX, fromY]: number[]): number => Math.max(1, Math.hypot(fromX - other[0], fromY - other[1]));
      on.zoom(apart([x, y]) / apart(before), (before[0] + other[0]) / 2, (before[1] + other[1]) / 2);
    }
    if (other || !on.drag?.(x, y, dx, dy)) on.pan(dx / pressed.size, dy / pressed.size);
  });
  listen("pointerup", (event) => {
    const byFinger = event.pointerType === "touch";
    if (pressed.delete(event.pointerId) && travelled <= (byFinger ? TAP_SLOP_PX : CLICK_SLOP_PX))
      on.click(...placeOf(event), byFinger);
  });
  listen("pointercancel", ({ pointerId }) => pressed.delete(pointerId));
  listen("pointerleave", ({ pointerType }) => pointerType !== "touch" && on.leave());
}

/** The keys work wherever the focus is, so that no click is needed first. */
export function listenToZoomKeys(input: GlobalEventHandlers, on: Gestures, signal: AbortSignal): void {
  input.addEventListener(
    "keydown",
    ({ key, target, ctrlKey, metaKey, altKey }) => {
      if (ctrlKey || metaKey || altKey || (target instanceof Element && target.matches(TAKES_LETTERS))) return;
      const step = PAN_KEYS.get(key);
      if (step) on.pan(step[0], step[1]);
      else if (["+", "=", "-"].includes(key)) on.zoom(key === "-" ? 0.5 : 2);
    },
    { signal },
  );
}
