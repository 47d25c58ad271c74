import { lowerBound } from "../geometry/search";
import type { LabelLayer, PointSensor, Recording } from "./model";
import { poseFrameOf } from "./poses";
import { camerasOf } from "./sensors";

function depthSensorOf(recording: Recording, layer: LabelLayer): PointSensor[] {
  const camera = camerasOf(recording).find((candidate) => candidate.id === layer.cameraId);
  const lens = camera?.lens ?? camera?.frames[0]?.lens;
  if (!camera || !lens || !layer.depthMeasure || camera.frames.length === 0) return [];
  const frames = layer.frames.map(({ timeUs, stored }) => {
    const frame = camera.frames[lowerBound(camera.frames.length, (at) => camera.frames[at].endUs, timeUs)];
    // A label without an image of its own has a time, but no exposure and no colours.
    if (!frame || timeUs < frame.startUs) return { startUs: timeUs, endUs: timeUs, stored };
    const { startUs, endUs, matchUs, stated, worldFromRig } = frame;
    return {
      startUs,
      endUs,
      matchUs,
      stated,
      worldFromRig,
      lens: frame.lens,
      colour: frame.stored,
      stored,
    };
  });
  const depth = { lens, measure: layer.depthMeasure, shutter: camera.shutter, scale: 1, ...layer.quantization };
  return [
    {
      kind: "cloud",
      id: `${layer.id} (points)`,
      poseFrame: poseFrameOf(camera),
      rigFrame: camera.rigFrame,
      correction: camera.correction,
      cameraId: camera.id,
      needsCompensation: true,
      hidden: true,
      depth,
      frames,
    },
  ];
}

/** Adds a hidden source of points for each label layer that holds metric depth. */
export function withDepthLayersAsPoints(recording: Recording): Recording {
  return {
    ...recording,
    sensors: [...recording.sensors, ...recording.labels.flatMap((layer) => depthSensorOf(recording, layer))],
  };
}
