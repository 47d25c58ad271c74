import { memo, type ReactElement, useDeferredValue, useEffect, useRef } from "react";
import { FEATURES } from "../features";
import { CameraStrip } from "../features/cameras/CameraStrip";
import { EnlargedCamera } from "../features/cameras/EnlargedCamera";
import { arrangementOf, enlargedCamera, hasScene } from "../features/cameras/layouts";
import { useFromMoment } from "../features/cameras/useFromMoment";
import { FlagPrompt } from "../features/flags/FlagPrompt";
import { Inspector } from "../features/inspection/Inspector";
import { RigAdvice } from "../features/rig/RigAdvice";
import { CloseUpHolder } from "../features/tracks/CloseUpHolder";
import { StageView } from "../features/view/StageView";
import { ViewToolbar } from "../features/view/ViewToolbar";
import type { Layer } from "../scene/layer";
import type { Viewer } from "../scene/viewer";
import { PAGE } from "../state/address";
import { Guard } from "../ui/Guard";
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
  const enlarged = useFromMoment(enlargedCamera);
  const arrangement = useFromMoment(arrangementOf);
  const withScene = useFromMoment(hasScene);
  // By now the tiles know their size, so the director may start asking them what they need.
  useEffect(() => {
    const measured = room.width > 0 || element.current?.clientWidth === 0;
    const timer = setTimeout(() => viewer.director.setStaged(measured ? recording : undefined));
    return () => clearTimeout(timer);
  }, [viewer, recording, room.width]);
  return (
    <main ref={element} className="viewer">
      <div className={`view ${arrangement}-layout`}>
        {withScene && (
          <div className="scene" inert={arrangement === "camera"}>
            <StageView createLayers={createLayers} />
            <Guard name="The toolbar" resetBy={recording}>
              <ViewToolbar />
            </Guard>
          </div>
        )}
        {enlarged && (
          <Guard key={enlarged.id} name="The enlarged camera" resetBy={recording}>
            <EnlargedCamera camera={enlarged} overGrid={!withScene} />
          </Guard>
        )}
        <RigAdvice />
        <Guard name="The inspector" resetBy={recording}>
          <Inspector />
        </Guard>
        <Guard name="The close-up" resetBy={recording}>
          <CloseUpHolder />
        </Guard>
        <Guard name="The flags" resetBy={recording}>
          <FlagPrompt />
        </Guard>
      </div>
      <Guard name="The strip of cameras" resetBy={recording}>
        <CameraStrip room={room} grid={arrangement === "grid"} />
      </Guard>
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
