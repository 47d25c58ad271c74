import { type ReactElement, useLayoutEffect, useMemo, useRef } from "react";
import type { Overlay } from "../../frames/picture/overlays";
import { Button } from "../../ui/controls";
import type { Size } from "../../ui/useSize";
import { useMoment, useViewer } from "../../ui/useViewer";
import { CameraTile } from "./CameraView";
import { decodeWidth } from "./picturePlan";
import { CAMERA_OVERLAYS, CAMERAS, isOn, offeredOverlays, shownCameras, switchOverlay } from "./settings";
import { aroundTheRig, aspectOf, fitTiles, naturalHeight, TILE_GAP, TILE_IMAGE_WIDTH } from "./tileLayout";

const TITLES: Record<Overlay, string> = {
  lidar: "Lidar",
  radar: "Radar",
  cloud: "Points",
  cuboids: "Cuboids",
  mask: "Mask",
  labels: "Labels",
};

/** The camera tiles under the 3D view. `room` is the size of the viewer that both share. */
export function CameraStrip({ room }: { room: Size }): ReactElement | null {
  const viewer = useViewer();
  const moment = useMoment();
  const recording = moment.opened;
  const ordered = useMemo(() => aroundTheRig(recording), [recording]);
  const shown = shownCameras(moment);
  const cameras = ordered.filter((camera) => shown.some(({ id }) => id === camera.id));
  const aspects = cameras.map(aspectOf);
  const width = room.width - 2 * TILE_GAP;
  const share = moment.get(CAMERAS.strip);
  const height = Math.round(
    share === undefined ? naturalHeight(aspects, width, 0.34 * room.height) : share * room.height,
  );
  const { tileHeight } = fitTiles(aspects, width, height);
  const tiles = cameras.map((camera, at) => ({
    camera,
    width: Math.floor(aspects[at] * tileHeight),
    height: tileHeight,
  }));
  useLayoutEffect(() => {
    for (const tile of tiles)
      viewer.settings.setAutomatic(TILE_IMAGE_WIDTH, decodeWidth(tile.width * room.pixelRatio), tile.camera.id);
  });
  const drag = useRef({ y: 0, height: 0 });
  if (cameras.length === 0 || room.width === 0) return null;

  const resize = (pixels: number): void =>
    viewer.settings.set(CAMERAS.strip, Number(Math.min(0.8, Math.max(0.06, pixels / room.height)).toFixed(3)));
  const mode = moment.get(CAMERA_OVERLAYS.mode);
  return (
    <section className="strip" aria-label="Cameras">
      {/* biome-ignore lint/a11y/useSemanticElements: a focusable splitter has no element of its own */}
      <div
        className="splitter"
        role="separator"
        tabIndex={0}
        title="Drag to resize the cameras; double-click to fit them"
        aria-label="Height of the cameras"
        aria-valuenow={Math.round((100 * height) / room.height)}
        onPointerDown={(event) => {
          drag.current = { y: event.clientY, height };
          event.currentTarget.setPointerCapture(event.pointerId);
        }}
        onPointerMove={(event) => event.buttons === 1 && resize(drag.current.height + drag.current.y - event.clientY)}
        onDoubleClick={() => viewer.settings.set(CAMERAS.strip, undefined)}
        onKeyDown={({ key }) =>
          (key === "ArrowUp" || key === "ArrowDown") && resize(height + (key === "ArrowUp" ? 24 : -24))
        }
      />
      <div className="strip-bar">
        {offeredOverlays(recording).length > 0 && <span className="unit">Overlays</span>}
        {offeredOverlays(recording).map((overlay) => (
          <Button
            key={overlay}
            label={TITLES[overlay]}
            hint={`Draw ${TITLES[overlay].toLowerCase()} on the cameras`}
            pressed={isOn(moment, overlay)}
            onClick={() => switchOverlay(viewer, overlay, !isOn(moment, overlay))}
          />
        ))}
        {mode !== "rolling-shutter" && <span className="chip warning">one pose per frame: {mode}</span>}
      </div>
      <div className="tiles" style={{ height, gap: TILE_GAP }}>
        {tiles.map((tile) => (
          <CameraTile key={tile.camera.id} {...tile} />
        ))}
      </div>
    </section>
  );
}
