import { RotateCcw } from "lucide-react";
import type { ReactElement } from "react";
import type { Vec3 } from "../../geometry/pose";
import type { Adjustment } from "../../recording/adjustment";
import type { Sensor } from "../../recording/model";
import { mountOf } from "../../recording/poses";
import { changesAnything, NO_ADJUSTMENT, WHAT_IF } from "../../state/adjustments";
import type { Moment } from "../../state/moment";
import { Button, Slider } from "../../ui/controls";
import { CopyButton } from "../../ui/layout";
import { useViewer } from "../../ui/useViewer";
import { copiedMount, toJson } from "../inspection/mount";
import { axesOf } from "./axes";
import { Calibrating } from "./calibrating";

export function Nudging({ moment, sensor }: { moment: Moment; sensor: Sensor<unknown> }): ReactElement {
  const viewer = useViewer();
  const adjustment = moment.get(WHAT_IF, sensor.id) ?? NO_ADJUSTMENT;
  const { timeOffsetUs, rotationDeg, shiftM } = adjustment;
  const isCamera = sensor.kind === "camera";
  const noun = sensor.kind === "cloud" ? "sensor" : sensor.kind;
  const { turns, shifts, axes } = axesOf(sensor);
  const index = Math.max(0, moment.frameOf(sensor));
  const frame = moment.asOpened(sensor).frames[index];
  const storedReadoutUs = frame.endUs - frame.startUs;
  const change = (gesture: string | undefined, part: Partial<Adjustment>): void => {
    viewer.part(Calibrating).adjust(sensor.id, { ...adjustment, ...part }, gesture);
  };
  const mount = mountOf(moment.recording, sensor, index);
  const corrected = mount && {
    ...copiedMount(mount),
    timeOffsetUs,
    readoutUs: isCamera ? (adjustment.readoutUs ?? storedReadoutUs) : undefined,
  };
  return (
    <>
      {moment.recording.hasClock && (
        <>
          <Slider
            label="Time Offset"
            hint={`Added to the ${noun}'s time stamps`}
            value={timeOffsetUs / 1000}
            onChange={(ms) => change("offset", { timeOffsetUs: Math.round(ms * 1000) })}
            min={-100}
            max={100}
            step={1}
            limits={[-1e5, 1e5]}
            unit="ms"
          />
          {isCamera && (
            <Slider
              label="Readout Time"
              hint="From the first line's exposure to the last's. A global shutter then rolls from top to bottom."
              value={(adjustment.readoutUs ?? storedReadoutUs) / 1000}
              onChange={(ms) =>
                change("readout", {
                  readoutUs: Math.round(ms * 1000) === storedReadoutUs ? undefined : Math.round(ms * 1000),
                })
              }
              min={0}
              max={100}
              step={0.5}
              limits={[0, 1000]}
              unit="ms"
            />
          )}
        </>
      )}
      {turns.map((label, axis) => (
        <Slider
          key={label}
          label={label}
          hint={`Turn the ${noun} about its own ${axes[axis]}`}
          value={rotationDeg[axis]}
          onChange={(degrees) => change(label, { rotationDeg: rotationDeg.with(axis, degrees) as Vec3 })}
          min={-5}
          max={5}
          step={0.05}
          limits={[-180, 180]}
          unit="°"
        />
      ))}
      {shifts.map((label, axis) => (
        <Slider
          key={label}
          label={label}
          hint={`Move the ${noun} along its own ${axes[axis]}`}
          value={shiftM[axis] * 100}
          onChange={(cm) => change(label, { shiftM: shiftM.with(axis, Number((cm / 100).toPrecision(8))) as Vec3 })}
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
          onClick={() => change(undefined, { ...NO_ADJUSTMENT, readoutUs: undefined })}
        />
      </div>
    </>
  );
}
