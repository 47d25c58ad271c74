import { Download, Stethoscope, X } from "lucide-react";
import { type ReactElement, useMemo, useState } from "react";
import { useStore } from "zustand";
import { fileNamePart } from "../../analysis/export/names";
import { type Finding, type Status, tally } from "../../analysis/health/finding";
import { reportHtml } from "../../analysis/health/html";
import { pathOf } from "../../analysis/health/path";
import { reportJson, sequenceReport } from "../../analysis/health/report";
import { patchesKey } from "../../recording/patches";
import { camerasOf } from "../../recording/sensors";
import type { Moment } from "../../state/moment";
import { SettingToggle } from "../../ui/bound";
import { Button, Toggle } from "../../ui/controls";
import { download } from "../../ui/download";
import { Fold, Note, ProgressBar, Section } from "../../ui/layout";
import { ignoreSecondClick } from "../../ui/secondClick";
import { useMoment, useRecording, useViewer } from "../../ui/useViewer";
import { CAMERA_OVERLAYS } from "../cameras/settings";
import { SweepComparison } from "./comparison";
import { FindingCard } from "./FindingCard";
import { PathMap } from "./PathMap";
import { type Checked, HealthRun } from "./run";
import "./health.css";

function Controls(): ReactElement {
  const recording = useRecording();
  const run = useViewer().part(HealthRun);
  const { running, checked, error } = useStore(run.store);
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
      {!checked && (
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
        label={checked ? "Check again" : "Check recording"}
        hint="Checks the recording as it is shown, with any What If changes"
        icon={Stethoscope}
        tone={checked ? undefined : "primary"}
        onClick={() => run.start(checksums)}
      />
    </Section>
  );
}

function FindingList({ findings, moment }: Checked): ReactElement {
  return (
    <ul className="findings">
      {findings.map((finding) => (
        <FindingCard
          key={`${finding.check} ${finding.sensor} ${finding.message}`}
          finding={finding}
          checkedAt={moment}
        />
      ))}
    </ul>
  );
}

/** Says under which What If the findings were made, and whether that is still the one on screen. */
function Conditions({ checkedAt }: { checkedAt: Moment }): ReactElement {
  const { patches } = checkedAt.recording;
  const outdated = patchesKey(useMoment().patches) !== patchesKey(checkedAt.patches);
  return (
    <>
      {patches && <Note>Checked with What If applied. {patches.join(" ")}</Note>}
      {outdated && (
        <p className="notice warning">
          What If has changed since this check{patches ? "" : ", which measured the recording as it is stored"}. Check
          again to measure what is on screen.
        </p>
      )}
    </>
  );
}

function Comparison(): ReactElement | undefined {
  const comparison = useViewer().part(SweepComparison);
  const { pair } = useStore(comparison.store);
  return (
    pair && (
      <div className="notice warning sweep-comparison">
        <span>
          Showing only sweeps {pair.frames.join(" and ")} of {pair.sensorId}.
        </span>
        <Button
          label="Stop comparing"
          hint="Show the sensor as it was before"
          tone="primary"
          onClick={() => comparison.end()}
        />
      </div>
    )
  );
}

function Results({ findings, moment }: Checked): ReactElement {
  const { recording } = moment;
  const having = (status: Status): Finding[] => findings.filter((finding) => finding.status === status);
  const alarms = [...having("fail"), ...having("warn")];
  const save = (extension: string, type: string, write: typeof reportJson): void =>
    download(
      `${fileNamePart(recording.id)}-health${recording.patches ? "_what-if" : ""}.${extension}`,
      new Blob([write([sequenceReport(recording, findings)])], { type }),
    );
  return (
    <Section title="Findings">
      <p role="status" className="findings-tally">
        {tally(findings)}
      </p>
      <Conditions checkedAt={moment} />
      <FindingList moment={moment} findings={alarms} />
      <Fold label={`Passed (${having("pass").length})`} hint="What was measured and found sound">
        <FindingList moment={moment} findings={having("pass")} />
      </Fold>
      <Fold label={`Skipped (${having("skipped").length})`} hint="What this recording cannot decide, and why">
        <FindingList moment={moment} findings={having("skipped")} />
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
  const checked = useStore(useViewer().part(HealthRun).store, (run) => run.checked);
  const path = useMemo(() => pathOf(recording), [recording]);
  return (
    <>
      <div onClickCapture={ignoreSecondClick}>
        <Controls />
      </div>
      {checked && <Results {...checked} />}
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
      <Comparison />
    </>
  );
}
