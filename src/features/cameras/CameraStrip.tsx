import { type ReactElement, useLayoutEffect, useMemo, useRef, useState } from "react";
import { camerasOf } from "../../recording/sensors";
import { VIEW } from "../../scene/framing";
import type { Size } from "../../ui/useSize";
import { useRecording, useSetting, useViewer } from "../../ui/useViewer";
import { CameraTile } from "./CameraTile";
import { decodeWidth } from "./picturePlan";
import { StripBar } from "./StripBar";
import { CAMERAS, shownCameras } from "./settings";
import { arrangeTiles, TILE_GAP, TILE_IMAGE_WIDTH, tileOf } from "./tileLayout";
import { useFromMoment } from "./useFromMoment";

/** The line and the gap above the tiles. */
const TOP_PX = 5;
/** Unless the user drags them taller, the tiles take at most this much of the viewer's height. */
const USUAL_SHARE = 0.34;

function Splitter({ height, room }: { height: number; room: Size }): ReactElement {
  const { settings } = useViewer();
  const drag = useRef({ y: 0, height: 0 });
  const resize = (pixels: number): void =>
    settings.set(CAMERAS.strip, Number(Math.min(0.8, Math.max(0.06, pixels / room.height)).toFixed(3)));
  return (
    // biome-ignore lint/a11y/useSemanticElements: a focusable splitter has no element of its own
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
      onDoubleClick={() => settings.set(CAMERAS.strip, undefined)}
      onKeyDown={({ key }) =>
        (key === "ArrowUp" || key === "ArrowDown") && resize(height + (key === "ArrowUp" ? 24 : -24))
      }
    />
  );
}

/** The camera tiles. `room` is the size of the viewer, which they share with the 3D view or, as the grid, fill. */
export function CameraStrip({ room, grid }: { room: Size; grid: boolean }): ReactElement | null {
  const viewer = useViewer();
  const recording = useRecording();
  const shownIds = useFromMoment((moment) => JSON.stringify(shownCameras(moment).map(({ id }) => id)));
  const [share] = useSetting(CAMERAS.strip);
  const [enlargedId] = useSetting(VIEW.enlarged);
  const [barHeight, setBarHeight] = useState(30);
  const tiles = useMemo(() => {
    const ids = new Set<string>(JSON.parse(shownIds ?? "[]"));
    return camerasOf(recording).flatMap((camera) => (ids.has(camera.id) ? tileOf(recording, camera) : []));
  }, [recording, shownIds]);
  const most = grid ? room.height - TOP_PX - barHeight : Math.round((share ?? USUAL_SHARE) * room.height);
  const { placed, usedHeight } = arrangeTiles(tiles, room.width - 2 * TILE_GAP, most);
  const height = grid || share !== undefined ? most : Math.min(most, usedHeight);
  useLayoutEffect(() => {
    for (const tile of room.width > 0 ? placed : [])
      viewer.settings.setAutomatic(TILE_IMAGE_WIDTH, decodeWidth(tile.width * room.pixelRatio), tile.camera.id);
  });
  if (tiles.length === 0 || room.width === 0) return null;

  // The only camera need not be on the screen twice.
  const withTiles = tiles.length > 1 || tiles[0].camera.id !== enlargedId;
  const above = Math.max(0, Math.floor((height - usedHeight) / 2));
  return (
    <section className="strip" aria-label="Cameras">
      {!grid && withTiles && <Splitter {...{ height, room }} />}
      {withTiles && (
        <div className="tiles" style={{ height }}>
          {placed.map(({ camera, left, top, width, height }) => (
            <CameraTile key={camera.id} {...{ camera, left, width, height }} top={above + top} />
          ))}
        </div>
      )}
      <StripBar onHeight={setBarHeight} tiles={tiles} />
    </section>
  );
}
