import { type ReactElement, useLayoutEffect, useRef, useState } from "react";
import { messageOf } from "../../io/errors";
import type { Layer } from "../../scene/layer";
import { Stage } from "../../scene/stage";
import { listenToPointer } from "../../scene/stagePointer";
import type { Viewer } from "../../scene/viewer";
import { useSize } from "../../ui/useSize";
import { useViewer } from "../../ui/useViewer";

const CONTEXT_LOST =
  "The browser took the graphics context away. The 3D view returns when it is given back, or with a reload.";

/** A thin shell: the stage draws by itself, and React only gives it a canvas and a size. */
export function StageView({ createLayers }: { createLayers(viewer: Viewer): Layer[] }): ReactElement {
  const viewer = useViewer();
  const holder = useRef<HTMLDivElement>(null);
  const svg = useRef<SVGSVGElement>(null);
  const [failure, setFailure] = useState<string>();
  const size = useSize(holder);
  useLayoutEffect(() => {
    if (!holder.current || !svg.current) return;
    try {
      const { screen } = viewer;
      const canvas = holder.current.appendChild(Object.assign(screen.canvas, { className: "stage", tabIndex: 0 }));
      canvas.setAttribute(
        "aria-label",
        "3D view. Drag, or press W, A, S and D, to orbit. Scroll, or press + and −, to zoom.",
      );
      const stage = new Stage(viewer, screen, svg.current, () => createLayers(viewer));
      const listening = new AbortController();
      listenToPointer(viewer, canvas, stage, listening.signal);
      canvas.addEventListener("webglcontextlost", () => setFailure(CONTEXT_LOST), listening);
      canvas.addEventListener("webglcontextrestored", () => setFailure(undefined), listening);
      viewer.stage = stage;
      return () => {
        viewer.stage = undefined;
        listening.abort();
        stage.dispose();
      };
    } catch (error) {
      setFailure(messageOf(error));
    }
  }, [viewer, createLayers]);
  useLayoutEffect(() => viewer.stage?.resize(size.width, size.height), [viewer, size]);
  return (
    <>
      <div ref={holder} className="scene" />
      <svg ref={svg} className="annotations" aria-hidden="true" />
      {failure && (
        <p className="stage-message" role="alert">
          {failure}
        </p>
      )}
    </>
  );
}
