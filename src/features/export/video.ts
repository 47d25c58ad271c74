import {
  BufferTarget,
  CanvasSource,
  getFirstEncodableVideoCodec,
  Mp4OutputFormat,
  Output,
  QUALITY_HIGH,
  WebMOutputFormat,
} from "mediabunny";
import { keptBlob } from "../../analysis/export/keptBlob";
import type { Progress } from "../../engine/tasks";
import type { Viewer } from "../../scene/viewer";
import { ViewCapture } from "./capture";

export interface VideoPlan {
  first: number;
  last: number;
  framesPerSecond: number;
  caption: boolean;
}

/** Steps through the frames, waiting for each to be complete, so that none is dropped however slowly they load. */
export async function recordVideo(
  viewer: Viewer,
  { first, last, framesPerSecond, caption }: VideoPlan,
  progress: Progress,
  signal: AbortSignal,
): Promise<{ extension: string; content: Blob }> {
  const view = new ViewCapture(viewer, caption ? { spareRows: 1 } : undefined);
  const { canvas } = view;
  const codec = await getFirstEncodableVideoCodec(["avc", "vp9", "vp8"], {
    width: canvas.width,
    height: canvas.height,
  });
  if (!codec)
    throw new Error("This browser cannot encode video here. It needs WebCodecs, on an https or localhost page.");
  const format = codec === "avc" ? new Mp4OutputFormat({ fastStart: "in-memory" }) : new WebMOutputFormat();
  const output = new Output({ format, target: new BufferTarget() });
  // In its real-time mode an encoder may drop frames.
  const source = new CanvasSource(canvas, { codec, bitrate: QUALITY_HIGH, latencyMode: "quality" });
  output.addVideoTrack(source, { frameRate: framesPerSecond });
  await output.start();
  try {
    for (let frame = first; frame <= last; frame++) {
      signal.throwIfAborted();
      progress(`Frame ${frame - first + 1} of ${last - first + 1}`, (frame - first) / (last - first + 1));
      viewer.transport.seek(frame);
      await view.capture();
      const failure = viewer.director.failureOnShow();
      if (failure) throw new Error(`Frame ${frame} is not complete: ${failure}.`);
      await source.add((frame - first) / framesPerSecond, 1 / framesPerSecond);
    }
    await output.finalize();
  } catch (error) {
    await output.cancel();
    throw error;
  }
  return {
    extension: format.fileExtension.slice(1),
    content: await keptBlob([output.target.buffer ?? new ArrayBuffer(0)], format.mimeType),
  };
}
