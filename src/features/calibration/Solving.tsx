import { Crosshair, X } from "lucide-react";
import { type ReactElement, useState } from "react";
import { useStore } from "zustand";
import { PARTS, type Part } from "../../analysis/calibration/result";
import type { Sensor } from "../../recording/model";
import { pointSensorsOf } from "../../recording/sensors";
import { NO_ADJUSTMENT, WHAT_IF } from "../../state/adjustments";
import type { Moment } from "../../state/moment";
import { type SettingValues, valueIn } from "../../state/settings";
import { Button, Select, Toggle } from "../../ui/controls";
import { Note, ProgressBar, Section } from "../../ui/layout";
import { ignoreSecondClick } from "../../ui/secondClick";
import { useViewer } from "../../ui/useViewer";
import { Calibrating, type Outcome } from "./calibrating";
import { Evidence } from "./Evidence";

const PART_TITLES: Record<Part, string> = { rotation: "Rotation", translation: "Translation", time: "Time" };

interface Of {
  moment: Moment;
  sensor: Sensor<unknown>;
}

function Result({ moment, sensor, result, applied }: Of & Outcome): ReactElement {
  if (result.status === "declined")
    return (
      <p role="status" className="notice warning">
        Not solved, and nothing was changed. {result.reason}
      </p>
    );
  const written = (values: SettingValues): string =>
    [result.id, result.against].map((id) => WHAT_IF.codec.format(valueIn(values, WHAT_IF, id) ?? NO_ADJUSTMENT)).join();
  return (
    <>
      {written(applied) === written(moment.values) ? (
        <p role="status" className="calibration-status">
          Solved and applied.
        </p>
      ) : (
        <p role="status" className="notice warning">
          The calibration on screen is no longer this result.
        </p>
      )}
      <Evidence {...{ result, sensor }} />
    </>
  );
}

export function Solving({ moment, sensor }: Of): ReactElement {
  const calibrating = useViewer().part(Calibrating);
  const { running, outcomes, error } = useStore(calibrating.store);
  const [parts, setParts] = useState<readonly Part[]>(PARTS);
  const [againstId, setAgainstId] = useState("");
  const outcome = outcomes.get(sensor.id);
  const lidars = pointSensorsOf(moment.recording).filter(
    ({ id, kind, frames }) => kind === "lidar" && id !== sensor.id && frames.length > 0,
  );
  const solve = (): void => {
    calibrating.show(sensor.id, againstId || undefined);
    calibrating.solve({ sensorId: sensor.id, againstId: againstId || undefined, solve: [...parts] });
  };
  return (
    <Section title="Automatic">
      {lidars.length > 1 && (
        <Select
          label="Against"
          hint="The lidar to compare it with"
          value={againstId}
          options={[["", "Whichever suits"], ...lidars.map(({ id }) => id)]}
          onChange={setAgainstId}
        />
      )}
      <div className="inline spread">
        {PARTS.map((part) => (
          <Toggle
            key={part}
            label={PART_TITLES[part]}
            hint={`Solve its ${part === "time" ? "time offset" : part}. Unticked, that stays as it is.`}
            value={parts.includes(part)}
            onChange={(on) => setParts(PARTS.filter((other) => (other === part ? on : parts.includes(other))))}
          />
        ))}
      </div>
      <div className="calibration-run" onClickCapture={ignoreSecondClick}>
        {running ? (
          <>
            <Button label="Cancel" hint="Stop solving" icon={X} onClick={() => calibrating.cancel()} />
            <ProgressBar label={`Solving ${running.sensorId}`} done={running.done} />
            <Note>{running.message}</Note>
          </>
        ) : (
          <Button
            label="Solve"
            hint="Find the calibration from the recording itself, starting from what is on screen. No file is changed."
            icon={Crosshair}
            tone="primary"
            disabled={parts.length === 0}
            onClick={solve}
          />
        )}
      </div>
      {error && (
        <p role="alert" className="notice error">
          {error}
        </p>
      )}
      {outcome && !error && running?.sensorId !== sensor.id && <Result {...{ moment, sensor, ...outcome }} />}
    </Section>
  );
}
