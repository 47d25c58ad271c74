import type { ProgressMonitor } from "../../formats/discover";
import type { Recording } from "../../recording/model";
import { exportCalibration } from "./calibration";
import { exportCuboids } from "./cuboids";
import { exportImage } from "./image";
import { exportLabels } from "./labels";
import { exportPicture } from "./picture";
import { exportPoints } from "./points";
import { exportPoses } from "./poses";
import { exportProjection } from "./projection";
import type { Chunks, ExportRequest } from "./request";

function chunksOf(recording: Recording, request: ExportRequest, monitor: ProgressMonitor): Chunks {
  switch (request.kind) {
    case "points":
      return exportPoints(recording, request, monitor);
    case "projection":
      return exportProjection(recording, request, monitor);
    case "picture":
      return exportPicture(recording, request, monitor);
    case "cuboids":
      return exportCuboids(recording, request);
    case "calibration":
      return exportCalibration(recording, request, monitor);
    case "poses":
      return exportPoses(recording, request, monitor);
    case "labels":
      return exportLabels(recording, request, monitor);
    case "image":
      return exportImage(recording, request, monitor);
  }
}

/** The file that a request asks for. It throws when it is cancelled or fails, so only a whole file ever ends. */
export async function* exportFile(recording: Recording, request: ExportRequest, monitor: ProgressMonitor = {}): Chunks {
  for await (const chunk of chunksOf(recording, request, monitor)) {
    monitor.signal?.throwIfAborted();
    yield chunk;
  }
}
