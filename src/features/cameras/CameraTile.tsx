import { memo } from "react";
import type { Camera } from "../../recording/model";
import { VIEW } from "../../scene/framing";
import { changesAnything, WHAT_IF } from "../../state/adjustments";
import { useSetting } from "../../ui/useViewer";
import { Captions } from "./Captions";
import type { TilePlace } from "./tileLayout";
import { useSurface } from "./useSurface";

export const CameraTile = memo(({ camera, ...place }: { camera: Camera<unknown> } & TilePlace) => {
  const { canvas, caption, readout, lookAt } = useSurface(camera, false);
  const [enlarged, setEnlarged] = useSetting(VIEW.enlarged);
  const [adjustment] = useSetting(WHAT_IF, camera.id);
  return (
    <button
      type="button"
      className={`camera tile ${changesAnything(adjustment) ? "adjusted" : ""}`}
      style={place}
      aria-label={`Enlarge ${camera.id}`}
      aria-pressed={enlarged === camera.id}
      onClick={() => setEnlarged(enlarged === camera.id ? undefined : camera.id)}
    >
      <canvas
        ref={canvas}
        data-camera={camera.id}
        onPointerMove={({ nativeEvent: { offsetX, offsetY } }) => lookAt({ x: offsetX, y: offsetY, hovers: true })}
        onPointerLeave={() => lookAt(undefined)}
      />
      <Captions {...{ camera, caption, readout }} />
    </button>
  );
});
