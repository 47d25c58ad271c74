import { proxy, transfer } from "comlink";
import type { HostWait } from "../io/hostWaits";
import type { Patch } from "../recording/patches";
import type { Job } from "./jobs";
import { Opener, type Source } from "./opener";
import type { Outcome } from "./outcome";
import type { Progress, TaskArguments, TaskName, TaskResult } from "./tasks";
import { WorkerLink } from "./workerLink";

interface Member {
  link: WorkerLink;
  /** Holds the current recording. */
  ready: boolean;
  load: number;
}

export interface Work {
  job: Job;
  patches: readonly Patch[];
  /** Work with the same affinity runs on the same worker. */
  affinity?: string;
}

export interface Started {
  /** Rejects only when the worker has died. */
  outcome: Promise<Outcome<unknown>>;
  cancel(): void;
}

/** What the engine needs of its workers. */
export interface Runner {
  /** Undefined while the worker that should run the job is full. With `force` it is never full. */
  start(work: Work, force?: boolean): Started | undefined;
  /** The buffers of a result that nothing uses any more, for a later job of its kind. */
  takeBack?(kind: string, buffers: ArrayBuffer[]): void;
  onReady: () => void;
}

const REMEMBERED_AFFINITIES = 256;
const SPARE_RESULTS = 3;
const LARGEST_SPARE_BYTES = 16 << 20;
const MOST_DEATHS = 20;

/** The workers that decode and project. A dead one is replaced. */
export class Pool implements Runner {
  onReady = (): void => {};
  /** No worker holds the recording any more. */
  onLost = (): void => {};
  /** The waits that hosts have asked any worker for: the longest of each host, and none when all are over. */
  onWaits = (_waits: HostWait[]): void => {};
  /** Jobs under way on each worker. More than one, so that it computes while it waits for a read. */
  depth = 4;
  /** Resolves when a worker can take jobs of the latest recording. */
  adopted = Promise.resolve();
  private members: Member[] = [];
  private holder: WorkerLink | undefined;
  private readonly assigned = new Map<string, Member>();
  /** The buffers of a few freed results, by the kind of job. */
  private readonly spares = new Map<string, ArrayBuffer[][]>();
  /** Every worker that has been started and may be alive: members, openers and those that run a task. */
  private readonly links = new Set<WorkerLink>();
  private spareOpener: WorkerLink | undefined;
  private disposed = false;
  private nextId = 0;
  private deaths = 0;

  /** Starts the workers ahead of need. */
  prepare(): void {
    const size = Math.min(6, Math.max(2, (navigator.hardwareConcurrency || 2) - 1));
    while (this.members.length < size) this.members.push(this.recruit());
  }

  /** Starts a worker ahead of need: loading its code takes longer than opening a small recording. */
  prepareOpener(likelyReader: string): void {
    if (!this.spareOpener?.alive) this.spareOpener = this.startWorker();
    this.spareOpener.call((service) => service.preload(likelyReader, true)).catch(() => {});
  }

  createOpener(source: Source): Opener {
    return new Opener(source, () => {
      const link = this.spareOpener?.alive ? this.spareOpener : this.startWorker();
      this.spareOpener = undefined;
      return link;
    });
  }

  preload(reader: string): void {
    for (const { link } of this.members) link.call((service) => service.preload(reader)).catch(() => {});
  }

  warmUp(): void {
    for (const { link } of this.members) link.call((service) => service.warmUp()).catch(() => {});
  }

  /** Gives every worker the recording that `holder` has opened. Resolves when each has it or has failed. */
  adopt(holder: WorkerLink): Promise<unknown> {
    this.prepare();
    this.holder = holder;
    this.assigned.clear();
    this.spares.clear();
    this.deaths = 0;
    for (const member of this.members) member.ready = false;
    const supplied = this.members.map((member) => this.supply(member));
    this.adopted = Promise.any(supplied).catch((error: AggregateError) => {
      throw error.errors[0];
    });
    return Promise.allSettled(supplied);
  }

