import type { ReactElement } from "react";
import { type Overlay, projectable } from "../../frames/picture/overlays";
import { PROJECTION_MODES } from "../../geometry/shutter";
import type { PointSensor } from "../../recording/model";
import { camerasOf } from "../../recording/sensors";
import type { Moment } from "../../state/moment";
import { perRecording } from "../../state/perRecording";
import { SettingSlider, SettingToggle } from "../../ui/bound";
import { type Labelled, type Option, Row, Select, Toggle } from "../../ui/controls";
import { Section } from "../../ui/layout";
import { useViewer } from "../../ui/useViewer";
import { cuboidFilter } from "../cuboids/settings";
import { maskNameOf, projectedSensors } from "./picturePlan";
import { isOn, maskNamesOf, CAMERA_OVERLAYS as OVERLAYS, offeredOverlays, switchOverlay } from "./settings";

interface Of {
  moment: Moment;
}

function Switch({ moment, overlay, ...labelled }: Of & Labelled & { overlay: Overlay }): ReactElement {
  const viewer = useViewer();
  return <Toggle {...labelled} value={isOn(moment, overlay)} onChange={(on) => switchOverlay(viewer, overlay, on)} />;
}

export function LidarColour({ moment }: Of): ReactElement {
  const viewer = useViewer();
  return (
    <Select
      label="Lidar Overlay"
      hint="Intensity shows road markings and signs, and depth edges the outlines of near things. Both should lie on the image's own."
      value={moment.get(OVERLAYS.lidarColour)}
      options={[
        ["range", "By range"],
        ["intensity", "By intensity"],
        ["edges", "Depth edges only"],
      ]}
      onChange={(colour) => viewer.settings.set(OVERLAYS.lidarColour, colour)}
    />
  );
}

function Projected({ moment, kind, noun }: Of & { kind: PointSensor["kind"]; noun: string }): ReactElement {
  const viewer = useViewer();
  const ids = projectable(moment.recording, kind).map(({ id }) => id);
  const chosen = projectedSensors(moment, kind);
  const options: Option<string>[] = kind === "radar" && ids.length > 1 ? [["", "All"], ...ids] : ids;
  return (
    <>
      <Switch
        moment={moment}
        overlay={kind}
        label={`Project ${noun}`}
        hint={`Draw the nearest ${noun.toLowerCase()} frame on each camera`}
      />
      {isOn(moment, kind) && ids.length > 1 && (
        <Select
          label={noun}
          hint="The sensor to project"
          value={chosen.length > 1 ? "" : chosen[0].id}
          options={options}
          onChange={(id) => viewer.settings.set(OVERLAYS[kind], id || undefined)}
        />
      )}
      {kind === "lidar" && isOn(moment, kind) && <LidarColour moment={moment} />}
      {kind === "cloud" && isOn(moment, kind) && (
        <Select
          label="Colour"
          hint="RGB falls back to range where the points have no colour"
          value={moment.get(OVERLAYS.cloudColour)}
          options={[
            ["rgb", "RGB"],
            ["range", "Range"],
            ["height", "Height"],
          ]}
          onChange={(colour) => viewer.settings.set(OVERLAYS.cloudColour, colour)}
        />
      )}
    </>
  );
}

function Masks({ moment }: Of): ReactElement {
  const viewer = useViewer();
  return (
    <>
      <Switch
        moment={moment}
        overlay="mask"
        label="Show Mask"
        hint="Tint the pixels that a mask covers, such as the vehicle's own body"
      />
      {isOn(moment, "mask") && (
        <>
          {maskNamesOf(moment.opened).length > 1 && (
            <Select
              label="Mask"
              hint="The mask to show"
              value={maskNameOf(moment) ?? ""}
              options={maskNamesOf(moment.opened)}
              onChange={(name) => viewer.settings.set(OVERLAYS.mask, name)}
            />
          )}
          <SettingSlider
            setting={OVERLAYS.maskOpacity}
            label="Mask Opacity"
            hint="How strongly the mask tints the image"
            min={0}
            max={1}
            step={0.05}
          />
          <Row label="Mask Tint" hint="The mask's colour">
            {(id) => (
              <input
                id={id}
                type="color"
                value={`#${moment.get(OVERLAYS.maskTint)}`}
                onChange={(event) => viewer.settings.set(OVERLAYS.maskTint, event.target.value.slice(1))}
              />
            )}
          </Row>
        </>
      )}
    </>
  );
}

const anyImageBoxes = perRecording((recording): boolean =>
  camerasOf(recording).some((camera) => camera.frames.some((frame) => frame.boxes)),
);

const anyRolls = perRecording((recording): boolean =>
  camerasOf(recording).some(
    ({ shutter, frames }) => shutter !== "global" && frames.some(({ startUs, endUs }) => endUs > startUs),
  ),
);

