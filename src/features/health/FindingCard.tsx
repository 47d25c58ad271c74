import { CircleCheck, CircleMinus, CircleX, RotateCcw, TriangleAlert, Wrench } from "lucide-react";
import type { ReactElement } from "react";
import { CHECKS, type Finding } from "../../analysis/health/finding";
import type { Adjustment } from "../../recording/adjustment";
import { WHAT_IF } from "../../state/adjustments";
import { Button } from "../../ui/controls";
import { useRecording, useSetting, useViewer } from "../../ui/useViewer";
import { reveal } from "./reveal";

const LOOKS = {
  fail: { Icon: CircleX, word: "Failed" },
  warn: { Icon: TriangleAlert, word: "Warning" },
  pass: { Icon: CircleCheck, word: "Passed" },
  skipped: { Icon: CircleMinus, word: "Skipped" },
};

function Correction({ finding, adjustment }: { finding: Finding; adjustment: Adjustment }): ReactElement {
  const viewer = useViewer();
  const recording = useRecording();
  const [current, setCurrent] = useSetting(WHAT_IF, finding.sensor);
  const applied = current !== undefined && WHAT_IF.codec.format(current) === WHAT_IF.codec.format(adjustment);
  const onClick = (): void => {
    setCurrent(applied ? undefined : adjustment);
    reveal(viewer, recording, finding);
  };
  return applied ? (
    <Button label="Undo correction" hint="Back to the recording's own calibration" icon={RotateCcw} onClick={onClick} />
  ) : (
    <Button
      label="Apply correction"
      hint="Put it into this camera's What If controls. No file is changed."
      icon={Wrench}
      onClick={onClick}
    />
  );
}

export function FindingCard({ finding }: { finding: Finding }): ReactElement {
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
      {adjustment && <Correction {...{ finding, adjustment }} />}
    </li>
  );
}
