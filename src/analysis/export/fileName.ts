import { imageHeader } from "../../codecs/images/imageHeader";
import type { Outline } from "../../recording/model";
import { defaultPointSensor } from "../../recording/sensors";
import { fileName, isAsStored } from "./names";
import type { ExportRequest, PointsRequest } from "./request";

const CALIBRATION_EXTENSIONS = { rigscope: "json", ros: "yaml", kalibr: "yaml", kitti: "txt", nuscenes: "json" };
const IMAGE_EXTENSIONS = { jpeg: ["jpg", "jpeg"], png: ["png"], pnm: ["pnm", "pgm", "ppm"] };

/** The extensions that fit an encoded image, the usual one first; none for an unknown encoding. */
export function imageExtensions(bytes: Uint8Array): string[] {
  try {
    return IMAGE_EXTENSIONS[imageHeader(bytes).type];
  } catch {
    return [];
  }
}

function spanOf(frames: PointsRequest["frames"]): string {
  return typeof frames === "number" ? `${frames}` : `${frames.first}-${frames.last ?? "end"}`;
}

function partsOf(recording: Outline, request: ExportRequest, firstChunk: Uint8Array): [string[], string] {
  switch (request.kind) {
    case "points":
      return [[request.sensorId ?? defaultPointSensor(recording)?.id ?? "", spanOf(request.frames)], request.format];
    case "projection":
      return [[request.cameraId, `${request.frame}`, "projection"], "csv"];
    case "picture":
      return [[request.cameraId, `${request.frame}`, ...request.overlays], "png"];
    case "cuboids":
      return [[request.sensorId ?? "", spanOf(request.frames ?? request.frame), "cuboids"], "json"];
    case "calibration":
      return [
        [request.cameraId ?? "", "calibration", request.format === "rigscope" ? "" : request.format],
        CALIBRATION_EXTENSIONS[request.format],
      ];
    case "poses":
      return [[request.sensorId ?? "", "poses"], request.format];
    case "labels":
      return [[request.layerId, `${request.frame}`], "npy"];
    case "image":
      return [[request.cameraId, `${request.frame}`], imageExtensions(firstChunk)[0] ?? "bin"];
  }
}

/** A name for a download, such as `street_lidar_top_12.ply`. An image's extension comes from its content. */
export function suggestedFileName(recording: Outline, request: ExportRequest, firstChunk: Uint8Array): string {
  const [parts, extension] = partsOf(recording, request, firstChunk);
  return fileName(isAsStored(request.kind) ? { id: recording.id } : recording, parts, extension);
}