/** What is drawn on all cameras. */
export function OverlayControls({ moment }: Of): ReactElement {
  const viewer = useViewer();
  const recording = moment.opened;
  const offered = offeredOverlays(recording);
  const has = (...overlays: Overlay[]): boolean => overlays.some((overlay) => offered.includes(overlay));
  const shows = (...overlays: Overlay[]): boolean => overlays.some((overlay) => has(overlay) && isOn(moment, overlay));
  const hasImageBoxes = anyImageBoxes(recording);
  return (
    <>
      {has("lidar", "radar", "cloud", "cuboids") && (
        <Section title="Projection">
          {has("lidar") && <Projected moment={moment} kind="lidar" noun="Lidar" />}
          {has("radar") && <Projected moment={moment} kind="radar" noun="Radar" />}
          {has("cloud") && <Projected moment={moment} kind="cloud" noun="Point Cloud" />}
          {(anyRolls(moment.recording) || moment.get(OVERLAYS.mode) !== "rolling-shutter") && (
            <Select
              label="Projection Mode"
              hint="Rolling-shutter uses the camera's pose at the line that each point lands on. The others use one pose for the whole frame."
              value={moment.get(OVERLAYS.mode)}
              options={PROJECTION_MODES}
              onChange={(mode) => viewer.settings.set(OVERLAYS.mode, mode)}
            />
          )}
          {shows("lidar", "radar", "cloud") && (
            <SettingSlider
              setting={OVERLAYS.pointSize}
              label="Point Size"
              hint="In pixels of a picture that is 1,000 wide; never below one on the screen"
              min={1}
              max={10}
              step={1}
              limits={[1, 20]}
              unit="px"
            />
          )}
          {(shows("lidar", "radar") || (shows("cloud") && moment.get(OVERLAYS.cloudColour) !== "height")) && (
            <SettingSlider
              setting={OVERLAYS.rangeCycleM}
              label="Range Cycle"
              hint="The colours repeat after this distance from the camera"
              min={1}
              max={200}
              step={1}
              limits={[0.01, 1e6]}
              unit="m"
            />
          )}
          {shows("lidar", "cloud") && (
            <SettingToggle
              setting={OVERLAYS.hideOccluded}
              label="Hide Occluded Points"
              hint="Leave out points that the camera cannot see because something nearer covers them"
            />
          )}
        </Section>
      )}
      {(has("cuboids", "mask") || hasImageBoxes) && (
        <Section title="Annotations">
          {has("cuboids") && (
            <Switch
              moment={moment}
              overlay="cuboids"
              label="Project Cuboids"
              hint="Draw each track where it was during the camera's exposure"
            />
          )}
          {shows("cuboids") && recording.cuboids.sources.length > 1 && (
            <Select
              label="Cuboid Source"
              hint="The source drawn on the cameras"
              value={cuboidFilter(moment, moment.get(OVERLAYS.cuboidSource)).sources[0]}
              options={recording.cuboids.sources}
              onChange={(source) => viewer.settings.set(OVERLAYS.cuboidSource, source)}
            />
          )}
          {(shows("cuboids") || (hasImageBoxes && moment.get(OVERLAYS.imageBoxes))) && (
            <SettingToggle
              setting={OVERLAYS.trackIds}
              label="Show Track IDs"
              hint="Write each track's id above its box"
            />
          )}
          {hasImageBoxes && (
            <SettingToggle
              setting={OVERLAYS.imageBoxes}
              label="Show 2D Boxes"
              hint="The dataset's own boxes in the image; not in a rectified view"
            />
          )}
          {has("mask") && <Masks moment={moment} />}
        </Section>
      )}
      {has("labels") && (
        <Section title="Camera Labels">
          <Switch
            moment={moment}
            overlay="labels"
            label="Show Label Layers"
            hint="Lay each camera's label layer over its image. Choose the layer under the camera."
          />
          {isOn(moment, "labels") && (
            <>
              {!recording.independentFrames && (
                <Select
                  label="Matching"
                  hint="Closest shows the nearest label and says how far off in time it is. Exact shows only a frame's own label."
                  value={moment.get(OVERLAYS.labelMatching)}
                  options={[
                    ["closest", "Closest"],
                    ["exact", "Exact"],
                  ]}
                  onChange={(matching) => viewer.settings.set(OVERLAYS.labelMatching, matching)}
                />
              )}
              <SettingSlider
                setting={OVERLAYS.labelOpacity}
                label="Label Opacity"
                hint="How strongly the labels cover the image"
                min={0}
                max={1}
                step={0.05}
              />
            </>
          )}
        </Section>
      )}
    </>
  );
}
