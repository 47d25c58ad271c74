import { Download, Stethoscope, X } from "lucide-react";
import { type ReactElement, useMemo, useState } from "react";
import { useStore } from "zustand";
import { fileNamePart } from "../../analysis/export/names";
import { type Finding, type Status, tally } from "../../analysis/health/finding";
import { reportHtml } from "../../analysis/health/html";
import { pathOf } from "../../analysis/health/path";
import { reportJson, sequenceReport } from "../../analysis/health/report";
import { camerasOf } from "../../recording/sensors";
import { SettingToggle } from "../../ui/bound";
import { Button, Toggle } from "../../ui/controls";
import { download } from "../../ui/download";
import { Fold, Note, ProgressBar, Section } from "../../ui/layout";
import { useRecording, useViewer } from "../../ui/useViewer";
import { CAMERA_OVERLAYS } from "../cameras/settings";
import { FindingCard } from "./FindingCard";
import { PathMap } from "./PathMap";
import { HealthRun } from "./run";
import "./health.css";

function Controls(): ReactElement {
  const recording = useRecording();
  const run = useViewer().part(HealthRun);
  const { running, findings, error } = useStore(run.store);
  const [checksums, setChecksums] = useState(false);
  if (running) {
    return (
      <Section>
        <ProgressBar label="Checking" done={running.done} />
        <Note>{running.message}</Note>
        <Button label="Cancel" hint="Stop checking" icon={X} onClick={() => run.cancel()} />
      </Section>
    );
  }
  return (
    <Section>
      {!findings && (
        <Note>
          Checks times, values, poses, cuboids and calibration. A long recording is sampled, and takes about a minute.
        </Note>
      )}
      {error && <Note>{error}</Note>}
      {recording.checksums.length > 0 && (
        <Toggle
          label="Compare Checksums"
          hint="Also compare every file with the manifest's MD5, which reads all of it"
          value={checksums}
          onChange={setChecksums}
        />
      )}
      <Button
        label={findings ? "Check again" : "Check recording"}
        hint="Checks the recording as it is stored, without any What If changes"
        icon={Stethoscope}
        tone={findings ? undefined : "primary"}
        onClick={() => run.start(checksums)}
      />
    </Section>
  );
}

function FindingList({ findings }: { findings: Finding[] }): ReactElement {
  return (
    <ul className="findings">
      {findings.map((finding) => (
        <FindingCard key={`${finding.check} ${finding.sensor} ${finding.message}`} finding={finding} />
      ))}
    </ul>
  );
}

function Results({ findings }: { findings: Finding[] }): ReactElement {
  const recording = useRecording();
  const having = (status: Status): Finding[] => findings.filter((finding) => finding.status === status);
  const alarms = [...having("fail"), ...having("warn")];
  const save = (extension: string, type: string, write: typeof reportJson): void =>
    download(
      `${fileNamePart(recording.id)}-health.${extension}`,
      new Blob([write([sequenceReport(recording, findings)])], { type }),
    );
  return (
    <Section title="Findings">
      <p role="status" className="findings-tally">
        {tally(findings)}
      </p>
      <FindingList findings={alarms} />
      <Fold label={`Passed (${having("pass").length})`} hint="What was measured and found sound">
        <FindingList findings={having("pass")} />
      </Fold>
      <Fold label={`Skipped (${having("skipped").length})`} hint="What this recording cannot decide, and why">
        <FindingList findings={having("skipped")} />
      </Fold>
      <div className="inline">
        <Button
          label="Save JSON"
          hint="The findings, for scripts"
          icon={Download}
          onClick={() => save("json", "application/json", reportJson)}
        />
        <Button
          label="Save HTML"
          hint="The report as one page, for people"
          icon={Download}
          onClick={() => save("html", "text/html", reportHtml)}
        />
      </div>
    </Section>
  );
}

export function HealthPanel(): ReactElement {
  const recording = useRecording();
  const findings = useStore(useViewer().part(HealthRun).store, (run) => run.findings);
  const path = useMemo(() => pathOf(recording), [recording]);
  return (
    <>
      <Controls />
      {findings && <Results findings={findings} />}
      {path && (
        <Section title="Path">
          <PathMap path={path} />
        </Section>
      )}
      {recording.rigFrame !== undefined && camerasOf(recording).length > 0 && (
        <Section title="Axes">
          <SettingToggle
            setting={CAMERA_OVERLAYS.rigAxes}
            label="Rig Axes in Cameras"
            hint="Draws the rig's x, y and z into each camera"
          />
          <Note>On a vehicle, x (red) should point forward, y (green) left and z (blue) up.</Note>
        </Section>
      )}
    </>
  );
}
