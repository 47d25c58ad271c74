import { type ReactElement, type ReactNode, useState } from "react";
import { messageOf } from "../../io/errors";
import type { Sensor } from "../../recording/model";
import { rigFrameOf } from "../../recording/poses";
import type { GivenAddOn } from "../../state/addOns";
import { Select } from "../../ui/controls";
import { Note } from "../../ui/layout";
import { useMoment, useSession, useViewer } from "../../ui/useViewer";
import { addOnOfText, typedAddOn } from "./addOnFiles";
import { addAddOns } from "./changeAddOns";
import { rigSensors } from "./needs";
import {
  type Direction,
  type LensFields,
  type LensModel,
  lensToEdit,
  type MountFields,
  mountOn,
  mountToEdit,
  typedLens,
  typedMount,
} from "./typedValues";

export interface FormProps {
  sensor: Sensor<unknown>;
  onApplied(): void;
}

function Form(props: { make(): GivenAddOn; onApplied(): void; children: ReactNode }): ReactElement {
  const viewer = useViewer();
  const [error, setError] = useState<string>();
  const apply = async (): Promise<void> => {
    setError(undefined);
    if (await addAddOns(viewer, [props.make()])) props.onApplied();
  };
  return (
    <form
      className="sensor-form"
      onSubmit={(event) => {
        event.preventDefault();
        apply().catch((cause) => setError(messageOf(cause)));
      }}
    >
      {props.children}
      {error && (
        <p className="notice error" role="alert">
          {error}
        </p>
      )}
      <button type="submit" className="button primary" title="Show the recording with these values">
        Apply
      </button>
    </form>
  );
}

function Fields<Values extends Record<string, string>>(props: {
  values: Values;
  onChange(values: Values): void;
}): ReactNode {
  const { values, onChange } = props;
  return Object.entries(values).map(([label, value]) => (
    <label key={label} title="Numbers, parted by spaces or commas">
      {label}
      <input
        type="text"
        spellCheck={false}
        autoComplete="off"
        value={value}
        onChange={({ target }) => onChange({ ...values, [label]: target.value })}
      />
    </label>
  ));
}

export function LensForm({ sensor, onApplied }: FormProps): ReactElement {
  const moment = useMoment();
  const [start] = useState(() => lensToEdit(sensor, moment.frameOf(sensor)));
  const [model, setModel] = useState(start.model);
  const [fields, setFields] = useState<LensFields>(start.fields);
  const make = (): GivenAddOn =>
    typedAddOn("lens", sensor, { lens: { ...(model === start.model && start.kept), ...typedLens(model, fields) } });
  return (
    <Form {...{ make, onApplied }}>
      <Select<LensModel>
        label="Model"
        hint="For any other lens, paste it or drop its file"
        value={model}
        options={[
          ["opencv-pinhole", "OpenCV pinhole"],
          ["opencv-fisheye", "OpenCV fisheye"],
        ]}
        onChange={setModel}
      />
      <Fields<LensFields> values={fields} onChange={setFields} />
      <Note>
        In OpenCV's pixels. Distortion is {model === "opencv-pinhole" ? "k1 k2 p1 p2 k3 …" : "k1 k2 k3 k4"}, or empty.
      </Note>
    </Form>
  );
}

export function MountForm({ sensor, onApplied }: FormProps): ReactElement {
  const moment = useMoment();
  const { opened } = moment;
  const others = rigSensors(opened).map(({ id }) => id);
  const parents = [...new Set([rigFrameOf(opened, sensor), ...others])].filter((id) => id !== sensor.id);
  const [parent, setParent] = useState(parents[0]);
  const [direction, setDirection] = useState<Direction>("parentFromSensor");
  // Until something is typed, the fields follow the parent and the direction.
  const [typed, setTyped] = useState<MountFields>();
  const known = mountOn(opened, sensor, parent, Math.max(0, moment.frameOf(sensor)));
  const fields = typed ?? mountToEdit(sensor, known, direction);
  if (parents.length === 0) return <Note>There is nothing else that it could be mounted on.</Note>;
  return (
    <Form make={() => typedAddOn("mount", sensor, { parent, [direction]: typedMount(fields) })} onApplied={onApplied}>
      <Select
        label="Mounted on"
        hint="A sensor, or the rig's frame"
        value={parent}
        options={parents}
        onChange={setParent}
      />
      <Select<Direction>
        label="Takes points"
        hint="The direction of the transform. From the sensor to its parent, the translation is where the sensor sits."
        value={direction}
        options={[
          ["parentFromSensor", `from ${sensor.id} to ${parent}`],
          ["sensorFromParent", `from ${parent} to ${sensor.id}`],
        ]}
        onChange={setDirection}
      />
      <Fields<MountFields> values={fields} onChange={setTyped} />
      <Note>
        In metres.{sensor.kind === "camera" && " A camera is x right, y down, z forward."}
        {!known &&
          !typed &&
          ` These values are only a start: it faces along the x of ${parent}. Refine them in the Calibration tab.`}
      </Note>
    </Form>
  );
}

export function PasteForm({ sensor, onApplied }: FormProps): ReactElement {
  const addOns = useSession((session) => session.addOns);
  const [text, setText] = useState("");
  const make = (): GivenAddOn => {
    let count = 1;
    while (addOns.some(({ name }) => name === `pasted-${count}`)) count++;
    return addOnOfText(`pasted-${count}`, text, sensor.id);
  };
  return (
    <Form {...{ make, onApplied }}>
      <textarea
        aria-label={`Calibration text for ${sensor.id}`}
        placeholder="The text of a calibration file, or a 4×4 or 3×4 matrix"
        required
        rows={6}
        spellCheck={false}
        value={text}
        onChange={({ target }) => setText(target.value)}
      />
    </Form>
  );
}
