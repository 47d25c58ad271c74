import { mapLimited } from "../../io/concurrency";
import { messageOf } from "../../io/errors";
import { checkLimit } from "../../io/limits";
import type { Viewer } from "../../scene/viewer";
import { showsRecording } from "../../state/session";
import { Sources } from "../sources";

const BUSY_MS = 25;

async function childrenOf(folder: FileSystemDirectoryEntry): Promise<FileSystemEntry[]> {
  const reader = folder.createReader();
  const children: FileSystemEntry[] = [];
  // Each call gives a hundred at most.
  for (;;) {
    const batch = await new Promise<FileSystemEntry[]>((resolve, reject) => reader.readEntries(resolve, reject));
    if (batch.length === 0) return children;
    children.push(...batch);
  }
}

async function walk(
  roots: FileSystemEntry[],
  progress: (message: string) => void,
  signal: AbortSignal,
): Promise<[paths: string[], files: File[], notices: string[]]> {
  const paths: string[] = [];
  const files: File[] = [];
  const unreadable: string[] = [];
  // Chromium answers requests for files within one task for as long as each answer brings a new request.
  let pausedAtMs = performance.now();
  let pausing: Promise<void> | undefined;
  const pause = (): Promise<void> => {
    pausing ??= new Promise((resume) => setTimeout(resume)).then(() => {
      progress(`Found ${files.length.toLocaleString("en-US")} files`);
      pausedAtMs = performance.now();
      pausing = undefined;
    });
    return pausing;
  };
  const visit = async (entry: FileSystemEntry): Promise<FileSystemEntry[]> => {
    if (performance.now() - pausedAtMs > BUSY_MS) await pause();
    signal.throwIfAborted();
    checkLimit("files", files.length);
    try {
      if (entry.isDirectory) return entry.name === ".git" ? [] : await childrenOf(entry as FileSystemDirectoryEntry);
      files.push(await new Promise<File>((resolve, reject) => (entry as FileSystemFileEntry).file(resolve, reject)));
      paths.push(entry.fullPath.replace(/^\//, ""));
    } catch (error) {
      unreadable.push(`${entry.fullPath.slice(1)}: ${messageOf(error)}`);
    }
    return [];
  };
  for (let level = roots, depth = 0; level.length > 0; depth++) {
    checkLimit("folderDepth", depth);
    level = (await mapLimited(level, 64, visit)).flat();
  }
  const notice = `The browser could not read ${unreadable.length} of the dropped items. The first is ${unreadable[0]}`;
  return [paths, files, unreadable.length > 0 ? [notice] : []];
}

export function openPicked(viewer: Viewer, list: Iterable<File>): void {
  const files = [...list];
  viewer.part(Sources).openFiles(
    files.map((file) => file.webkitRelativePath || file.name),
    files,
  );
}

/** Detections, calibrations and trajectories go over the open recording, unless something else comes with them. */
function layOverOrOpen(viewer: Viewer, files: File[], sensorId: string | undefined): void {
  viewer.opening.gather(
    async () => {
      const { areAddOns, areDetections, layOver, layOverDetections } = await import("../../features/rig/layOver");
      const names = files.map(({ name }) => name);
      if (await areDetections(names, files)) return () => layOverDetections(viewer, names, files);
      return (await areAddOns(files)) ? layOver : openPicked;
    },
    (take) => take(viewer, files, sensorId),
  );
}

/** Lists of flags join those of the open recording. */
function takeLooseFiles(viewer: Viewer, files: File[], sensorId: string | undefined): void {
  viewer.opening.gather(
    async () => (await import("../../features/flags/flagDrop")).takeFlagFiles(viewer, files),
    (others) => others.length > 0 && layOverOrOpen(viewer, others, sensorId),
  );
}

/** The items must be taken during the event: afterwards the browser empties them. */
export function openDropped(viewer: Viewer, transfer: DataTransfer, sensorId?: string): void {
  const entries = [...transfer.items].filter((item) => item.kind === "file").map((item) => item.webkitGetAsEntry());
  const isShown = showsRecording(viewer.session.getState());
  if (isShown && !entries.some((entry) => entry?.isDirectory)) takeLooseFiles(viewer, [...transfer.files], sensorId);
  else if (entries.length > 0 && entries.every((entry) => entry !== null))
    viewer.opening.gather(
      async (progress, signal) => {
        const [paths, files, notices] = await walk(entries, progress, signal);
        const over = isShown && notices.length === 0 ? await import("../../features/rig/layOver") : undefined;
        if (await over?.areDetections(paths, files)) return () => over?.layOverDetections(viewer, paths, files);
        return () => viewer.part(Sources).openFiles(paths, files, notices);
      },
      (open) => open(),
    );
  else openPicked(viewer, transfer.files);
}
