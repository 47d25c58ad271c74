import { type ReactElement, useLayoutEffect, useRef, useState } from "react";
import { messageOf } from "../../io/errors";
import type { Layer } from "../../scene/layer";
import { Stage } from "../../scene/stage";
import { listenToPointer } from "../../scene/stagePointer";
import { useSize } from "../../ui/useSize";

/** The 3D view that is on the page, for screenshots. */
export const mounted: { stage?: Stage } = {};

/** A thin shell: the stage draws by itself, and React only gives it a canvas and a size. */
export function StageView({ createLayers }: { createLayers(): Layer[] }): ReactElement {
  const canvas = useRef<HTMLCanvasElement>(null);
  const svg = useRef<SVGSVGElement>(null);
  const [failure, setFailure] = useState<string>();
  const size = useSize(canvas);
  useLayoutEffect(() => {
    if (!canvas.current || !svg.current) return;
    try {
      const stage = new Stage(canvas.current, svg.current, createLayers);
      const stopListening = listenToPointer(canvas.current, stage);
      mounted.stage = stage;
      return () => {
        mounted.stage = undefined;
        stopListening();
        stage.dispose();
      };
    } catch (error) {
      setFailure(messageOf(error));
    }
  }, [createLayers]);
  useLayoutEffect(() => mounted.stage?.resize(size.width, size.height), [size]);
  return (
    <>
      <canvas
        ref={canvas}
        className="stage"
        tabIndex={0}
        aria-label="3D view. Drag, or press W, A, S and D, to orbit. Scroll, or press + and −, to zoom."
      />
      <svg ref={svg} className="annotations" aria-hidden="true" />
      {failure && (
        <p className="stage-message" role="alert">
          {failure}
        </p>
      )}
    </>
  );
}
