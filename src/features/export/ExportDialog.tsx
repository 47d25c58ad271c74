import { Download } from "lucide-react";
import { type ReactElement, useState } from "react";
import { isAsStored } from "../../analysis/export/names";
import type { ExportedFile } from "../../analysis/export/request";
import { addOnSentences } from "../../recording/changes";
import { lacksOf } from "../../recording/lacks";
import { camerasOf } from "../../recording/sensors";
import { VIEW } from "../../scene/framing";
import { missingAddOns } from "../../state/addOns";
import { Button, Select, Toggle } from "../../ui/controls";
import { download } from "../../ui/download";
import { Dialog, Note, ProgressBar } from "../../ui/layout";
import { ignoreSecondClick } from "../../ui/secondClick";
import { useTask } from "../../ui/useTask";
import { useMoment, useSession, useViewer } from "../../ui/useViewer";
import { shownCameras } from "../cameras/settings";
import { CalibrationFields, CuboidFields, PointFields, PoseFields, ReferenceFrames } from "./DataFields";
import { type ExportForm, type ExportKind, pointsForm, runExport, sensorOnShow } from "./exporters";

const KINDS: Record<ExportKind, [title: string, note: string]> = {
  points: ["Points", "With all their fields, at full precision, in the recording's own coordinates."],
  image: ["Original image", "The camera's current frame, byte for byte as it is stored."],
  picture: ["Image with overlays", "The camera's current frame at full size, with the overlays that are on, as PNG."],
  cuboids: ["Cuboids", "The corners of the cuboids as the 3D view shows them, in the world, as JSON."],
  calibration: ["Calibration", "Lenses and mounts as they are in effect. Each transform names its two frames."],
  poses: [
    "Poses",
    "Each takes a point from the moving frame to the world. Times are seconds on the recording's clock.",
  ],
  screenshot: ["Screenshot", "The 3D view and the cameras as they are now, as PNG."],
  video: [
    "Video",
    "The 3D view and the cameras over a range of frames. Every frame is loaded in full; none is dropped.",
  ],
};

const VIDEO_FRAME_NOTE = "The camera is stored as video, so its current frame is decoded and saved as PNG.";

const MOST_WARNINGS = 5;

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
    calibration: cameras[0] ?? recording.sensors[1],
    poses: recording.sensors.some(
      (one) => one.frames.length > 1 && !lacksOf(recording, one).some((lack) => lack !== "lens"),
    ),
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
    manyFrames: false,
    calibrationFormat: "rigscope",
    allSensors: true,
    poseFormat: "tum",
    posesOf: "",
    voxelM: 0,
    maxRangeM: 0,
    caption: false,
    ...pointsForm(moment, sensor),
  }));
  const change = (part: Partial<ExportForm>): void => setForm({ ...form, ...part });
  const fields = { moment, form, change };
  const addOns = useSession((session) => session.addOns);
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
            change({ kind, ...pointsForm(moment, sensor), ...(kind !== "points" && { range: [0, frameCount - 1] }) })
          }
        />
        <Note>{form.kind === "image" && form.camera?.video ? VIDEO_FRAME_NOTE : KINDS[form.kind][1]}</Note>
        {form.kind === "points" && <PointFields {...fields} />}
        {(form.kind === "image" || form.kind === "picture") && (
          <Select
            label="Camera"
            hint="Whose image to export"
            value={form.camera?.id ?? ""}
            options={cameras.map(({ id }) => id)}
            onChange={(id) => change({ camera: cameras.find((other) => other.id === id) })}
          />
        )}
        {form.kind === "video" && <ReferenceFrames {...fields} />}
        {form.kind === "cuboids" && <CuboidFields {...fields} />}
        {form.kind === "calibration" && <CalibrationFields {...fields} />}
        {form.kind === "poses" && <PoseFields {...fields} />}
        {["picture", "screenshot", "video"].includes(form.kind) && (
          <Toggle
            label="With sequence, frame and legend"
            hint="Add them in a band below the picture"
            value={form.caption}
            onChange={(caption) => change({ caption })}
          />
        )}
      </fieldset>
      {!isAsStored(form.kind) && addOnSentences(recording).map((sentence) => <Note key={sentence}>{sentence}</Note>)}
      {missingAddOns(addOns).length > 0 && <Warnings warnings={missingAddOns(addOns)} />}
      {recording.patches && <WhatIfNotice patches={recording.patches} kind={form.kind} />}
      {saved && saved.warnings.length > 0 && <Warnings warnings={saved.warnings} />}
      {task.error && (
        <p className="notice error" role="alert">
          {task.error.replace(/\.?$/, ".")} Nothing was saved.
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
