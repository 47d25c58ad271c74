import { type RefObject, useEffect, useMemo, useState } from "react";
import type { Outline } from "../../recording/model";
import { including, panned, shareOf, type TimeSpan, timelineSpan, zoomed } from "./timeSpan";

/** A mouse wheel's notch is about 100 pixels. A trackpad's pinch comes as a wheel with Ctrl, in far smaller steps. */
const DOUBLING_PIXELS = { wheel: 200, pinch: 60 };
const LINE_PIXELS = 33;

export interface Zoom {
  span: TimeSpan;
  isWhole: boolean;
  /** Magnifies about the playhead. */
  by(factor: number): void;
}

/** The part of the recording that the timeline shows. It follows the playhead, and the wheel over `.zoomable` parts. */
export function useZoom(recording: Outline, timeUs: number, lanes: RefObject<HTMLElement | null>): Zoom {
  const whole = useMemo(() => timelineSpan(recording), [recording]);
  const [view, setView] = useState({ whole, span: whole, timeUs });
  const isStale = view.whole !== whole || (view.timeUs !== timeUs && view.span !== whole);
  if (isStale) setView({ whole, timeUs, span: view.whole === whole ? including(whole, view.span, timeUs) : whole });
  useEffect(() => {
    const element = lanes.current;
    const onWheel = (event: WheelEvent): void => {
      const area = event.target instanceof Element && event.target.closest(".zoomable")?.getBoundingClientRect();
      if (!area) return;
      event.preventDefault();
      const [across, down] = [event.deltaX, event.deltaY].map((delta) => delta * (event.deltaMode ? LINE_PIXELS : 1));
      const pans = event.shiftKey || Math.abs(across) > Math.abs(down);
      const factor = 2 ** (-down / DOUBLING_PIXELS[event.ctrlKey ? "pinch" : "wheel"]);
      setView(({ whole, span }) => ({
        whole,
        timeUs,
        span: pans
          ? panned(whole, span, (across || down) / area.width)
          : zoomed(whole, span, factor, (event.clientX - area.left) / area.width),
      }));
    };
    // React's own wheel listeners are passive, and could not keep the page from zooming.
    element?.addEventListener("wheel", onWheel, { passive: false });
    return () => element?.removeEventListener("wheel", onWheel);
  }, [lanes, timeUs]);
  const by = (factor: number): void => {
    const span = including(whole, view.span, timeUs);
    setView({ whole, timeUs, span: zoomed(whole, span, factor, shareOf(span, timeUs)) });
  };
  return { span: view.span, isWhole: view.span === whole, by };
}
