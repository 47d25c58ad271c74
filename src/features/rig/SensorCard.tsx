import { type ComponentType, type ReactElement, useState } from "react";
import { lensAt } from "../../formats/addons/rigFile/write";
import type { Outline, Sensor } from "../../recording/model";
import { Button } from "../../ui/controls";
import { formatCount } from "../../ui/format";
import { Note } from "../../ui/layout";
import { AddFileButton } from "./AddFileButton";
import { needsOf } from "./needs";
import { type FormProps, LensForm, MountForm, PasteForm } from "./SensorForms";

const FORMS: { label: string; hint: string; Form: ComponentType<FormProps> }[] = [
  { label: "Lens", hint: "Type its focal lengths, centre and distortion", Form: LensForm },
  { label: "Mount", hint: "Type where it sits, and how it is turned", Form: MountForm },
  { label: "Paste", hint: "Paste a calibration file's text, or a matrix", Form: PasteForm },
];

/** A sensor, what it lacks, and the ways to give it a lens or a mount. Files that are dropped on it are its own. */
export function SensorCard({ sensor, recording }: { sensor: Sensor<unknown>; recording: Outline }): ReactElement {
  const { id, kind, frames } = sensor;
  const lacks = needsOf(recording).lacking.find((one) => one.sensor === sensor)?.lacks ?? [];
  const [open, setOpen] = useState(lacks.length > 0);
  const [shown, setShown] = useState<(typeof FORMS)[number]>();
  const lens = lensAt(sensor, 0);
  const facts = [kind, formatCount(frames.length, "frame"), lens && `${lens.model} lens, ${lens.width}×${lens.height}`];
  return (
    <details
      className="fold sensor-card"
      aria-label={id}
      data-drop-sensor={id}
      open={open}
      onToggle={({ currentTarget }) => setOpen(currentTarget.open)}
    >
      <summary title="Give it another lens or mount">
        {id}
        {lacks.length > 0 && <span className="lack">no {lacks.join(", no ")}</span>}
      </summary>
      {open && (
        <>
          <Note>{facts.filter(Boolean).join(", ")}</Note>
          <div className="inline">
            {FORMS.filter(({ Form }) => Form !== LensForm || kind === "camera").map((form) => (
              <Button
                key={form.label}
                label={form.label}
                hint={form.hint}
                pressed={form === shown}
                onClick={() => setShown(form === shown ? undefined : form)}
              />
            ))}
            <AddFileButton label="File" hint={`Choose a file for ${id}, or drop one on it here`} sensorId={id} />
          </div>
          {shown && <shown.Form sensor={sensor} onApplied={() => setShown(undefined)} />}
        </>
      )}
    </details>
  );
}
