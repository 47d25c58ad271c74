import type { Outline, Recording, Sensor } from "./model";

function bare<T extends { stored: unknown }>(part: T): Omit<T, "stored"> & { stored: null } {
  return { ...part, stored: null };
}

function bareSensor(sensor: Sensor): Sensor<null> {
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
