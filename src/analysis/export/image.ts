import type { ProgressMonitor } from "../../formats/discover";
import { loadPicture, nameOf } from "../../frames/stored";
import { naming } from "../../io/errors";
import { refuseFailedDownload } from "../../io/failedDownloads";
import type { Recording } from "../../recording/model";
import type { Chunks, ImageRequest } from "./request";
import { chooseCamera, chooseFrame } from "./select";

/** A camera frame's bytes as they are stored, in one piece. One that is stored as pixels becomes a PNG. */
export async function* exportImage(
  recording: Recording,
  { cameraId, frame }: ImageRequest,
  { signal }: ProgressMonitor = {},
): Chunks {
  const { stored } = chooseFrame(chooseCamera(recording, cameraId), frame);
  yield await naming(nameOf(stored), async () => {
    const picture = await loadPicture(recording, stored, signal);
    if (!(picture instanceof Uint8Array))
      return (await import("../../codecs/images/png")).encodePng(picture.width, picture.height, picture.data);
    refuseFailedDownload(picture);
    return picture;
  });
}
