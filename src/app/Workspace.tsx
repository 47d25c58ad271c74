import { memo, type ReactElement, useDeferredValue, useEffect, useRef } from "react";
import { FEATURES } from "../features";
import { CameraStrip } from "../features/cameras/CameraStrip";
import { EnlargedCamera } from "../features/cameras/CameraView";
import { Inspector } from "../features/inspection/Inspector";
import { StageView } from "../features/view/StageView";
import { ViewToolbar } from "../features/view/ViewToolbar";
import { camerasOf } from "../recording/sensors";
import { VIEW } from "../scene/framing";
import type { Layer } from "../scene/layer";
import type { Viewer } from "../scene/viewer";
import { PAGE } from "../state/address";
import { useSize } from "../ui/useSize";
import { useRecording, useSetting, useViewer } from "../ui/useViewer";
import { Header } from "./Header";
import { SidePanel } from "./SidePanel";
import { Timeline } from "./timeline/Timeline";

function createLayers(viewer: Viewer): Layer[] {
  return FEATURES.flatMap((feature) => feature.layers ?? []).map((LayerClass) => new LayerClass(viewer));
}

const Pictures = memo(() => {
  const viewer = useViewer();
  const recording = useRecording();
  const element = useRef<HTMLElement>(null);
  const room = useDeferredValue(useSize(element));
  const [enlargedId] = useSetting(VIEW.enlarged);
  const enlarged = camerasOf(recording).find(({ id, frames }) => id === enlargedId && frames.length > 0);
  // By now the tiles know their size, so the director may start asking them what they need.
  useEffect(() => {
    const measured = room.width > 0 || element.current?.clientWidth === 0;
    const timer = setTimeout(() => viewer.director.setStaged(measured ? recording : undefined));
    return () => clearTimeout(timer);
  }, [viewer, recording, room.width]);
  return (
    <main ref={element} className="viewer">
      <div className="view">
        <div className="scene" inert={enlarged !== undefined}>
          <StageView createLayers={createLayers} />
          <ViewToolbar />
        </div>
        {enlarged && <EnlargedCamera key={enlarged.id} camera={enlarged} />}
        <Inspector />
      </div>
      <CameraStrip room={room} />
    </main>
  );
});

export function Workspace(): ReactElement {
  const [panel] = useSetting(PAGE.panel);
  return (
    <div className="workspace">
      <Header />
      <Pictures />
      {panel && <SidePanel />}
      <Timeline />
    </div>
  );
}
