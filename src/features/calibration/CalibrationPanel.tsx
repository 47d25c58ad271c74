import { Undo2 } from "lucide-react";
import { type ReactElement, useEffect } from "react";
import { useStore } from "zustand";
import { hasPose } from "../../analysis/calibration/camera/path";
import type { Camera, Sensor } from "../../recording/model";
import { VIEW } from "../../scene/framing";
import { changesAnything, WHAT_IF } from "../../state/adjustments";
import type { Moment } from "../../state/moment";
import { Button, Select, Toggle } from "../../ui/controls";
import { Note, Section } from "../../ui/layout";
import { useMoment, useViewer } from "../../ui/useViewer";
import { LidarColour } from "../cameras/OverlayControls";
import { projectedSensors } from "../cameras/picturePlan";
import { CAMERAS } from "../cameras/settings";
import { wipeOf } from "../cameras/wipe";
import { AlignmentScore } from "./AlignmentScore";
import { ByHand } from "./ByHand";
import { Calibrating } from "./calibrating";
import { DragToggle } from "./DragToggle";
import { listenToNudgeKeys } from "./keys";
import { Nudging } from "./Nudging";
import { Saving } from "./Saving";
import { Solving } from "./Solving";
import "./calibration.css";

function Comparing({ moment, camera }: { moment: Moment; camera: Camera<unknown> }): ReactElement {
  const viewer = useViewer();
  const wipe = (on: boolean): void => {
    viewer.settings.set(CAMERAS.wipe, on ? 0.5 : undefined);
    if (on) viewer.part(Calibrating).show(camera.id);
  };
  return (
    <Section title="Compare">
      {projectedSensors(moment, "lidar")[0]?.kind === "lidar" && <LidarColour moment={moment} />}
      {moment.patches.length > 0 && (
        <Toggle
          label="Before and After"
          hint="Left of a line that you can drag, the enlarged camera shows the recording's own calibration"
          value={wipeOf(moment) !== undefined}
          onChange={wipe}
        />
      )}
    </Section>
  );
}

function SensorSections({ moment, sensor }: { moment: Moment; sensor: Sensor<unknown> }): ReactElement {
  const viewer = useViewer();
  const camera = sensor.kind === "camera" ? sensor : undefined;
  const [points] = projectedSensors(moment, "lidar");
  const hasLens = !camera || camera.lens !== undefined || camera.frames.some(({ lens }) => lens);
  const placed = hasLens && (!camera || hasPose(moment.recording, camera));
  useEffect(() => listenToNudgeKeys(viewer, sensor.id, placed), [viewer, sensor.id, placed]);
  if (!hasLens)
    return (
      <Section>
        <Note>It has no lens. Give it one in the Rig tab, and then come back for its mount.</Note>
      </Section>
    );
  return (
    <>
      {placed && (camera || sensor.kind === "lidar") && <Solving {...{ moment, sensor }} />}
      {placed && camera && points && <Comparing {...{ moment, camera }} />}
      {placed && (
        <Section title="Nudge">
          {camera && points && <AlignmentScore {...{ moment, camera, points }} />}
          <Nudging {...{ moment, sensor }} />
          {camera && <DragToggle cameraId={camera.id} />}
          <Note>
            I, J, K and L{" "}
            {camera ? "move the overlay, and U and O roll it" : "turn it about x and y, and U and O about z"}. With
            Shift the steps are ten times as large.
          </Note>
        </Section>
      )}
      {camera && points && <ByHand {...{ moment, camera, points, placed }} />}
      {placed && <Saving {...{ moment, sensor }} />}
    </>
  );
}

export function CalibrationPanel(): ReactElement {
  const viewer = useViewer();
  const moment = useMoment();
  const calibrating = viewer.part(Calibrating);
  const chosen = useStore(calibrating.store, (work) => work.sensorId) ?? moment.get(VIEW.enlarged);
  const steps = useStore(calibrating.store, (work) => work.steps);
  const sensors = moment.recording.sensors.filter(({ frames }) => frames.length > 0);
  const isChanged = ({ id }: Sensor<unknown>): boolean => changesAnything(moment.get(WHAT_IF, id));
  const sensor =
    sensors.find(({ id }) => id === chosen) ??
    sensors.find(isChanged) ??
    sensors.find(({ kind }) => kind === "camera") ??
    sensors[0];
  // The first choice stays, also when its changes are reset or its camera is closed.
  useEffect(() => calibrating.choose(sensor.id), [calibrating, sensor.id]);
  return (
    <>
      <div className="calibration-head">
        <Select
          label="Sensor"
          hint="The sensor to calibrate"
          value={sensor.id}
          options={sensors.map((one) => [one.id, isChanged(one) ? `${one.id} (changed)` : one.id] as const)}
          onChange={(id) => calibrating.show(id)}
        />
        <Button
          label="Undo"
          hint="Take back the last change to this sensor (Ctrl+Z)"
          icon={Undo2}
          compact
          disabled={!steps.some(({ sensorId }) => sensorId === sensor.id)}
          onClick={() => calibrating.undo(sensor.id)}
        />
      </div>
      <SensorSections key={sensor.id} {...{ moment, sensor }} />
    </>
  );
}
