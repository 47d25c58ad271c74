import { Download } from "lucide-react";
import { type ReactElement, useState } from "react";
import { CLOUD_FORMATS } from "../../analysis/export/request";
import { camerasOf, defaultPointSensor, pointSensorsOf } from "../../recording/sensors";
import { VIEW } from "../../scene/framing";
import type { Moment } from "../../state/moment";
import { Button, Interval, Select, Slider, Toggle } from "../../ui/controls";
import { download } from "../../ui/download";
import { Dialog, Note, ProgressBar } from "../../ui/layout";
import { useTask } from "../../ui/useTask";
import { useMoment, useViewer } from "../../ui/useViewer";
import { canFuse } from "../points/plan";
import { type ExportForm, type ExportKind, pointsForm, runExport } from "./exporters";

const KINDS: Record<ExportKind, [title: string, note: string]> = {
  points: ["Points", "With all their fields, at full precision, in the recording's own coordinates."],
  image: ["Original image", "The camera's current frame, byte for byte as it is stored."],
  picture: ["Image with overlays", "The camera's current frame at full size, with the overlays that are on, as PNG."],
  cuboids: ["Cuboids", "The corners of every source's cuboids in the current frame, in the world, as JSON."],
  screenshot: ["Screenshot", "The 3D view and the cameras as they are now, as PNG."],
  video: [
    "Video",
    "The 3D view and the cameras over a range of frames. Every frame is loaded in full; none is dropped.",
  ],
};

interface Fields {
  moment: Moment;
  form: ExportForm;
  change(part: Partial<ExportForm>): void;
}

function PointFields({ moment, form, change }: Fields): ReactElement | null {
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
        </>
      )}
    </>
  );
}

export function ExportDialog({ onClose }: { onClose(): void }): ReactElement {
  const viewer = useViewer();
  const moment = useMoment();
  const { recording, frameCount } = moment;
  const cameras = camerasOf(recording).filter(({ frames }) => frames.length > 0);
  const sensor = defaultPointSensor(recording);
  const offered = {
    points: sensor,
    image: cameras[0],
    picture: cameras[0],
    cuboids: recording.cuboids.tracks[0],
    screenshot: true,
    video: frameCount > 1,
  };
  const kinds = (Object.keys(KINDS) as ExportKind[]).filter((kind) => offered[kind]);
  const [form, setForm] = useState<ExportForm>(() => ({
    kind: kinds[0],
    camera: cameras.find(({ id }) => id === moment.get(VIEW.enlarged)) ?? cameras[0],
    format: "ply",
    space: "world",
    cameraColours: false,
    ...pointsForm(moment, sensor),
  }));
  const change = (part: Partial<ExportForm>): void => setForm({ ...form, ...part });
  const task = useTask();
  const [saved, setSaved] = useState<string>();
  const save = (): void =>
    task.start(async (progress, signal) => {
      setSaved(undefined);
      const { name, content } = await runExport(viewer, moment, form, progress, signal);
      signal.throwIfAborted();
      download(name, content);
      setSaved(name);
    });
  return (
    <Dialog title="Export" onClose={onClose}>
      <fieldset disabled={task.progress !== undefined}>
        <Select
          label="What"
          hint="What to save"
          value={form.kind}
          options={kinds.map((kind) => [kind, KINDS[kind][0]] as const)}
          onChange={(kind) =>
            change({ kind, ...pointsForm(moment, sensor), ...(kind === "video" && { range: [0, frameCount - 1] }) })
          }
        />
        <Note>{KINDS[form.kind][1]}</Note>
        {form.kind === "points" && <PointFields {...{ moment, form, change }} />}
        {(form.kind === "image" || form.kind === "picture") && (
          <Select
            label="Camera"
            hint="Whose image to export"
            value={form.camera?.id ?? ""}
            options={cameras.map(({ id }) => id)}
            onChange={(id) => change({ camera: cameras.find((other) => other.id === id) })}
          />
        )}
        {form.kind === "video" && (
          <Interval
            label="Frames"
            hint="The first and the last reference frame"
            value={form.range}
            onChange={(range) => change({ range })}
            min={0}
            max={frameCount - 1}
            step={1}
            mayMeet
          />
        )}
      </fieldset>
      {task.error && (
        <p className="notice error" role="alert">
          {task.error} Nothing was saved.
        </p>
      )}
      {task.progress && <ProgressBar label={task.progress.message} done={task.progress.done} />}
      <div className="inline">
        {task.progress ? (
          <Button label="Cancel" hint="Stop; nothing is saved" onClick={task.cancel} />
        ) : (
          <Button label="Save" hint="Save to your downloads" icon={Download} tone="primary" onClick={save} />
        )}
        <output className="unit">{task.progress?.message ?? (saved && `Saved ${saved}`)}</output>
      </div>
    </Dialog>
  );
}
