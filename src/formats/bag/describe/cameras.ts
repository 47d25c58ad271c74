import type { BagLog } from "../../../recording/bagLog";
import type { Camera, CameraFrame, LabelLayer, PointSensor, Sensor } from "../../../recording/model";
import { nearestFrame } from "../../../recording/sensors";
import { isPlainFile, pictureSizeOf, pixelEncodingOf } from "../messages/images";
import { IMAGE_FILE, loadMessage, PIXELS } from "../payloads";
import type { FrameItem, Stream } from "../scan/contents";
import { type Calibration, calibrationOf } from "./calibrations";
import { framesOf, type Parts, sample } from "./parts";

/** Metres in a unit, by the encodings that hold depth. */
const DEPTH_UNITS = new Map([
  ["16uc1", 0.001],
  ["32fc1", 1],
]);
const NOT_DEPTH = /(^|[/_])(ir|infra\w*|thermal|intensity|amplitude|confidence|disparity|label\w*|mask)([/_]|$)/i;
/** A colour picture this close in time colours a depth picture. */
const PAIRING_US = 20_000;

export interface DescribedCameras {
  sensors: Sensor[];
  labels: LabelLayer[];
  cameraInfos: BagLog["cameraInfos"];
}

export function cameraOf(id: string, frames: CameraFrame[], { poseFrame, lens, lensAt }: Calibration): Camera {
  if (lensAt) for (const frame of frames) frame.lens = lensAt(frame.endUs);
  return { kind: "camera", id, poseFrame, lens, shutter: "global", masks: [], frames };
}

/** Colours depth from a camera that shares its frame, as it does where the driver has aligned the two. */
function addColours(sensor: PointSensor, cameras: Camera[]): void {
  const camera = cameras.find(({ poseFrame, lens }) => lens && poseFrame === sensor.poseFrame);
  if (!camera || !sensor.depth) return;
  sensor.depth.colourLens = camera.lens;
  for (const frame of sensor.frames) {
    const picture = camera.frames[nearestFrame(camera, frame.endUs)];
    if (Math.abs(picture.endUs - frame.endUs) <= PAIRING_US) frame.colour = picture.stored;
  }
}

/** Depth with a calibration becomes points. Without one it is a picture, with its values as a layer. */
export async function describeCameras(streams: Stream<FrameItem>[], parts: Parts): Promise<DescribedCameras> {
  const cameras: Camera[] = [];
  const depths: PointSensor[] = [];
  const labels: LabelLayer[] = [];
  const cameraInfos: BagLog["cameraInfos"] = [];
  for (const stream of streams) {
    const { topic } = stream;
    const first = await sample(stream, parts, async (ref) => {
      const message = await loadMessage(ref, parts.decoding);
      return { size: pictureSizeOf(message), encoding: pixelEncodingOf(message), isFile: isPlainFile(message) };
    });
    const calibration = calibrationOf(stream, first?.size, parts);
    cameraInfos.push(calibration.report);
    const camera = cameraOf(topic, framesOf(stream, first?.isFile ? IMAGE_FILE : PIXELS, parts), calibration);
    const { lens, poseFrame, frames } = camera;
    const encoding = first?.encoding === "mono16" && /depth/i.test(topic) ? "16uc1" : first?.encoding;
    const scale = NOT_DEPTH.test(topic) && !/depth/i.test(topic) ? undefined : DEPTH_UNITS.get(encoding ?? "");
    if (scale && lens)
      depths.push({ kind: "cloud", id: topic, poseFrame, frames, depth: { lens, measure: "z", scale } });
    else cameras.push(camera);
    if (!scale || lens) continue;
    labels.push({
      id: `${topic} (depth)`,
      cameraId: topic,
      category: "depth",
      unit: "m",
      quantization: { scale, offset: 0 },
      depthMeasure: "z",
      frames: frames.map(({ endUs, stored }) => ({ timeUs: endUs, stored })),
    });
  }
  for (const sensor of depths) addColours(sensor, cameras);
  return { sensors: [...depths, ...cameras], labels, cameraInfos };
}
