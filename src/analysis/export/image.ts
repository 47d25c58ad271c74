import type { ProgressMonitor } from "../../formats/discover";
import { loadImageBytes, nameOf } from "../../frames/stored";
import { naming } from "../../io/errors";
import { refuseFailedDownload } from "../../io/failedDownloads";
import type { Recording } from "../../recording/model";
import type { Chunks, ImageRequest } from "./request";
import { chooseCamera, chooseFrame } from "./select";

/** A camera frame's bytes as they are stored, in one piece. */
export async function* exportImage(
  recording: Recording,
  { cameraId, frame }: ImageRequest,
  { signal }: ProgressMonitor = {},
): Chunks {
  const { stored } = chooseFrame(chooseCamera(recording, cameraId), frame);
  yield await naming(nameOf(stored), async () => {
    const bytes = await loadImageBytes(recording, stored, signal);
    refuseFailedDownload(bytes);
    return bytes;
  });
}
