import type { ExportRequest } from "../../analysis/export/request";
import type { Finding } from "../../analysis/health/check";
import type { ProgressMonitor } from "../../formats/discover";
import type { Recording } from "../../recording/model";

/** Long work over a whole recording. Each runs on a worker of its own, and its code loads when it is first used. */
interface TaskKinds {
  health: [{ checksums: boolean }, Finding[]];
  export: [ExportRequest, { name: string; content: Blob }];
}

export type TaskName = keyof TaskKinds;
export type TaskArguments<N extends TaskName> = TaskKinds[N][0];
export type TaskResult<N extends TaskName> = TaskKinds[N][1];
export type Progress = NonNullable<ProgressMonitor["progress"]>;

export const TASKS: {
  [N in TaskName]: (recording: Recording, args: TaskArguments<N>, progress: Progress) => Promise<TaskResult<N>>;
} = {
  async health(recording, { checksums }, progress): Promise<Finding[]> {
    const { checkRecording } = await import("../../analysis/health/check");
    return checkRecording(recording, { checksums, progress });
  },
  async export(recording, request, progress): Promise<TaskResult<"export">> {
    const [{ exportFile }, { suggestedFileName }] = await Promise.all([
      import("../../analysis/export"),
      import("../../analysis/export/fileName"),
    ]);
    // The browser may keep blobs on disk, so a large export need not fit in memory.
    const pieces: Blob[] = [];
    let name: string | undefined;
    for await (const chunk of exportFile(recording, request, { progress })) {
      name ??= suggestedFileName(recording, request, chunk);
      pieces.push(new Blob([chunk as Uint8Array<ArrayBuffer>]));
    }
    return { name: name ?? "export", content: new Blob(pieces) };
  },
};
