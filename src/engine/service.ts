import type { OpenOptions } from "../formats/format";
import type { HostWait } from "../io/hostWaits";
import type { Outline } from "../recording/model";
import type { Patch } from "../recording/patches";
import type { Job } from "./jobs";
import type { Outcome } from "./outcome";
import type { SentAddOn } from "./sentAddOn";
import type { Progress, TaskArguments, TaskName, TaskResult } from "./tasks";

export interface SequenceSummary {
  id: string;
  description?: string;
  /** The layout's title, and the id of its reader. */
  format: string;
  reader: string;
}

export interface Listing {
  sequences: SequenceSummary[];
  /** What went wrong while looking. */
  problems: string[];
}

export interface OpenedOutline {
  recording: Outline;
  /** About the request, such as an option that the recording has no use for. */
  notes: string[];
}

/** Takes the start of a recording, which the opening worker holds until this resolves. */
export type Preview = (start: OpenedOutline) => Promise<void>;

/** What a worker sends without being asked. */
export interface WorkerNews {
  hostWaits: HostWait[];
}

/** What a worker offers. One worker opens a source; the others are handed its recording and run jobs or a task. */
export interface WorkerService {
  /** Takes a lock that is free again only when this worker is gone, which is how the page learns of its death. */
  holdLock(name: string): Promise<boolean>;
  /** Loads a reader's code ahead of need: that for opening, or that for decoding. */
  preload(reader: string, opening?: boolean): Promise<void>;
  warmUp(): Promise<void>;
  addFiles(paths: string[], files: File[]): void;
  /** Looks through the added files, or through these addresses. */
  discover(urls: string[], token: string | undefined, progress: Progress): Promise<Listing>;
  open(
    id: string,
    options: OpenOptions,
    addOns: SentAddOn[],
    progress: Progress,
    preview?: Preview,
  ): Promise<OpenedOutline>;
  cancelOpening(): void;
  /** Sends the recording straight to another worker, so that the page never has to copy it. */
  share(port: MessagePort): void;
  adopt(port: MessagePort): Promise<void>;
  /** `spares` are the buffers of an earlier result, for this one to use. */
  run(id: number, job: Job, patches: readonly Patch[], spares: ArrayBuffer[]): Promise<Outcome<unknown>>;
  cancel(id: number): void;
  runTask<N extends TaskName>(
    name: N,
    args: TaskArguments<N>,
    patches: readonly Patch[],
    progress: Progress,
  ): Promise<TaskResult<N>>;
}
