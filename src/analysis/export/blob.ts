import type { ProgressMonitor } from "../../formats/discover";
import type { Recording } from "../../recording/model";
import { exportFile } from ".";
import { suggestedFileName } from "./fileName";
import type { ExportRequest } from "./request";

/** A browser that has no room for a blob still returns one of the right size. Only reading it shows the loss. */
async function keptBlob(parts: BlobPart[], bytesSoFar: number): Promise<Blob> {
  const blob = new Blob(parts);
  try {
    await blob.slice(-1).arrayBuffer();
  } catch {
    throw new Error(
      `The browser ran out of room for the file at ${Math.round(bytesSoFar / 1e6)} MB; a private window has less than others. Export fewer frames, or use "rigscope export".`,
    );
  }
  return blob;
}

/** The whole file for a download. The browser may keep blobs on disk, so a large one need not fit in memory. */
export async function exportBlob(
  recording: Recording,
  request: ExportRequest,
  monitor: ProgressMonitor,
): Promise<{ name: string; content: Blob }> {
  const pieces: Blob[] = [];
  let bytes = 0;
  let name: string | undefined;
  for await (const chunk of exportFile(recording, request, monitor)) {
    name ??= suggestedFileName(recording, request, chunk);
    bytes += chunk.length;
    pieces.push(await keptBlob([chunk as Uint8Array<ArrayBuffer>], bytes));
  }
  return { name: name ?? "export", content: await keptBlob(pieces, bytes) };
}
