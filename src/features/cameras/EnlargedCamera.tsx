import { Maximize, X, ZoomIn, ZoomOut } from "lucide-react";
import { type ReactElement, useEffect } from "react";
import { useStore } from "zustand";
import type { Camera } from "../../recording/model";
import { VIEW } from "../../scene/framing";
import { changesAnything, WHAT_IF } from "../../state/adjustments";
import { Button } from "../../ui/controls";
import { useSetting, useViewer } from "../../ui/useViewer";
import { Captions } from "./Captions";
import { type Gestures, listenToGestures, listenToZoomKeys } from "./gestures";
import { CAMERAS } from "./settings";
import { ToolInHand } from "./tool";
import { useFromMoment } from "./useFromMoment";
import { useSurface } from "./useSurface";
import { wipeOf } from "./wipe";

/** `overGrid` says what closing it goes back to. */
export function EnlargedCamera({ camera, overGrid }: { camera: Camera<unknown>; overGrid: boolean }): ReactElement {
  const viewer = useViewer();
  const { canvas, surface, caption, readout, lookAt } = useSurface(camera, true);
  const [adjustment] = useSetting(WHAT_IF, camera.id);
  const [[zoom], setDetail] = useSetting(CAMERAS.detail, camera.id);
  const wipe = useFromMoment(wipeOf);
  const inHand = viewer.part(ToolInHand);
  const tool = useStore(inHand.store, () => inHand.on(camera.id));
  useEffect(() => {
    const listening = new AbortController();
    const gestures: Gestures = {
      zoom: (...change) => surface.current?.zoomBy(...change),
      pan: (dx, dy) => surface.current?.panBy(dx, dy),
      drag(x, y, dx, dy): boolean {
        const drag = inHand.on(camera.id)?.drag;
        const [from, to] = [surface.current?.storedPlaceAt(x - dx, y - dy), surface.current?.storedPlaceAt(x, y)];
        if (from && to) drag?.(to.picture, from.place, to.place);
        return drag !== undefined;
      },
      hover: (x, y) => lookAt({ x, y, hovers: true }),
      leave: () => lookAt(undefined),
      async click(x, y, byFinger): Promise<void> {
        if (byFinger) lookAt({ x, y, hovers: false });
        const hit = surface.current?.storedPlaceAt(x, y);
        if (hit && inHand.on(camera.id)?.click?.(hit.picture, hit.place)) return;
        viewer.inspection.select(await surface.current?.targetAt(x, y, viewer.inspection.wantsPoints));
      },
    };
    if (canvas.current) listenToGestures(canvas.current, gestures, listening.signal);
    listenToZoomKeys(viewer.input, gestures, listening.signal);
    return () => listening.abort();
  }, [viewer, canvas, surface, lookAt, inHand, camera.id]);
  const back = overGrid ? "Back to the grid" : "Back to the 3D view";
  return (
    <>
      {tool?.Beside && <tool.Beside cameraId={camera.id} />}
      <div className={`camera enlarged ${changesAnything(adjustment) ? "adjusted" : ""}`}>
        <canvas
          ref={canvas}
          data-enlarged={camera.id}
          tabIndex={0}
          style={tool?.drag && { cursor: "move" }}
          aria-label={`${camera.id}, enlarged. Scroll or press + and − to zoom; drag or press W, A, S and D to pan.`}
        />
        {wipe !== undefined && (
          <input
            type="range"
            className="wipe"
            aria-label="Wipe between before and after"
            min={0}
            max={1}
            step={0.002}
            value={wipe}
            onChange={({ target }) => viewer.settings.set(CAMERAS.wipe, target.valueAsNumber)}
          />
        )}
        <Captions {...{ camera, caption, readout }} />
        <div className="toolbar">
          {zoom > 1 && <span className="chip">{Number(zoom.toFixed(1))}×</span>}
          <Button label="Zoom in" hint="Zoom in (+)" icon={ZoomIn} compact onClick={() => surface.current?.zoomBy(2)} />
          <Button
            label="Zoom out"
            hint="Zoom out (−)"
            icon={ZoomOut}
            compact
            onClick={() => surface.current?.zoomBy(0.5)}
          />
          <Button
            label="Fit the image"
            hint="Show the whole image"
            icon={Maximize}
            compact
            onClick={() => setDetail(CAMERAS.detail.fallback)}
          />
          <Button
            label={back}
            hint={`${back} (Esc)`}
            icon={X}
            compact
            onClick={() => viewer.settings.set(VIEW.enlarged, undefined)}
          />
        </div>
      </div>
    </>
  );
}
