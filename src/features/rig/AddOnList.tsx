import { X } from "lucide-react";
import type { ReactElement, ReactNode } from "react";
import type { AddOnReport } from "../../recording/model";
import { reportOn } from "../../state/addOns";
import { Button } from "../../ui/controls";
import { Note, Section } from "../../ui/layout";
import { useRecording, useSession, useViewer } from "../../ui/useViewer";
import { AddFileButton } from "./AddFileButton";
import { removeAddOn } from "./changeAddOns";

const TONES = { applied: "", unused: "", asks: "warning", failed: "error", missing: "warning" };

function outcomeOf(report: AddOnReport | undefined): string {
  if (!report) return "Missing. The link names this file but does not carry it; drop it here.";
  const { status, effects, message = "", name } = report;
  const cause = message.startsWith(`${name}: `) ? message.slice(name.length + 2) : message;
  if (status === "failed") return `Not used: ${cause}`;
  const gives = effects.length > 0 ? `Gives ${effects.join(", ")}.` : "";
  if (status === "asks")
    return `${gives} Waiting: ${cause.replace(/ Say [^:]*: set .*$/s, " Answer the question above.")}`;
  return gives || "Nothing of it is in effect.";
}

function Entry(props: { name: string; report?: AddOnReport; children?: ReactNode }): ReactElement {
  const { name, report, children } = props;
  const origin = [report?.dialect, report?.given === false && "in the folder"].filter(Boolean).join(", ");
  return (
    <li className={TONES[report?.status ?? "missing"]}>
      <div>
        <strong>{name}</strong> <small>{origin}</small>
        <p>{outcomeOf(report)}</p>
      </div>
      {children}
    </li>
  );
}

/** The files that were found in the folder, and then those that were laid over it. */
export function AddOnList(): ReactElement {
  const viewer = useViewer();
  const recording = useRecording();
  const addOns = useSession((session) => session.addOns);
  const found = recording.addOns?.filter(({ given }) => !given) ?? [];
  return (
    <Section title="Files laid over the recording">
      {found.length + addOns.length > 0 && (
        <ul className="add-ons">
          {found.map((report) => (
            <Entry key={report.name} name={report.name} report={report} />
          ))}
          {addOns.map((addOn, at) => (
            // biome-ignore lint/suspicious/noArrayIndexKey: a link may name one file twice
            <Entry key={at} name={addOn.name} report={reportOn(addOn, addOns, recording)}>
              <Button
                label={`Remove ${addOn.name}`}
                hint="Show the recording without it"
                icon={X}
                compact
                onClick={() => removeAddOn(viewer, addOn)}
              />
            </Entry>
          ))}
        </ul>
      )}
      <div className="inline">
        <AddFileButton label="Add files" hint="Lay calibrations or a trajectory over this recording" />
      </div>
      <Note>Or drop them anywhere. Where two disagree, the later one holds. No file is changed.</Note>
    </Section>
  );
}
