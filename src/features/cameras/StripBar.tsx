import { type ReactElement, useEffect, useLayoutEffect, useRef } from "react";
import type { Overlay } from "../../frames/picture/overlays";
import { Button } from "../../ui/controls";
import { useSize } from "../../ui/useSize";
import { useMoment, useViewer } from "../../ui/useViewer";
import { type Arrangement, arrange, arrangementOf, enlargedCamera } from "./layouts";
import { CAMERA_OVERLAYS, isOn, offeredOverlays, switchOverlay } from "./settings";
import { mainCamera, type TileOfCamera } from "./tileLayout";

const TITLES: Record<Overlay, string> = {
  lidar: "Lidar",
  radar: "Radar",
  cloud: "Points",
  cuboids: "Cuboids",
  mask: "Mask",
  labels: "Labels",
};

const ARRANGEMENTS: [Arrangement, label: string, hint: string][] = [
  ["scene", "3D", "The 3D view above the cameras"],
  ["split", "Split", "One camera beside the 3D view"],
  ["camera", "Camera", "One camera in place of the 3D view"],
  ["grid", "Grid", "All cameras, without the 3D view"],
];

function LayoutSwitch({ tiles }: { tiles: TileOfCamera[] }): ReactElement {
  const viewer = useViewer();
  const moment = useMoment();
  const current = arrangementOf(moment);
  const enlargedId = enlargedCamera(moment)?.id;
  const lastEnlarged = useRef(enlargedId);
  useEffect(() => {
    lastEnlarged.current = enlargedId ?? lastEnlarged.current;
  }, [enlargedId]);
  const choose = (arrangement: Arrangement): void =>
    arrange(
      viewer,
      arrangement,
      enlargedId ?? (tiles.find(({ camera }) => camera.id === lastEnlarged.current)?.camera ?? mainCamera(tiles)).id,
    );
  return (
    <fieldset className="layout-switch" aria-label="Layout">
      {ARRANGEMENTS.filter(([one]) => one !== "grid" || one === current || tiles.length > 1).map(
        ([one, label, hint]) => (
          <Button key={one} {...{ label, hint }} pressed={one === current} onClick={() => choose(one)} />
        ),
      )}
    </fieldset>
  );
}

/** It lies under the tiles, where it keeps its place in every layout. On a narrow screen it wraps. */
export function StripBar({ tiles, onHeight }: { tiles: TileOfCamera[]; onHeight(pixels: number): void }): ReactElement {
  const element = useRef<HTMLDivElement>(null);
  const { height } = useSize(element);
  useLayoutEffect(() => {
    if (height > 0) onHeight(height);
  }, [height, onHeight]);
  const viewer = useViewer();
  const moment = useMoment();
  const offered = offeredOverlays(moment.opened);
  const mode = moment.get(CAMERA_OVERLAYS.mode);
  return (
    <div ref={element} className="strip-bar">
      <div className="strip-overlays">
        {offered.length > 0 && <span className="unit">Overlays</span>}
        {offered.map((overlay) => (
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
      <LayoutSwitch tiles={tiles} />
    </div>
  );
}
