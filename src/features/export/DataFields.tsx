import type { ReactElement } from "react";
import { CALIBRATION_FORMATS, type CalibrationFormat, CLOUD_FORMATS } from "../../analysis/export/request";
import { camerasOf, pointSensorsOf } from "../../recording/sensors";
import type { Moment } from "../../state/moment";
import { Interval, Select, Slider, Toggle } from "../../ui/controls";
import { canFuse } from "../points/plan";
import { type ExportForm, holdsOneCamera, pointsForm } from "./exporters";

export const CALIBRATION_TITLES: Record<CalibrationFormat, string> = {
  rigscope: "Rig file (JSON)",
  ros: "ROS camera_info (YAML)",
  kalibr: "Kalibr camchain (YAML)",
  kitti: "KITTI calib (text)",
  nuscenes: "nuScenes calibrated_sensor (JSON)",
};

interface Fields {
  moment: Moment;
  form: ExportForm;
  change(part: Partial<ExportForm>): void;
}

export function PointFields({ moment, form, change }: Fields): ReactElement | null {
  const { sensor } = form;
  const sensors = pointSensorsOf(moment.recording).filter(({ frames }) => frames.length > 0);
  if (!sensor) return null;
  return (
    <>
      <Select
        label="Sensor"
        hint="Whose points to export"
        value={sensor.id}
        options={sensors.map(({ id }) => id)}
        onChange={(id) =>
          change(
            pointsForm(
              moment,
              sensors.find((other) => other.id === id),
            ),
          )
        }
      />
      <Select
        label="Format"
        hint="The kind of file"
        value={form.format}
        options={CLOUD_FORMATS.map((format) => [format, format.toUpperCase()] as const)}
        onChange={(format) => change({ format })}
      />
      <Select
        label="Space"
        hint="The frame that the coordinates are in"
        value={form.space}
        options={[
          ["world", "World"],
          ["sensor", "Sensor"],
        ]}
        onChange={(space) => change({ space })}
      />
      {camerasOf(moment.recording).length > 0 && (
        <Toggle
          label="With camera colours"
          hint="Add the colour that the cameras see at each point"
          value={form.cameraColours}
          onChange={(cameraColours) => change({ cameraColours })}
        />
      )}
      {canFuse(moment, sensor) && (
        <Toggle
          label="Fuse a range of frames"
          hint="Export several frames as one cloud"
          value={form.fused}
          onChange={(fused) => change({ fused })}
        />
      )}
      {form.fused && (
        <>
          <Interval
            label="Frames"
            hint="The first and the last frame"
            value={form.range}
            onChange={(range) => change({ range })}
            min={0}
            max={sensor.frames.length - 1}
            step={1}
            mayMeet
          />
          <Slider
            label="Step"
            hint="Take one frame in this many"
            value={form.step}
            onChange={(step) => change({ step: Math.round(step) })}
            min={1}
            max={20}
            step={1}
            limits={[1, 10_000]}
          />
          <Slider
            label="Voxel"
            hint="Keep one point in each cube of this size. Zero keeps all."
            value={form.voxelM}
            onChange={(voxelM) => change({ voxelM })}
            min={0}
            max={1}
            step={0.01}
            limits={[0, 100]}
            unit="m"
          />
          <Slider
            label="Range limit"
            hint="Leave out points that were further than this from the sensor. Zero keeps all."
            value={form.maxRangeM}
            onChange={(maxRangeM) => change({ maxRangeM })}
            min={0}
            max={200}
            step={1}
            limits={[0, 1e5]}
            unit="m"
          />
          {moment.recording.cuboids.tracks.length > 0 && (
            <Toggle
              label="Carry points with their cuboids"
              hint="Move the points of each object to where it is in the current frame"
              value={form.carry}
              onChange={(carry) => change({ carry })}
            />
          )}
        </>
      )}
    </>
  );
}

export function ReferenceFrames({ moment, form, change }: Fields): ReactElement {
  return (
    <Interval
      label="Frames"
      hint="The first and the last reference frame"
      value={form.range}
      onChange={(range) => change({ range })}
      min={0}
      max={moment.frameCount - 1}
      step={1}
      mayMeet
    />
  );
}

export function CuboidFields({ moment, form, change }: Fields): ReactElement {
  return (
    <>
      <Toggle
        label="With hidden sources and classes"
        hint="Also export the cuboids that the Cuboids tab leaves out"
        value={form.allCuboids}
        onChange={(allCuboids) => change({ allCuboids })}
      />
      {moment.frameCount > 1 && (
        <Toggle
          label="A range of frames"
          hint="Export the cuboids of several frames, each with its frame's number"
          value={form.manyFrames}
          onChange={(manyFrames) => change({ manyFrames })}
        />
      )}
      {form.manyFrames && <ReferenceFrames {...{ moment, form, change }} />}
    </>
  );
}

export function CalibrationFields({ moment, form, change }: Fields): ReactElement {
  const cameras = camerasOf(moment.recording);
  const formats = CALIBRATION_FORMATS.filter(
    (format) => form.camera !== undefined || format === "rigscope" || format === "nuscenes",
  );
  const isOne = holdsOneCamera(form.calibrationFormat);
  return (
    <>
      <Select
        label="Format"
        hint="Only a rig file holds every kind of lens"
        value={form.calibrationFormat}
        options={formats.map((format) => [format, CALIBRATION_TITLES[format]] as const)}
        onChange={(calibrationFormat) => change({ calibrationFormat })}
      />
      {form.camera && (
        <Select
          label="Camera"
          hint="Whose calibration to export"
          value={isOne || !form.allSensors ? form.camera.id : ""}
          options={[...(isOne ? [] : [["", "All sensors"] as const]), ...cameras.map(({ id }) => id)]}
          onChange={(id) =>
            change({ allSensors: id === "", camera: cameras.find((other) => other.id === id) ?? form.camera })
          }
        />
      )}
    </>
  );
}

export function PoseFields({ moment, form, change }: Fields): ReactElement {
  const sensors = moment.recording.sensors.filter(({ frames }) => frames.length > 0);
  return (
    <>
      <Select
        label="Of"
        hint="Every pose of the rig, or one sensor's pose at each of its frames"
        value={form.posesOf}
        options={[["", "The rig"], ...sensors.map(({ id }) => id)]}
        onChange={(posesOf) => change({ posesOf })}
      />
      <Select<ExportForm["poseFormat"]>
        label="Format"
        hint="The kind of file"
        value={form.poseFormat}
        options={[
          ["tum", "TUM"],
          ["csv", "CSV"],
        ]}
        onChange={(poseFormat) => change({ poseFormat })}
      />
    </>
  );
}
