import { Maximize, X, ZoomIn, ZoomOut } from "lucide-react";
import {
  memo,
  type PointerEvent,
  type ReactElement,
  type RefObject,
  useCallback,
  useEffect,
  useLayoutEffect,
  useRef,
  useState,
} from "react";
import type { Camera } from "../../recording/model";
import { VIEW } from "../../scene/framing";
import { CLICK_SLOP_PX } from "../../scene/stagePointer";
import { changesAnything, WHAT_IF } from "../../state/adjustments";
import type { Target } from "../../state/inspection";
import { Button } from "../../ui/controls";
import { useSize } from "../../ui/useSize";
import { useSetting, useViewer } from "../../ui/useViewer";
import { CameraSurface, type Caption } from "./CameraSurface";
import { CAMERAS } from "./settings";

interface Of {
  camera: Camera<unknown>;
}

interface Surface {
  canvas: RefObject<HTMLCanvasElement | null>;
  surface: RefObject<CameraSurface | undefined>;
  caption?: Caption;
  readout?: string;
  inspect(event: PointerEvent): void;
  leave(): void;
}

function useSurface(camera: Camera<unknown>): Surface {
  const viewer = useViewer();
  const canvas = useRef<HTMLCanvasElement>(null);
  const surface = useRef<CameraSurface>(undefined);
  const hoverTurn = useRef(0);
  const pointer = useRef<[number, number]>(undefined);
  const [caption, setCaption] = useState<Caption>();
  const [readout, setReadout] = useState<string>();
  const size = useSize(canvas);
  useLayoutEffect(() => {
    const created = canvas.current ? new CameraSurface(viewer, canvas.current, camera, setCaption) : undefined;
    surface.current = created;
    return () => {
      created?.dispose();
      if (pointer.current) viewer.inspection.hover(undefined);
    };
  }, [viewer, camera]);
  // biome-ignore lint/correctness/useExhaustiveDependencies: another camera means another surface, which needs the size too
  useLayoutEffect(() => surface.current?.resize(size), [size, camera]);

  const lookAgain = useCallback((): void => {
    const turn = ++hoverTurn.current;
    const place = pointer.current;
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
            current.readoutAt(...place),
            current.targetAt(...place, viewer.inspection.measuring),
          ])),
        );
    }, 15);
  }, [viewer]);
  // Each new picture brings a new caption. What was read from the last picture must not stay over it.
  useEffect(() => {
    if (!caption || !pointer.current) return;
    setReadout(undefined);
    lookAgain();
  }, [caption, lookAgain]);
  const inspect = ({ nativeEvent: { offsetX, offsetY } }: PointerEvent): void => {
    pointer.current = [offsetX, offsetY];
    lookAgain();
  };
  const leave = (): void => {
    pointer.current = undefined;
    lookAgain();
  };
  return { canvas, surface, caption, readout, inspect, leave };
}

function Captions({ camera, caption, readout }: Of & Pick<Surface, "caption" | "readout">): ReactElement {
  const [adjustment] = useSetting(WHAT_IF, camera.id);
  const [rectified] = useSetting(CAMERAS.rectified, camera.id);
  const warnings = [...(changesAnything(adjustment) ? ["what-if"] : []), ...(caption?.notes ?? [])];
  if (caption?.error && !caption.blank) warnings.push("overlay incomplete");
  return (
    <>
      <span className="camera-name">
        <span>{camera.id}</span>
        <span className="unit">{caption?.frame}</span>
      </span>
      {caption?.blank && <span className="camera-message">{caption.error ?? "No image for this frame"}</span>}
      <span className="camera-notes">
        {rectified && <span className="chip">rectified</span>}
        {warnings.map((warning) => (
          <span key={warning} className="chip warning">
            {warning}
          </span>
        ))}
        {readout && <output className="chip">{readout}</output>}
      </span>
    </>
  );
}

