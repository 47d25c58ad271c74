import { CircleCheck, CircleMinus, CircleX, Crosshair, RotateCcw, TriangleAlert, Wrench } from "lucide-react";
import type { ReactElement } from "react";
import { followedBy } from "../../analysis/health/corrections";
import { CHECKS, type Finding, isAlarm } from "../../analysis/health/finding";
import type { Adjustment } from "../../recording/adjustment";
import { NO_ADJUSTMENT, WHAT_IF } from "../../state/adjustments";
import type { Moment } from "../../state/moment";
import { Button } from "../../ui/controls";
import { ignoreSecondClick } from "../../ui/secondClick";
import { ShownTab } from "../../ui/shownTab";
import { useRecording, useSetting, useViewer } from "../../ui/useViewer";
import { Calibrating } from "../calibration/calibrating";
import { CALIBRATION_TAB } from "../calibration/title";
import { reveal } from "./reveal";

const LOOKS = {
  fail: { Icon: CircleX, word: "Failed" },
  warn: { Icon: TriangleAlert, word: "Warning" },
  pass: { Icon: CircleCheck, word: "Passed" },
  skipped: { Icon: CircleMinus, word: "Skipped" },
};

interface Of {
  finding: Finding;
  /** When the check was started. */
  checkedAt: Moment;
}

function Correction({ finding, checkedAt, adjustment }: Of & { adjustment: Adjustment }): ReactElement {
  const viewer = useViewer();
  const recording = useRecording();
  const [current, setCurrent] = useSetting(WHAT_IF, finding.sensor);
  // It was measured from the What If of that time, whatever the controls say by now.
  const before = checkedAt.get(WHAT_IF, finding.sensor);
  const corrected = followedBy(before, adjustment);
  const applied = WHAT_IF.codec.format(current ?? NO_ADJUSTMENT) === WHAT_IF.codec.format(corrected);
  const onClick = (): void => {
    setCurrent(applied ? before : corrected);
    reveal(viewer, recording, finding);
  };
  return (
    <div className="finding-action" onClickCapture={ignoreSecondClick}>
      {applied ? (
        <Button
          label="Undo correction"
          hint="Back to the calibration that was checked"
          icon={RotateCcw}
          onClick={onClick}
        />
      ) : (
        <Button
          label="Apply correction"
          hint="Try it as a What If, on top of what was checked. No file is changed."
          icon={Wrench}
          onClick={onClick}
        />
      )}
    </div>
  );
}

function ToCalibration({ finding, sensorId }: { finding: Finding; sensorId: string }): ReactElement {
  const viewer = useViewer();
  const recording = useRecording();
  const onClick = (): void => {
    reveal(viewer, recording, { ...finding, against: finding.against && { sensor: finding.against.sensor } });
    viewer.part(Calibrating).choose(sensorId);
    viewer.part(ShownTab).show(CALIBRATION_TAB);
  };
  return (
    <div className="finding-action">
      <Button label="Calibrate" hint={`Solve ${sensorId} in the Calibration tab`} icon={Crosshair} onClick={onClick} />
    </div>
  );
}

export function FindingCard({ finding, checkedAt }: Of): ReactElement {
  const viewer = useViewer();
  const recording = useRecording();
  const { check, status, sensor, frame, message, adjustment } = finding;
  const { Icon, word } = LOOKS[status];
  const where = [sensor, frame === undefined ? undefined : `frame ${frame}`].filter(Boolean).join(", ");
  const content = (
    <>
      <span className="finding-title">
        <Icon size={14} role="img" aria-label={word} />
        {CHECKS[check]}
      </span>
      {where && <span className="finding-place">{where}</span>}
      <span>{message}</span>
    </>
  );
  return (
    <li className={`finding finding-${status}`}>
      {where ? (
        <button
          type="button"
          className="finding-text"
          title={`Show ${where}`}
          onClick={() => reveal(viewer, recording, finding)}
        >
          {content}
        </button>
      ) : (
        <div className="finding-text">{content}</div>
      )}
      {sensor !== undefined && isAlarm(finding) && (check === "camera-alignment" || check === "fusion") && (
        <ToCalibration finding={finding} sensorId={sensor} />
      )}
      {adjustment && <Correction {...{ finding, checkedAt, adjustment }} />}
    </li>
  );
}
