import { type RefObject, useLayoutEffect, useState } from "react";

export interface Size {
  width: number;
  height: number;
  pixelRatio: number;
}

/** An element's size in CSS pixels. It also changes when the window moves to a screen of another density. */
export function useSize(element: RefObject<HTMLElement | null>): Size {
  const [size, setSize] = useState<Size>({ width: 0, height: 0, pixelRatio: devicePixelRatio });
  useLayoutEffect(() => {
    const target = element.current;
    if (!target) return;
    const measure = (): void => {
      const now = { width: target.clientWidth, height: target.clientHeight, pixelRatio: devicePixelRatio };
      setSize((before) => (JSON.stringify(before) === JSON.stringify(now) ? before : now));
    };
    const observer = new ResizeObserver(measure);
    const density = matchMedia(`(resolution: ${size.pixelRatio}dppx)`);
    observer.observe(target);
    density.addEventListener("change", measure);
    measure();
    return () => {
      observer.disconnect();
      density.removeEventListener("change", measure);
    };
  }, [element, size.pixelRatio]);
  return size;
}
