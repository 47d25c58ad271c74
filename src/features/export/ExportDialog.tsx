import { Download } from "lucide-react";
import { type ReactElement, useState } from "react";
import { isAsStored } from "../../analysis/export/names";
import { CLOUD_FORMATS, type ExportedFile } from "../../analysis/export/request";
import { camerasOf, pointSensorsOf } from "../../recording/sensors";
import { VIEW } from "../../scene/framing";
import type { Moment } from "../../state/moment";
import { Button, Interval, Select, Slider, Toggle } from "../../ui/controls";
import { download } from "../../ui/download";
import { Dialog, Note, ProgressBar } from "../../ui/layout";
import { ignoreSecondClick } from "../../ui/secondClick";
import { useTask } from "../../ui/useTask";
import { useMoment, useViewer } from "../../ui/useViewer";
import { shownCameras } from "../cameras/settings";
import { canFuse } from "../points/plan";
import { type ExportForm, type ExportKind, pointsForm, runExport, sensorOnShow } from "./exporters";

const KINDS: Record<ExportKind, [title: string, note: string]> = {
  points: ["Points", "With all their fields, at full precision, in the recording's own coordinates."],
  image: ["Original image", "The camera's current frame, byte for byte as it is stored."],
  picture: ["Image with overlays", "The camera's current frame at full size, with the overlays that are on, as PNG."],
  cuboids: ["Cuboids", "The corners of the cuboids as the 3D view shows them now, in the world, as JSON."],
  screenshot: ["Screenshot", "The 3D view and the cameras as they are now, as PNG."],
  video: [
    "Video",
    "The 3D view and the cameras over a range of frames. Every frame is loaded in full; none is dropped.",
  ],
};

const MOST_WARNINGS = 5;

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

function WhatIfNotice({ patches, kind }: { patches: string[]; kind: ExportKind }): ReactElement {
  if (isAsStored(kind)) return <Note>What If does not change the stored image.</Note>;
  return <p className="notice warning">What If is applied, and the file says so. {patches.join(" ")}</p>;
}

function Warnings({ warnings }: { warnings: string[] }): ReactElement {
  const more = warnings.length - MOST_WARNINGS;
  return (
    <div className="notice warning" role="alert">
      <div>
        {warnings.slice(0, MOST_WARNINGS).map((warning) => (
          <p key={warning}>{warning}</p>
        ))}
        {more > 0 && <p>And {more} more.</p>}
      </div>
    </div>
  );
}

export function ExportDialog({ onClose }: { onClose(): void }): ReactElement {
  const viewer = useViewer();
  const moment = useMoment();
  const { recording, frameCount } = moment;
  const cameras = camerasOf(recording).filter(({ frames }) => frames.length > 0);
  const sensor = sensorOnShow(moment);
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
    camera: cameras.find(({ id }) => id === moment.get(VIEW.enlarged)) ?? shownCameras(moment)[0] ?? cameras[0],
    format: "ply",
    space: "world",
    allCuboids: false,
    caption: false,
    ...pointsForm(moment, sensor),
  }));
  const change = (part: Partial<ExportForm>): void => setForm({ ...form, ...part });
  const task = useTask();
  const [saved, setSaved] = useState<Omit<ExportedFile, "content">>();
  const save = (): void =>
    task.start(async (progress, signal) => {
      setSaved(undefined);
      const { name, content, warnings } = await runExport(viewer, moment, form, progress, signal);
      signal.throwIfAborted();
      download(name, content);
      setSaved({ name, warnings });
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
        {form.kind === "cuboids" && (
          <Toggle
            label="With hidden sources and classes"
            hint="Also export the cuboids that the Cuboids tab leaves out"
            value={form.allCuboids}
            onChange={(allCuboids) => change({ allCuboids })}
          />
        )}
        {["picture", "screenshot", "video"].includes(form.kind) && (
          <Toggle
            label="With sequence, frame and legend"
            hint="Add them in a band below the picture"
            value={form.caption}
            onChange={(caption) => change({ caption })}
          />
        )}
      </fieldset>
      {recording.patches && <WhatIfNotice patches={recording.patches} kind={form.kind} />}
      {saved && saved.warnings.length > 0 && <Warnings warnings={saved.warnings} />}
      {task.error && (
        <p className="notice error" role="alert">
          {task.error} Nothing was saved.
        </p>
      )}
      {task.progress && <ProgressBar label={task.progress.message} done={task.progress.done} />}
      <div className="inline" onClickCapture={ignoreSecondClick}>
        {task.progress ? (
          <Button label="Cancel" hint="Stop; nothing is saved" onClick={task.cancel} />
        ) : (
          <Button label="Save" hint="Save to your downloads" icon={Download} tone="primary" onClick={save} />
        )}
        <output className="note">{task.progress?.message ?? (saved && `Saved ${saved.name}`)}</output>
      </div>
    </Dialog>
  );
}