export const CameraTile = memo(({ camera, width, height }: Of & { width: number; height: number }) => {
  const { canvas, caption, readout, inspect, leave } = useSurface(camera);
  const [enlarged, setEnlarged] = useSetting(VIEW.enlarged);
  const [adjustment] = useSetting(WHAT_IF, camera.id);
  return (
    <button
      type="button"
      className={`camera tile ${changesAnything(adjustment) ? "adjusted" : ""}`}
      style={{ width, height }}
      aria-label={`Enlarge ${camera.id}`}
      aria-pressed={enlarged === camera.id}
      onClick={() => setEnlarged(enlarged === camera.id ? undefined : camera.id)}
    >
      <canvas ref={canvas} data-camera={camera.id} onPointerMove={inspect} onPointerLeave={leave} />
      <Captions {...{ camera, caption, readout }} />
    </button>
  );
});

const PAN_KEYS: Record<string, [number, number]> = { a: [60, 0], d: [-60, 0], w: [0, 60], s: [0, -60] };

export function EnlargedCamera({ camera }: Of): ReactElement {
  const viewer = useViewer();
  const { canvas, surface, caption, readout, inspect, leave } = useSurface(camera);
  const [adjustment] = useSetting(WHAT_IF, camera.id);
  const drag = useRef({ x: 0, y: 0, travelled: 0 });
  const move = (event: PointerEvent): void => {
    if (event.buttons === 0) {
      inspect(event);
      return;
    }
    const [dx, dy] = [event.clientX - drag.current.x, event.clientY - drag.current.y];
    drag.current = { x: event.clientX, y: event.clientY, travelled: drag.current.travelled + Math.hypot(dx, dy) };
    surface.current?.panBy(dx, dy);
  };
  return (
    <div className={`camera enlarged ${changesAnything(adjustment) ? "adjusted" : ""}`}>
      <canvas
        ref={canvas}
        data-enlarged={camera.id}
        tabIndex={0}
        aria-label={`${camera.id}, enlarged. Scroll or press + and − to zoom; drag or press W, A, S and D to pan.`}
        onWheel={({ deltaY, nativeEvent }) =>
          surface.current?.zoomBy(
            2 ** (-Math.sign(deltaY) * Math.min(0.5, Math.abs(deltaY) / 250)),
            nativeEvent.offsetX,
            nativeEvent.offsetY,
          )
        }
        onPointerDown={(event) => {
          drag.current = { x: event.clientX, y: event.clientY, travelled: 0 };
          event.currentTarget.setPointerCapture(event.pointerId);
        }}
        onPointerMove={move}
        onPointerLeave={leave}
        onClick={async ({ nativeEvent: { offsetX, offsetY } }) => {
          if (drag.current.travelled <= CLICK_SLOP_PX)
            viewer.inspection.select(await surface.current?.targetAt(offsetX, offsetY, viewer.inspection.measuring));
        }}
        onKeyDown={({ key }) => {
          if (key in PAN_KEYS) surface.current?.panBy(...PAN_KEYS[key]);
          else if ("+=-".includes(key)) surface.current?.zoomBy(key === "-" ? 0.5 : 2);
        }}
      />
      <Captions {...{ camera, caption, readout }} />
      <div className="toolbar">
        <Button
          label="Zoom in"
          hint="Zoom in (scroll)"
          icon={ZoomIn}
          compact
          onClick={() => surface.current?.zoomBy(2)}
        />
        <Button
          label="Zoom out"
          hint="Zoom out (scroll)"
          icon={ZoomOut}
          compact
          onClick={() => surface.current?.zoomBy(0.5)}
        />
        <Button
          label="Fit the image"
          hint="Show the whole image"
          icon={Maximize}
          compact
          onClick={() => surface.current?.zoomBy(1e-9)}
        />
        <Button
          label="Back to the 3D view"
          hint="Back to the 3D view (Esc)"
          icon={X}
          compact
          onClick={() => viewer.settings.set(VIEW.enlarged, undefined)}
        />
      </div>
    </div>
  );
}
