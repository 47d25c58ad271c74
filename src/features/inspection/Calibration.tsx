import type { ReactElement } from "react";
import { lensOf } from "../../geometry/lenses";
import { fieldOfView } from "../../geometry/lenses/fieldOfView";
import { positionOf, quaternionOf } from "../../geometry/pose";
import type { Sensor } from "../../recording/model";
import { mountOf } from "../../recording/poses";
import { framePeriodUs } from "../../recording/sensors";
import { formatNumber, formatPosition } from "../../ui/format";
import { CopyButton, Facts, Fold } from "../../ui/layout";
import { useMoment } from "../../ui/useViewer";
import { copiedMount, toJson } from "./mount";

const degrees = (radians: number): string => `${((radians * 180) / Math.PI).toFixed(1)}°`;

/** As the recording states it. The Calibration tab copies the corrected one. */
function Details(props: { sensor: Sensor<unknown> }): ReactElement {
  const moment = useMoment();
  const sensor = moment.asOpened(props.sensor);
  const index = Math.max(0, moment.frameOf(sensor));
  const frame = sensor.frames[index];
  const mount = mountOf(moment.opened, sensor, index);
  const lens = frame?.lens ?? (sensor.kind === "camera" ? sensor.lens : sensor.depth?.lens);
  const shutter = sensor.kind === "camera" ? sensor.shutter : undefined;
  const frameDurationUs = frame ? frame.endUs - frame.startUs : 0;
  const facts: [string, string][] = [];
  if (mount) {
    facts.push([
      mount.onRig ? "On the rig" : "In the world",
      `${formatPosition(positionOf(mount.targetFromSource))} m`,
    ]);
    facts.push([
      "Turn (x, y, z, w)",
      quaternionOf(mount.targetFromSource)
        .map((part) => part.toFixed(4))
        .join(", "),
    ]);
  } else {
    facts.push(["Mount", "not known"]);
  }
  if (lens) {
    const { horizontal, vertical } = fieldOfView(lensOf(lens));
    facts.push(["Lens", `${lens.model}${lens.windshield ? " behind a windshield" : ""}, ${lens.width}×${lens.height}`]);
    facts.push(["Field of view", `${degrees(horizontal)} × ${degrees(vertical)}`]);
  }
  if (shutter)
    facts.push([
      "Shutter",
      shutter === "global" ? shutter : `rolling, ${shutter}, ${formatNumber(frameDurationUs / 1000)} ms`,
    ]);
  if (moment.recording.hasClock && framePeriodUs(sensor) > 0)
    facts.push(["Rate", `${formatNumber(1e6 / framePeriodUs(sensor))} Hz`]);
  const text = toJson({
    sensor: sensor.id,
    ...(mount && copiedMount(mount)),
    lens,
    shutter,
    frameDurationUs,
  });
  return (
    <>
      <Facts facts={facts} />
      <pre>{text}</pre>
      <CopyButton label="Copy calibration" hint="Copy the mount, lens and shutter as JSON" text={text} />
    </>
  );
}

export function Calibration({ sensor }: { sensor: Sensor<unknown> }): ReactElement {
  return (
    <Fold label="Calibration" hint="Its mount on the rig, its lens and its shutter">
      <Details sensor={sensor} />
    </Fold>
  );
}
