import { RotateCcw } from "lucide-react";
import type { ReactElement } from "react";
import { compose, type Vec3 } from "../../geometry/pose";
import type { Camera } from "../../recording/model";
import { adjustmentPose, type CameraAdjustment } from "../../recording/poses";
import { adjustmentOf, changesAnything, NO_ADJUSTMENT, WHAT_IF } from "../../state/adjustments";
import type { Moment } from "../../state/moment";
import { Button, Slider } from "../../ui/controls";
import { CopyButton, Fold } from "../../ui/layout";
import { useViewer } from "../../ui/useViewer";
import { matrixRows, mountOf, toJson } from "../inspection/mount";

const TURNS = ["Pitch", "Yaw", "Roll"];
const SHIFTS = ["Shift Right", "Shift Down", "Shift Forward"];
const AXES = ["x (right)", "y (down)", "z (forward)"];

function Controls({ moment, camera }: { moment: Moment; camera: Camera<unknown> }): ReactElement {
  const viewer = useViewer();
  const adjustment = adjustmentOf(moment, camera.id) ?? NO_ADJUSTMENT;
  const { timeOffsetUs, rotationDeg, shiftM } = adjustment;
  const frame = camera.frames[Math.max(0, moment.frameOf(camera))];
  const storedReadoutUs = frame.endUs - frame.startUs;
  const change = (part: Partial<CameraAdjustment>): void => {
    const changed = { ...adjustment, ...part };
    viewer.settings.set(WHAT_IF, changesAnything(changed) ? changed : undefined, camera.id);
  };
  const mount = mountOf(moment, camera);
  const corrected = mount && {
    [mount.name]: matrixRows(compose(mount.pose, adjustmentPose(adjustment))),
    timeOffsetUs,
    readoutUs: adjustment.readoutUs ?? storedReadoutUs,
  };
  return (
    <>
      {moment.recording.hasClock && (
        <>
          <Slider
            label="Time Offset"
            hint="Added to the camera's time stamps"
            value={timeOffsetUs / 1000}
            onChange={(ms) => change({ timeOffsetUs: Math.round(ms * 1000) })}
            min={-100}
            max={100}
            step={1}
            limits={[-1e5, 1e5]}
            unit="ms"
          />
          <Slider
            label="Readout Time"
            hint="From the first line's exposure to the last's. A global shutter then rolls from top to bottom."
            value={(adjustment.readoutUs ?? storedReadoutUs) / 1000}
            onChange={(ms) =>
              change({ readoutUs: Math.round(ms * 1000) === storedReadoutUs ? undefined : Math.round(ms * 1000) })
            }
            min={0}
            max={100}
            step={0.5}
            limits={[0, 1000]}
            unit="ms"
          />
        </>
      )}
      {TURNS.map((label, axis) => (
        <Slider
          key={label}
          label={label}
          hint={`Turn the camera about its own ${AXES[axis]}`}
          value={rotationDeg[axis]}
          onChange={(degrees) => change({ rotationDeg: rotationDeg.with(axis, degrees) as Vec3 })}
          min={-5}
          max={5}
          step={0.05}
          limits={[-180, 180]}
          unit="°"
        />
      ))}
      {SHIFTS.map((label, axis) => (
        <Slider
          key={label}
          label={label}
          hint={`Move the camera along its own ${AXES[axis]}`}
          value={shiftM[axis] * 100}
          onChange={(cm) => change({ shiftM: shiftM.with(axis, Number((cm / 100).toPrecision(8))) as Vec3 })}
          min={-50}
          max={50}
          step={0.5}
          limits={[-1e4, 1e4]}
          unit="cm"
        />
      ))}
      <div className="inline">
        {corrected && (
          <CopyButton
            label="Copy corrected transform"
            hint="The mount and timing with these changes, as JSON"
            text={toJson(corrected)}
          />
        )}
        <Button
          label="Reset"
          hint="Back to the recording's own calibration"
          icon={RotateCcw}
          disabled={!changesAnything(adjustment)}
          onClick={() => change({ ...NO_ADJUSTMENT, readoutUs: undefined })}
        />
      </div>
    </>
  );
}

export function WhatIf({ moment, camera }: { moment: Moment; camera: Camera<unknown> }): ReactElement {
  const changed = adjustmentOf(moment, camera.id) !== undefined;
  return (
    <Fold
      label="What If"
      hint="Try another mount or timing, and watch the overlays follow. No file is changed."
      badge={changed ? "changed" : undefined}
      startOpen={changed}
    >
      <Controls {...{ moment, camera }} />
    </Fold>
  );
}
