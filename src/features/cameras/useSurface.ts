import { type RefObject, useCallback, useEffect, useLayoutEffect, useRef, useState } from "react";
import type { Camera } from "../../recording/model";
import type { Target } from "../../state/inspection";
import { useSize } from "../../ui/useSize";
import { useViewer } from "../../ui/useViewer";
import { CameraSurface, type Caption } from "./CameraSurface";

/** A finger only reads the label: it never leaves, so what it hovered would stay marked. */
interface Look {
  x: number;
  y: number;
  hovers: boolean;
}

interface Surface {
  canvas: RefObject<HTMLCanvasElement | null>;
  surface: RefObject<CameraSurface | undefined>;
  caption?: Caption;
  readout?: string;
  /** Reads and marks what is at a place, in this picture and the next ones. */
  lookAt(place: Look | undefined): void;
}

export function useSurface(camera: Camera<unknown>, zoomable: boolean): Surface {
  const viewer = useViewer();
  const canvas = useRef<HTMLCanvasElement>(null);
  const surface = useRef<CameraSurface>(undefined);
  const hoverTurn = useRef(0);
  const pointer = useRef<Look>(undefined);
  const [caption, setCaption] = useState<Caption>();
  const [readout, setReadout] = useState<string>();
  const size = useSize(canvas);
  useLayoutEffect(() => {
    const created = canvas.current && new CameraSurface(viewer, canvas.current, camera, setCaption, zoomable);
    surface.current = created ?? undefined;
    return () => {
      created?.dispose();
      hoverTurn.current++;
      if (pointer.current) viewer.inspection.hover(undefined);
    };
  }, [viewer, camera, zoomable]);
  // biome-ignore lint/correctness/useExhaustiveDependencies: another camera means another surface, which needs the size too
  useLayoutEffect(() => surface.current?.resize(size), [size, camera]);

  const lookAt = useCallback(
    (place: Look | undefined): void => {
      if (!place && !pointer.current) return;
      pointer.current = place;
      const turn = ++hoverTurn.current;
      const show = (text?: string, target?: Target): void => {
        if (turn !== hoverTurn.current) return;
        setReadout(text);
        viewer.inspection.hover(target);
      };
      if (!place || viewer.transport.playing) {
        show();
        return;
      }
      setTimeout(async () => {
        const { current } = surface;
        if (current && turn === hoverTurn.current)
          show(
            ...(await Promise.all([
              current.readoutAt(place.x, place.y),
              place.hovers ? current.targetAt(place.x, place.y, viewer.inspection.wantsPoints) : undefined,
            ])),
          );
      }, 15);
    },
    [viewer],
  );
  // Each new picture brings a new caption. What was read from the last picture must not stay over it.
  useEffect(() => {
    if (!caption || !pointer.current) return;
    setReadout(undefined);
    lookAt(pointer.current);
  }, [caption, lookAt]);
  return { canvas, surface, caption, readout, lookAt };
}
