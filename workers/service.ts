import { transfer } from "comlink";
import type { Job } from "../src/engine/jobs";
import { failed, type Outcome } from "../src/engine/outcome";
import { receivedAddOn, type SentAddOn } from "../src/engine/sentAddOn";
import type { Listing, OpenedOutline, Preview, WorkerService } from "../src/engine/service";
import type { Progress, TaskArguments, TaskName, TaskResult } from "../src/engine/tasks";
import { transferablesOf } from "../src/engine/transferables";
import { JobRunner } from "../src/engine/worker/jobRunner";
import { type Catalogue, discover } from "../src/formats/discover";
import type { OpenOptions } from "../src/formats/format";
import { type Opened, openRecording } from "../src/formats/open";
import { loadReader } from "../src/formats/registry";
import { blobFile, type FileRef } from "../src/io/file";
import { folderOfFiles } from "../src/io/folder";
import { keepBuffer } from "../src/io/spares";
import type { Recording } from "../src/recording/model";
import { outlineOf } from "../src/recording/outline";
import { applyPatches, type Patch } from "../src/recording/patches";
import { TASKS } from "./tasks";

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

export class Service implements WorkerService {
  private readonly files: FileRef[] = [];
  private catalogue: Catalogue | undefined;
  private opening = new AbortController();
  private recording: Recording | undefined;
  private runner: JobRunner | undefined;
  private readonly running = new Map<number, AbortController>();

  holdLock(name: string): Promise<boolean> {
    if (!navigator.locks) return Promise.resolve(false);
    return new Promise((resolve) => {
      navigator.locks.request(name, () => new Promise(() => resolve(true))).catch(() => resolve(false));
    });
  }

  async preload(reader: string, opening = false): Promise<void> {
    await (await loadReader(reader)).preload?.(opening);
  }

  async warmUp(): Promise<void> {
    await (await import("./warmUp")).warmUpSweeps(() => this.recording !== undefined);
  }

  addFiles(paths: string[], files: File[]): void {
    for (let at = 0; at < files.length; at++) this.files.push(blobFile(paths[at], files[at]));
  }

  async discover(urls: string[], token: string | undefined, progress: Progress): Promise<Listing> {
    const remote = urls.map(async (url) => (await import("../src/io/http/open")).openUrl(url, { token }));
    const roots = urls.length > 0 ? await Promise.all(remote) : [folderOfFiles(this.files)];
    this.catalogue = await discover(roots, { progress: throttled(progress) });
    const sequences = this.catalogue.sequences.map(({ id, description, format }) => ({
      id,
      description,
      format: format.title,
      reader: format.id,
    }));
    return { sequences, problems: this.catalogue.problems };
  }

  async open(
    id: string,
    options: OpenOptions,
    addOns: SentAddOn[],
    progress: Progress,
    preview?: Preview,
  ): Promise<OpenedOutline> {
    if (!this.catalogue) throw new Error("Nothing has been discovered yet");
    this.cancelOpening();
    const { signal } = this.opening;
    const hold = ({ recording, notes }: Opened): OpenedOutline => {
      signal.throwIfAborted();
      this.recording = recording;
      return { recording: outlineOf(recording), notes };
    };
    const onPreview = preview && ((start: Opened): Promise<void> => preview(hold(start)));
    const request = { sequence: id, options, signal, progress: throttled(progress), onPreview };
    return hold(await openRecording(this.catalogue, { ...request, addOns: addOns.map(receivedAddOn) }));
  }

  cancelOpening(): void {
    this.opening.abort();
    this.opening = new AbortController();
  }

  share(port: MessagePort): void {
    port.postMessage(this.recording);
  }

  async adopt(port: MessagePort): Promise<void> {
    this.recording = await new Promise<Recording | undefined>((resolve) => {
      port.onmessage = (event) => resolve(event.data);
    });
    port.close();
    this.runner = this.recording && new JobRunner(this.recording);
  }

  async run(id: number, job: Job, patches: readonly Patch[], spares: ArrayBuffer[]): Promise<Outcome<unknown>> {
    if (!this.runner) return failed({ message: "No recording is open", cause: "request" });
    const controller = new AbortController();
    this.running.set(id, controller);
    spares.forEach(keepBuffer);
    const outcome = await this.runner.run(job, patches, controller.signal);
    this.running.delete(id);
    return transfer(outcome, [...transferablesOf(outcome)]);
  }

  cancel(id: number): void {
    this.running.get(id)?.abort();
  }

  runTask<N extends TaskName>(
    name: N,
    args: TaskArguments<N>,
    patches: readonly Patch[],
    progress: Progress,
  ): Promise<TaskResult<N>> {
    if (!this.recording) throw new Error("No recording is open");
    return TASKS[name](applyPatches(this.recording, patches), args, throttled(progress));
  }
}
