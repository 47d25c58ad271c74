import type { ProgressMonitor } from "../../formats/discover";
import type { Recording } from "../../recording/model";
import { exportFile } from ".";
import { suggestedFileName } from "./fileName";
import { keptBlob } from "./keptBlob";
import type { ExportedFile, ExportRequest } from "./request";

/** The whole file for a download. The browser may keep blobs on disk, so a large one need not fit in memory. */
export async function exportBlob(
  recording: Recording,
  request: ExportRequest,
  monitor: ProgressMonitor,
): Promise<ExportedFile> {
  const pieces: Blob[] = [];
  const warnings = new Set<string>();
  let name: string | undefined;
  for await (const chunk of exportFile(recording, request, { ...monitor, problem: (text) => warnings.add(text) })) {
    name ??= suggestedFileName(recording, request, chunk);
    pieces.push(await keptBlob([chunk as Uint8Array<ArrayBuffer>]));
  }
  return { name: name ?? "export", content: await keptBlob(pieces), warnings: [...warnings] };
}
