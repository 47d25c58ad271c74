import { Download } from "lucide-react";
import { type ReactElement, useState } from "react";
import { CALIBRATION_FORMATS, type CalibrationFormat } from "../../analysis/export/request";
import type { Sensor } from "../../recording/model";
import type { Moment } from "../../state/moment";
import { Button, Select } from "../../ui/controls";
import { download } from "../../ui/download";
import { Note, Section } from "../../ui/layout";
import { useTask } from "../../ui/useTask";
import { useViewer } from "../../ui/useViewer";
import { CALIBRATION_TITLES } from "../export/DataFields";

/** The other forms hold cameras only. */
function holdsAllSensors(format: CalibrationFormat): boolean {
  return format === "rigscope" || format === "nuscenes";
}

export function Saving({ moment, sensor }: { moment: Moment; sensor: Sensor<unknown> }): ReactElement {
  const viewer = useViewer();
  const task = useTask();
  const [format, setFormat] = useState<CalibrationFormat>("rigscope");
  const [warnings, setWarnings] = useState<string[]>([]);
  const formats = CALIBRATION_FORMATS.filter((one) => sensor.kind === "camera" || holdsAllSensors(one));
  const cameraId = holdsAllSensors(format) ? undefined : sensor.id;
  const save = (): void => {
    setWarnings([]);
    task.start(async (progress, signal) => {
      const frame = cameraId === undefined ? moment.frame : Math.max(0, moment.frameOf(sensor));
      const request = { kind: "calibration", format, cameraId, frame } as const;
      const file = await viewer.pool.runTask("export", request, progress, signal, moment.patches);
      download(file.name, file.content);
      setWarnings(file.warnings);
    });
  };
  return (
    <Section title="Save">
      <Select
        label="Format"
        hint="Only a rig file holds every kind of lens, and changes of timing"
        value={format}
        options={formats.map((one) => [one, CALIBRATION_TITLES[one]] as const)}
        onChange={(chosen) => {
          task.cancel();
          setWarnings([]);
          setFormat(chosen);
        }}
      />
      <Button
        label="Save calibration"
        hint="Save to your downloads. The recording's own files are not changed."
        icon={Download}
        disabled={task.progress !== undefined}
        onClick={save}
      />
      <Note>It holds {cameraId ?? "every sensor"} with the changes that are on screen.</Note>
      {task.error && (
        <p role="alert" className="notice error">
          {task.error}
        </p>
      )}
      {warnings.map((warning) => (
        <p key={warning} className="notice warning">
          {warning}
        </p>
      ))}
    </Section>
  );
}
