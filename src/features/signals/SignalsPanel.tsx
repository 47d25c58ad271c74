import type { ReactElement } from "react";
import { Toggle } from "../../ui/controls";
import { Section } from "../../ui/layout";
import { useMoment, useViewer } from "../../ui/useViewer";
import { PLOTTED, plottedSignals, signalsOf } from "./settings";

export function SignalsPanel(): ReactElement {
  const viewer = useViewer();
  const moment = useMoment();
  const plotted = plottedSignals(moment).map(({ id }) => id);
  return (
    <Section title="Plot under the timeline">
      {signalsOf(moment.opened).map(({ id, unit, channels }) => (
        <div key={id} className="inline spread">
          <Toggle
            label={id}
            hint={`Plot ${channels.map(({ name }) => name).join(", ")}`}
            value={plotted.includes(id)}
            onChange={(on) => PLOTTED.turn(viewer.settings, moment.opened, id, on)}
          />
          <span className="unit">{unit}</span>
        </div>
      ))}
    </Section>
  );
}
