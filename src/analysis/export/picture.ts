import type { ProgressMonitor } from "../../formats/discover";
import { labelLayersOf, masksOf, type Overlay, projectable } from "../../frames/picture/overlays";
import { renderPicture } from "../../frames/picture/render";
import { InputError } from "../../io/errors";
import { changesOf } from "../../recording/changes";
import type { Camera, Recording } from "../../recording/model";
import type { Chunks, PictureRequest } from "./request";
import { chooseCamera, chooseFrame, choosePointSensor, chooseSweep } from "./select";

function hasData(recording: Recording, camera: Camera, frame: number, overlay: Overlay): boolean {
  if (overlay === "cuboids") return recording.cuboids.sources.length > 0;
  if (overlay === "mask") return masksOf(camera, frame).length > 0;
  if (overlay === "labels") return labelLayersOf(recording, camera.id).length > 0;
  return projectable(recording, overlay).length > 0;
}

/** A camera frame at full size with overlays, as PNG. An overlay without data is refused, not left out in silence. */
export async function* exportPicture(
  recording: Recording,
  { cameraId, frame, sensorId, mode, overlays }: PictureRequest,
  { signal, problem }: ProgressMonitor = {},
): Chunks {
  const camera = chooseCamera(recording, cameraId);
  chooseFrame(camera, frame);
  const empty = overlays.find((overlay) => !hasData(recording, camera, frame, overlay));
  if (empty) throw new InputError(camera.id, `there is nothing to draw for the overlay "${empty}"`);
  const sensor = overlays.includes("lidar") ? choosePointSensor(recording, sensorId) : undefined;
  if (sensor) chooseSweep(recording, camera, frame, sensor);
  const { width, height, data } = await renderPicture(recording, camera, frame, {
    overlays,
    sensor,
    mode,
    signal,
    onWarning: problem,
  });
  yield (await import("../../codecs/images/png")).encodePng(width, height, data, changesOf(recording).join("\n"));
}
