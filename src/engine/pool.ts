import { proxy, transfer } from "comlink";
import { homeOf, type Job, type Outcome } from "./jobs";
import { Opener, type Source } from "./opener";
import type { Progress, TaskArguments, TaskName, TaskResult } from "./worker/tasks";
import { WorkerLink } from "./workerLink";

interface Member {
  link: WorkerLink;
  /** Holds the current recording. */
  ready: boolean;
  load: number;
}

export interface Started {
  /** Rejects only when the worker has died. */
  outcome: Promise<Outcome<unknown>>;
  cancel(): void;
}

/** What the engine needs of its workers. */
export interface Runner {
  /** Undefined while the worker that should run the job is full. With `force` it is never full. */
  start(job: Job, force?: boolean): Started | undefined;
  /** The buffers of a sweep that nothing uses any more, for a later one. */
  takeBack?(buffers: ArrayBuffer[]): void;
  onReady: () => void;
}

const REMEMBERED_HOMES = 256;
const SPARE_SWEEPS = 3;
const LARGEST_SPARE_BYTES = 16 << 20;
const MOST_DEATHS = 20;

/** The workers that decode and project. A dead one is replaced. */
export class Pool implements Runner {
  onReady = (): void => {};
  /** No worker holds the recording any more. */
  onLost = (): void => {};
  /** Jobs under way on each worker. More than one, so that it computes while it waits for a read. */
  depth = 4;
  /** Resolves when a worker can take jobs of the latest recording. */
  adopted = Promise.resolve();
  private members: Member[] = [];
  private holder: WorkerLink | undefined;
  private readonly homes = new Map<string, Member>();
  private spares: ArrayBuffer[][] = [];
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
    this.homes.clear();
    this.spares = [];
    this.deaths = 0;
    for (const member of this.members) member.ready = false;
    const supplied = this.members.map((member) => this.supply(member));
    this.adopted = Promise.any(supplied).catch((error: AggregateError) => {
      throw error.errors[0];
    });
    return Promise.allSettled(supplied);
  }

  start(job: Job, force = false): Started | undefined {
    const homeKey = homeOf(job);
    const home = homeKey === undefined ? undefined : this.homes.get(homeKey);
    const member = home?.ready ? home : this.members.filter((other) => other.ready).sort((a, b) => a.load - b.load)[0];
    if (!member || (member.load >= this.depth && !force)) return undefined;
    if (homeKey !== undefined) this.homes.set(homeKey, member);
    if (this.homes.size > REMEMBERED_HOMES) this.homes.delete(this.homes.keys().next().value ?? "");
    const id = this.nextId++;
    const { link } = member;
    let counted = true;
    const uncount = (): void => {
      if (counted) member.load--;
      counted = false;
    };
    member.load++;
    const spares = (job.kind === "sweep" && this.spares.pop()) || [];
    return {
      outcome: link
        .call((service) => service.run(id, job, transfer(spares, spares)) as Promise<Outcome<unknown>>)
        .finally(uncount),
      cancel: () => {
        uncount();
        link.call((service) => service.cancel([id])).catch(() => {});
      },
    };
  }

  takeBack(buffers: ArrayBuffer[]): void {
    if (buffers.reduce((sum, buffer) => sum + buffer.byteLength, 0) <= LARGEST_SPARE_BYTES)
      this.spares = [...this.spares.slice(1 - SPARE_SWEEPS), buffers];
  }

  /** Runs a long task on a worker of its own, which cancelling ends. */
  async runTask<N extends TaskName>(
    name: N,
    args: TaskArguments<N>,
    progress: Progress,
    signal: AbortSignal,
  ): Promise<TaskResult<N>> {
    signal.throwIfAborted();
    const link = this.startWorker();
    signal.addEventListener("abort", () => link.stop());
    // Reports travel on a channel of their own, so one may arrive after the result.
    const report: Progress = (...state) => link.alive && progress(...state);
    try {
      await link.adoptFrom(this.supplier());
      return (await link.call<unknown>((service) => service.runTask(name, args, proxy(report)))) as TaskResult<N>;
    } finally {
      link.stop();
    }
  }

  /** Ends every worker. Calls that are under way, and any later ones, reject as aborted. */
  dispose(): void {
    this.disposed = true;
    this.holder = undefined;
    this.members = [];
    this.spares = [];
    for (const link of this.links) link.stop();
    this.links.clear();
  }

  private startWorker(onDeath?: () => void): WorkerLink {
    for (const link of this.links) if (!link.alive) this.links.delete(link);
    const link = new WorkerLink(onDeath);
    if (this.disposed) link.stop();
    else this.links.add(link);
    return link;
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
