import type { ReactElement } from "react";
import type { PointSensor } from "../../recording/model";
import type { Moment } from "../../state/moment";
import { SettingSlider, SettingToggle } from "../../ui/bound";
import { Interval, Select } from "../../ui/controls";
import { formatCount } from "../../ui/format";
import { Note, ProgressBar } from "../../ui/layout";
import { useViewer } from "../../ui/useViewer";
import { fuseRange } from "./plan";
import { POINTS } from "./settings";
import { type PointStatus, usePointStatus } from "./traits";

export function describeFusion({ points, loadedFrames, failedFrames, wantedFrames, step }: PointStatus): string {
  const frames =
    loadedFrames < wantedFrames ? `${loadedFrames} of ${wantedFrames} frames` : formatCount(wantedFrames, "frame");
  return `${frames}, ${formatCount(points, "point")}${step > 1 ? `, thinned evenly to 1 in ${step} to fit in memory` : ""}${failedFrames > 0 ? `; ${failedFrames} could not be read` : ""}`;
}

export function FuseControls({ moment, sensor }: { moment: Moment; sensor: PointSensor<unknown> }): ReactElement {
  const viewer = useViewer();
  const scope = sensor.id;
  const mode = moment.get(POINTS.fuse, scope);
  const status = usePointStatus().get(scope);
  return (
    <>
      <Select
        label="Fuse"
        hint="Show several frames at once, each where its poses put it"
        value={mode}
        options={[
          ["off", "Off"],
          ["range", "A range of frames"],
          ["last", "The last frames"],
        ]}
        onChange={(chosen) => viewer.settings.set(POINTS.fuse, chosen, scope)}
      />
      {mode === "range" && (
        <>
          <Interval
            label="Fused Frames"
            hint="The first and the last frame"
            value={fuseRange(moment, sensor)}
            onChange={(range) => viewer.settings.set(POINTS.fuseRange, range, scope)}
            min={0}
            max={sensor.frames.length - 1}
            step={1}
            mayMeet
          />
          <SettingSlider
            setting={POINTS.fuseStep}
            scope={scope}
            label="Step"
            hint="Take one frame in this many"
            min={1}
            max={20}
            step={1}
            limits={[1, 10_000]}
          />
        </>
      )}
      {mode === "last" && (
        <SettingSlider
          setting={POINTS.fuseLast}
          scope={scope}
          label="How Many"
          hint="The current frame and those before it"
          min={2}
          max={50}
          step={1}
          limits={[1, 1000]}
        />
      )}
      {mode !== "off" && moment.recording.cuboids.tracks.length > 0 && (
        <SettingToggle
          setting={POINTS.carry}
          scope={scope}
          label="Carry Points With Tracks"
          hint="Move the points inside a cuboid along with it, so that moving objects stay sharp"
        />
      )}
      {mode !== "off" && status && <Note>{describeFusion(status)}</Note>}
      {status && status.loadedFrames + status.failedFrames < status.wantedFrames && (
        <ProgressBar label="Fusing" done={status.loadedFrames / status.wantedFrames} />
      )}
    </>
  );
}