  start({ job, patches, affinity }: Work, force = false): Started | undefined {
    const usual = affinity === undefined ? undefined : this.assigned.get(affinity);
    const member = usual?.ready
      ? usual
      : this.members.filter((other) => other.ready).sort((a, b) => a.load - b.load)[0];
    if (!member || (member.load >= this.depth && !force)) return undefined;
    if (affinity !== undefined) {
      // What is in use is forgotten last: a video's decoder has to stay on its worker.
      this.assigned.delete(affinity);
      this.assigned.set(affinity, member);
    }
    if (this.assigned.size > REMEMBERED_AFFINITIES) this.assigned.delete(this.assigned.keys().next().value ?? "");
    const id = this.nextId++;
    const { link } = member;
    let counted = true;
    const uncount = (): void => {
      if (counted) member.load--;
      counted = false;
    };
    member.load++;
    const spares = this.spares.get(job.kind)?.pop() ?? [];
    return {
      outcome: link
        .call((service) => service.run(id, job, patches, transfer(spares, spares)) as Promise<Outcome<unknown>>)
        .finally(uncount),
      cancel: () => {
        uncount();
        link.call((service) => service.cancel(id)).catch(() => {});
      },
    };
  }

  takeBack(kind: string, buffers: ArrayBuffer[]): void {
    if (this.holder && buffers.reduce((sum, buffer) => sum + buffer.byteLength, 0) <= LARGEST_SPARE_BYTES)
      this.spares.set(kind, [...(this.spares.get(kind) ?? []), buffers].slice(-SPARE_RESULTS));
  }

  /** Runs a long task on the patched recording, on a worker of its own, which cancelling ends. */
  async runTask<N extends TaskName>(
    name: N,
    args: TaskArguments<N>,
    progress: Progress,
    signal: AbortSignal,
    patches: readonly Patch[] = [],
  ): Promise<TaskResult<N>> {
    signal.throwIfAborted();
    const link = this.startWorker();
    signal.addEventListener("abort", () => link.stop());
    // Reports travel on a channel of their own, so one may arrive after the result.
    const report: Progress = (...state) => link.alive && progress(...state);
    try {
      await link.adoptFrom(this.supplier());
      return (await link.call<unknown>((service) =>
        service.runTask(name, args, patches, proxy(report)),
      )) as TaskResult<N>;
    } finally {
      link.stop();
    }
  }

  /** Ends every worker. Calls that are under way, and any later ones, reject as aborted. */
  dispose(): void {
    this.disposed = true;
    this.holder = undefined;
    this.members = [];
    this.spares.clear();
    for (const link of this.links) link.stop();
    this.links.clear();
  }

  private startWorker(onDeath?: () => void): WorkerLink {
    for (const link of this.links) if (!link.alive) this.links.delete(link);
    const link = new WorkerLink(onDeath);
    link.onHostWaits = () => this.announceWaits();
    if (this.disposed) link.stop();
    else this.links.add(link);
    return link;
  }

  private announceWaits(): void {
    const waits = [...this.links].flatMap((link) => link.hostWaits).sort((a, b) => a.untilMs - b.untilMs);
    if (!this.disposed) this.onWaits([...new Map(waits.map((wait) => [wait.host, wait])).values()]);
  }

  private supplier(): WorkerLink {
    const link = this.members.find((member) => member.ready)?.link ?? this.holder;
    if (!link?.alive) throw new Error("The background workers have stopped. Open the recording again.");
    return link;
  }

  private async supply(member: Member): Promise<void> {
    const { holder } = this;
    await member.link.adoptFrom(this.supplier());
    member.ready = holder === this.holder;
    this.onReady();
  }

  private recruit(): Member {
    const replace = (): void => {
      member.ready = false;
      this.members = this.members.filter((other) => other !== member);
      if (!this.holder) return;
      const successor = ++this.deaths <= MOST_DEATHS ? this.recruit() : undefined;
      if (successor) this.members.push(successor);
      // The worker that it copies from may be dying too.
      const supplied = successor ? this.supply(successor).catch(() => this.supply(successor)) : Promise.reject();
      supplied.catch(() => {
        if (!this.holder || this.members.some((other) => other.ready)) return;
        this.holder = undefined;
        this.onLost();
      });
    };
    const member: Member = { link: this.startWorker(replace), ready: false, load: 0 };
    return member;
  }
}
