import { transfer } from "comlink";
import type { TriangleMesh } from "../../data/points";
import { type Catalogue, discover } from "../../formats/discover";
import type { OpenOptions } from "../../formats/format";
import { openSequence } from "../../formats/open";
import { loadReader } from "../../formats/registry";
import { decoderOf, nameOf } from "../../frames/stored";
import { messageOf, naming } from "../../io/errors";
import { blobFile, type FileRef, readFile } from "../../io/file";
import { folderOfFiles } from "../../io/folder";
import { keepBuffer } from "../../io/spares";
import { withDepthLayersAsPoints } from "../../recording/depthLayers";
import type { Outline, Recording } from "../../recording/model";
import { outlineOf } from "../../recording/outline";
import type { Job, JobKind, JobResult, Outcome } from "../jobs";
import { heavyParts } from "../weight";
import * as pictureJobs from "./pictureJobs";
import * as pointJobs from "./pointJobs";
import { type Progress, TASKS, type TaskArguments, type TaskName, type TaskResult } from "./tasks";
import { Workbench } from "./workbench";

export interface SequenceSummary {
  id: string;
  description?: string;
  /** The layout's title, and the id of its reader. */
  format: string;
  reader: string;
}

async function mesh({ recording }: Workbench, { meshId }: Job<"mesh">, signal: AbortSignal): Promise<TriangleMesh> {
  const stored = recording.meshes.find((candidate) => candidate.id === meshId)?.stored;
  if (!stored) throw new Error(`There is no mesh ${meshId}`);
  return naming(nameOf(stored), async () =>
    "spec" in stored
      ? (await decoderOf(recording, "decodeMesh"))(stored.spec, signal)
      : (await import("../../codecs/clouds/ply")).decodePlyMesh(await readFile(stored, signal)),
  );
}

const HANDLERS: { [K in JobKind]: (bench: Workbench, job: Job<K>, signal: AbortSignal) => Promise<JobResult<K>> } = {
  ...pointJobs,
  ...pictureJobs,
  mesh,
};

/** At most ten reports a second: opening may report each of 100,000 files. */
function throttled(progress: Progress): Progress {
  let latest: Parameters<Progress> | undefined;
  let lastMs = Number.NEGATIVE_INFINITY;
  const send = (): void => {
    if (latest) progress(...latest);
    latest = undefined;
    lastMs = performance.now();
  };
  return (...report) => {
    const waitMs = lastMs + 100 - performance.now();
    if (waitMs > 0 && !latest) setTimeout(send, waitMs);
    latest = report;
    if (waitMs <= 0) send();
  };
}

/** What a worker offers. One worker opens a source; the others are handed its recording and run jobs or a task. */
export class WorkerService {
  private readonly files: FileRef[] = [];
  private catalogue: Catalogue | undefined;
  private opening = new AbortController();
  private recording: Recording | undefined;
  private bench: Workbench | undefined;
  private readonly running = new Map<number, AbortController>();

  /** Takes a lock that is free again only when this worker is gone, which is how the page learns of its death. */
  holdLock(name: string): Promise<boolean> {
    if (!navigator.locks) return Promise.resolve(false);
    return new Promise((resolve) => {
      navigator.locks.request(name, () => new Promise(() => resolve(true))).catch(() => resolve(false));
    });
  }

  /** Loads a reader's code ahead of need: that for opening, or that for decoding. */
  async preload(reader: string, opening = false): Promise<void> {
    await (await loadReader(reader)).preload?.(opening);
  }

  async warmUp(): Promise<void> {
    await (await import("./warmUp")).warmUpSweeps(() => this.recording !== undefined);
  }

  addFiles(paths: string[], files: File[]): void {
    for (let at = 0; at < files.length; at++) this.files.push(blobFile(paths[at], files[at]));
  }

  /** Looks through the added files, or through these addresses. */
  async discover(urls: string[], token: string | undefined, progress: Progress): Promise<SequenceSummary[]> {
    const remote = urls.map(async (url) => (await import("../../io/http/open")).openUrl(url, { token }));
    const roots = urls.length > 0 ? await Promise.all(remote) : [folderOfFiles(this.files)];
    this.catalogue = await discover(roots, { progress: throttled(progress) });
    return this.catalogue.sequences.map(({ id, description, format }) => ({
      id,
      description,
      format: format.title,
      reader: format.id,
    }));
  }

  async open(id: string, options: OpenOptions, progress: Progress): Promise<Outline> {
    if (!this.catalogue) throw new Error("Nothing has been discovered yet");
    this.cancelOpening();
    const { signal } = this.opening;
    const recording = await openSequence(this.catalogue, id, options, { signal, progress: throttled(progress) });
    signal.throwIfAborted();
    this.recording = withDepthLayersAsPoints(recording);
    return outlineOf(this.recording);
  }

  cancelOpening(): void {
    this.opening.abort();
    this.opening = new AbortController();
  }

  /** Sends the recording straight to another worker, so that the page never has to copy it. */
  share(port: MessagePort): void {
    port.postMessage(this.recording);
  }

  async adopt(port: MessagePort): Promise<void> {
    this.recording = await new Promise<Recording | undefined>((resolve) => {
      port.onmessage = (event) => resolve(event.data);
    });
    port.close();
    this.bench = this.recording && new Workbench(this.recording);
  }

  /** `spares` are the buffers of an earlier result, for this one to use. */
  async run<K extends JobKind>(
    id: number,
    job: Job<K> & { kind: K },
    spares: ArrayBuffer[],
  ): Promise<Outcome<JobResult<K>>> {
    const controller = new AbortController();
    this.running.set(id, controller);
    try {
      const { bench } = this;
      if (!bench) throw new Error("No recording is open");
      spares.forEach(keepBuffer);
      const value = await bench.run(() => HANDLERS[job.kind](bench, job, controller.signal));
      return transfer({ value }, [...heavyParts(value)]);
    } catch (error) {
      return { error: messageOf(error), passing: error instanceof Error && error.name === "NetworkError" };
    } finally {
      this.running.delete(id);
    }
  }

  cancel(ids: number[]): void {
    for (const id of ids) this.running.get(id)?.abort();
  }

  runTask<N extends TaskName>(name: N, args: TaskArguments<N>, progress: Progress): Promise<TaskResult<N>> {
    if (!this.recording) throw new Error("No recording is open");
    return TASKS[name](this.recording, args, throttled(progress));
  }
}
