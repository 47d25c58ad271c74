import type { ComponentProps, ReactElement } from "react";
import type { Sensor } from "../recording/model";
import { TIME } from "../state/moment";
import type { Setting } from "../state/settings";
import { type Labelled, Slider, Toggle } from "./controls";
import { useMoment, useSetting, useViewer } from "./useViewer";

/** Controls that are tied to a setting. */
interface Tied<T> extends Labelled {
  setting: Setting<T>;
  scope?: string;
}

export function SettingToggle({ setting, scope, ...labelled }: Tied<boolean>): ReactElement {
  const [value, onChange] = useSetting(setting, scope);
  return <Toggle {...labelled} {...{ value, onChange }} />;
}

export function SettingSlider({
  setting,
  scope,
  ...rest
}: Tied<number> & Omit<ComponentProps<typeof Slider>, "value" | "onChange">): ReactElement {
  const [value, onChange] = useSetting(setting, scope);
  return <Slider {...rest} {...{ value, onChange }} />;
}

/** A sensor's own frame. It follows the reference frame again at the next seek. */
export function FrameSlider({ sensor }: { sensor: Sensor<unknown> }): ReactElement | null {
  const viewer = useViewer();
  const frame = useMoment().frameOf(sensor);
  if (sensor.frames.length < 2) return null;
  return (
    <Slider
      label="Frame"
      hint="Show another frame of this sensor alone. It follows the reference frame again when you seek."
      value={Math.max(0, frame)}
      onChange={(own) => viewer.settings.set(TIME.ownFrame, Math.round(own), sensor.id)}
      min={0}
      max={sensor.frames.length - 1}
      step={1}
    />
  );
}
