import type { ReactElement } from "react";
import { useStore } from "zustand";
import { labelLayersOf } from "../../frames/picture/overlays";
import type { Camera } from "../../recording/model";
import { camerasOf } from "../../recording/sensors";
import { VIEW } from "../../scene/framing";
import type { Moment } from "../../state/moment";
import { FrameSlider, SettingToggle } from "../../ui/bound";
import { ColourLegend } from "../../ui/ColourLegend";
import { Button, Select } from "../../ui/controls";
import { Note, Section } from "../../ui/layout";
import { useMoment, useViewer } from "../../ui/useViewer";
import { Calibration } from "../inspection/Calibration";
import { WhatIf } from "../inspection/WhatIf";
import { OverlayControls } from "./OverlayControls";
import { labelLayerOf, labelPlan, pictureOf } from "./picturePlan";
import { CAMERA_OVERLAYS, CAMERAS, switchOverlay } from "./settings";

interface Of {
  moment: Moment;
  camera: Camera<unknown>;
}

function LabelLayerChoice({ moment, camera }: Of): ReactElement | null {
  const viewer = useViewer();
  const layers = labelLayersOf(moment.recording, camera.id);
  const picture = pictureOf(moment, camera);
  const { job } = picture.frame < 0 ? { job: undefined } : labelPlan(moment, camera, picture);
  const legend = useStore(viewer.results, () => job && viewer.engine.outcome(job)?.value?.legend);
  if (layers.length === 0) return null;
  const choose = (id: string): void => {
    viewer.settings.set(CAMERA_OVERLAYS.labelLayer, id, camera.id);
    if (id !== "") switchOverlay(viewer, "labels", true);
  };
  return (
    <>
      <Select
        label="Label Layer"
        hint="The layer laid over this camera when labels are on"
        value={labelLayerOf(moment, camera.id)?.id ?? ""}
        options={[...layers.map(({ id }) => id), ["", "None"]]}
        onChange={choose}
      />
      {legend && <ColourLegend legend={legend} />}
    </>
  );
}

function CameraControls({ moment, camera }: Of): ReactElement {
  const viewer = useViewer();
  const frame = Math.max(0, moment.frameOf(camera));
  const calibrated = (camera.frames[frame].lens ?? camera.lens) !== undefined;
  const goToFrame = (): void => {
    viewer.transport.seekSensor(camera, frame);
    viewer.settings.set(VIEW.enlarged, undefined);
    if (calibrated) viewer.settings.set(VIEW.through, camera.id);
  };
  return (
    <>
      <div className="inline spread">
        <SettingToggle
          setting={CAMERAS.show}
          scope={camera.id}
          label="Show Camera"
          hint="Show its tile and its frustum"
        />
        {calibrated && (
          <SettingToggle
            setting={CAMERAS.rectified}
            scope={camera.id}
            label="Rectify"
            hint="Show the image and its overlays as an ideal pinhole would see them"
          />
        )}
        <Button
          label="Go to Frame"
          hint="Move the timeline to this camera's frame, and fly to its viewpoint"
          onClick={goToFrame}
        />
      </div>
      <FrameSlider sensor={camera} />
      <LabelLayerChoice {...{ moment, camera }} />
      <Calibration sensor={camera} />
      {calibrated && <WhatIf moment={moment} sensor={camera} />}
    </>
  );
}

export function CamerasPanel(): ReactElement {
  const moment = useMoment();
  return (
    <>
      <Section>
        <div className="columns">
          <SettingToggle setting={CAMERAS.enabled} label="Enabled" hint="Show the cameras' tiles and frustums" />
          <SettingToggle setting={CAMERAS.names} label="Show Labels" hint="Write each camera's name by its frustum" />
        </div>
      </Section>
      <OverlayControls moment={moment} />
      {camerasOf(moment.recording).map((camera) => (
        <Section key={camera.id} title={camera.id}>
          {camera.frames.length > 0 ? <CameraControls {...{ moment, camera }} /> : <Note>It has no frames.</Note>}
        </Section>
      ))}
    </>
  );
}
