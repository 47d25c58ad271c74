import { readRange } from "../../../io/file";
import { onDamage } from "../../../io/passing";
import type { Recording, Sensor } from "../../../recording/model";
import type { Payload } from "../../../recording/payload";
import { framePeriodUs, pointSensorsOf } from "../../../recording/sensors";
import type { OpenContext } from "../../format";
import { CLOUD } from "../../loose/decode";
import { POINT_TIMES, type RigSensor } from "../rigFile/schema";
import { TIME_FIELD, timedPayload } from "./pointTimes";

const HEADER_BYTES = 2048;

type PointTimes = NonNullable<RigSensor["pointTimes"]>;

/** From the header alone, or from the names that the columns were given. */
async function timeFieldOf(payload: Payload, signal?: AbortSignal): Promise<string | undefined> {
  const spec = payload.spec as Parameters<typeof CLOUD.files>[0];
  if (spec.columnNames) return spec.columnNames.find((name) => TIME_FIELD.test(name));
  const head = await readRange(CLOUD.files(spec)[0], 0, HEADER_BYTES, signal).catch(onDamage(undefined, signal));
  const lines =
    new TextDecoder("latin1").decode(head).match(/^(FIELDS|COLUMNS|property) .*|^.*\bx\W+y\W+z\b.*/gim) ?? [];
  return lines.flatMap((line) => line.split(/\W+/)).find((word) => TIME_FIELD.test(word));
}

/** Makes the times in plain cloud files drive motion compensation. Also gives what was chosen for each sensor. */
export async function withPointTimes(
  recording: Recording,
  stated: ReadonlyMap<string, PointTimes>,
  context: OpenContext,
): Promise<{ recording: Recording; chosen: Map<string, PointTimes> }> {
  const chosen = new Map<string, PointTimes>();
  const sensors: Sensor[] = [];
  for (const sensor of recording.sensors) {
    const first = sensor.frames[0]?.stored;
    const isLoose = first && "decoder" in first && first.decoder === CLOUD.id;
    const field = isLoose ? await timeFieldOf(first, context.signal) : undefined;
    if (!field || sensor.kind === "camera") {
      sensors.push(sensor);
      continue;
    }
    const rate = recording.hasClock ? "" : " The frames have no times, so they are taken to come ten times a second.";
    const marks = context.choose({
      key: pointSensorsOf(recording).length > 1 ? `point-times.${sensor.id}` : "point-times",
      label: `A sweep's time (${sensor.id})`,
      value: stated.get(sensor.id) ?? "start",
      options: [...POINT_TIMES],
      hint: `The field "${field}" gives each point's time, for motion compensation. Unless it is on the frames' own clock, a frame's time is taken for the start of its sweep, as most drivers have it. Choose none for sweeps that are compensated already.${rate}`,
    }) as PointTimes;
    chosen.set(sensor.id, marks);
    if (marks === "none") {
      sensors.push(sensor);
      continue;
    }
    const periodUs = framePeriodUs(sensor);
    const frames = sensor.frames.map((frame) => ({
      ...frame,
      stored: timedPayload(frame.stored as Payload, { timeUs: frame.startUs, periodUs, marks }),
    }));
    sensors.push({ ...sensor, frames, needsCompensation: true, instantFrames: true });
  }
  return { recording: { ...recording, sensors }, chosen };
}
