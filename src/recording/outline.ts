import type { Outline, Recording, Sensor } from "./model";
import type { Stored } from "./payload";

/** All that an outline keeps of a payload. */
type Affinity = string | null;

function bare<T extends { stored: Stored }>(part: T): Omit<T, "stored"> & { stored: Affinity } {
  return { ...part, stored: ("affinity" in part.stored && part.stored.affinity) || null };
}

function bareSensor(sensor: Sensor): Sensor<Affinity> {
  if (sensor.kind !== "camera")
    return { ...sensor, frames: sensor.frames.map(({ colour: _, ...frame }) => bare(frame)) };
  const frames = sensor.frames.map(({ masks, ...frame }) =>
    masks ? { ...bare(frame), masks: masks.map(bare) } : bare(frame),
  );
  return { ...sensor, masks: sensor.masks.map(bare), frames };
}

/** The recording without the whereabouts of its payloads, which are most of its weight and only workers need. */
export function outlineOf(recording: Recording): Outline {
  return {
    ...recording,
    sensors: recording.sensors.map(bareSensor),
    labels: recording.labels.map((layer) => ({ ...layer, frames: layer.frames.map(bare) })),
    meshes: recording.meshes.map(bare),
    checksums: recording.checksums.map(bare),
  };
}

/** The affinity of a frame's payload, in what `outlineOf` gave. */
export function affinityOf(outline: Outline | undefined, sensorId: string, frame: number): string | undefined {
  const stored = outline?.sensors.find(({ id }) => id === sensorId)?.frames[frame]?.stored;
  return typeof stored === "string" ? stored : undefined;
}
