import type { ReactElement } from "react";
import { labelLayersOf } from "../../frames/picture/overlays";
import type { LensSpec } from "../../geometry/lenses";
import type { Camera } from "../../recording/model";
import { camerasOf } from "../../recording/sensors";
import { VIEW } from "../../scene/framing";
import type { Moment } from "../../state/moment";
import { FrameSlider, SettingToggle } from "../../ui/bound";
import { Button, Select } from "../../ui/controls";
import { Note, Section } from "../../ui/layout";
import { useMoment, useViewer } from "../../ui/useViewer";
import { Calibration } from "../inspection/Calibration";
import { arrange, arrangementOf, hasScene } from "./layouts";
import { OverlayControls } from "./OverlayControls";
import { labelLayerOf } from "./picturePlan";
import { CAMERA_OVERLAYS, CAMERAS, switchOverlay } from "./settings";

interface Of {
  moment: Moment;
  camera: Camera<unknown>;
}

function LabelLayerChoice({ moment, camera }: Of): ReactElement | null {
  const viewer = useViewer();
  const layers = labelLayersOf(moment.recording, camera.id);
  if (layers.length === 0) return null;
  const choose = (id: string): void => {
    viewer.settings.set(CAMERA_OVERLAYS.labelLayer, id, camera.id);
    if (id !== "") switchOverlay(viewer, "labels", true);
  };
  return (
    <Select
      label="Label Layer"
      hint="The layer laid over this camera when labels are on"
      value={labelLayerOf(moment, camera.id)?.id ?? ""}
      options={[...layers.map(({ id }) => id), ["", "None"]]}
      onChange={choose}
    />
  );
}

/** Rectifying such a lens changes nothing. */
function isIdeal(lens: LensSpec): boolean {
  if (lens.model !== "pinhole") return false;
  const { fx, fy, skew, radial = [], tangential = [], thinPrism = [], tilt = [] } = lens;
  return fx === fy && ![skew, ...radial, ...tangential, ...thinPrism, ...tilt].some(Boolean);
}

function CameraControls({ moment, camera }: Of): ReactElement {
  const viewer = useViewer();
  const frame = Math.max(0, moment.frameOf(camera));
  const lens = camera.frames[frame].lens ?? camera.lens;
  const calibrated = lens !== undefined;
  const goToFrame = (): void => {
    viewer.transport.seekSensor(camera, frame);
    // Beside the 3D view, a camera hides nothing.
    if (arrangementOf(moment) === "split") arrange(viewer, "split", camera.id);
    else arrange(viewer, "scene");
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
        {lens && (!isIdeal(lens) || moment.get(CAMERAS.rectified, camera.id)) && (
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
    </>
  );
}

export function CamerasPanel(): ReactElement {
  const moment = useMoment();
  const enabled = moment.get(CAMERAS.enabled);
  return (
    <>
      <Section>
        <div className="columns">
          <SettingToggle setting={CAMERAS.enabled} label="Enabled" hint="Show the cameras' tiles and frustums" />
          {enabled && hasScene(moment) && (
            <SettingToggle
              setting={CAMERAS.names}
              label="Camera Names"
              hint="Write each camera's name by its frustum in the 3D view"
            />
          )}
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
