import { Cache, type Lease } from "../io/cache";
import { messageOf } from "../io/errors";
import type { Outline } from "../recording/model";
import type { Patch } from "../recording/patches";
import { PatchSet } from "./dependencies";
import { FailureList } from "./failureList";
import { declarationOf, type Job, type JobKind, type JobResult } from "./jobs";
import { failed, type Outcome } from "./outcome";
import type { Runner, Started } from "./pool";
import { buffersOf, bytesOf, closeBitmaps } from "./transferables";

const CACHE_BYTES = 128 << 20;
const RETRY_MS = 2000;
/** A job whose worker dies under it this often is taken to be the cause. */
const MOST_ATTEMPTS = 3;

export interface EngineEvents {
  /** A job has ended, or failures have been forgotten. `failures` holds the message of each that still stands. */
  onChange(failures: ReadonlySet<string>): void;
}

/** The leases of one holder, such as a layer or a camera's canvas. */
export interface Leases {
  /** Keeps the results that these jobs have now whole, and releases all that it kept before. */
  keep(jobs: readonly Job[]): void;
}

/** A job with the patches that affect it. */
interface KeyedJob {
  key: string;
  job: Job;
  patches: readonly Patch[];
  recording: Outline | undefined;
}

interface Finished {
  job: Job;
  outcome: Outcome<unknown>;
  recording: Outline | undefined;
}

/** Loads what is asked for, in the order asked, and forgets the rest as the budget requires. */
export class Engine {
  /** Jobs that have been started, by kind, for the benchmark and the tests. */
  readonly started: Partial<Record<JobKind, number>> = {};
  private readonly results: Cache<Finished>;
  private recording: Outline | undefined;
  private patches = new PatchSet(undefined, []);
  /** Jobs are never changed, and the same ones are asked about many times in a tick. */
  private keyedJobs = new WeakMap<Job, KeyedJob>();
  private wanted = new Map<string, KeyedJob>();
  private readonly running = new Map<string, Started>();
  private readonly failures = new FailureList();
  /** Jobs that the network failed. Their outcome stays on show while they wait and are tried again. */
  private readonly retries = new Map<string, { timer: ReturnType<typeof setTimeout>; due: boolean }>();
  private readonly attempts = new Map<string, number>();
  private readonly holders = new Set<Leases>();
  private disposed = false;

  constructor(
    private readonly runner: Runner,
    private readonly events: EngineEvents,
    budgetBytes = CACHE_BYTES,
  ) {
    this.results = new Cache({
      budgetBytes,
      bytesOf: ({ outcome }) => bytesOf(outcome),
      free: (finished) => this.free(finished),
      isPinned: (key) => this.wanted.has(key),
    });
    runner.onReady = () => this.dispatch();
  }

  /** From now on, jobs stand for the recording with these patches. Follow it with `demand`. */
  setPatches(patches: readonly Patch[]): void {
    if (patches === this.patches.all) return;
    const before = this.patches;
    this.patches = new PatchSet(this.recording, patches);
    if (this.patches.hash !== before.hash) this.keyedJobs = new WeakMap();
  }

  /** Replaces all earlier demands, most urgent first. Work that is no longer wanted is cancelled. */
  demand(jobs: readonly Job[]): void {
    this.wanted = new Map();
    for (const job of this.disposed ? [] : jobs) {
      const keyed = this.keyed(job);
      this.wanted.set(keyed.key, keyed);
    }
    for (const [key, started] of this.running) {
      if (this.wanted.has(key)) continue;
      this.running.delete(key);
      started.cancel();
    }
    const forgotten = this.failures.forgetUnwanted(this.wanted);
    for (const key of forgotten) this.forget(key);
    for (const key of this.wanted.keys()) this.results.get(key);
    this.dispatch();
    if (forgotten.length > 0) this.announce();
  }

  /** How many of the demanded jobs are still to end. */
  get pending(): number {
    return [...this.wanted.keys()].filter((key) => !this.results.peek(key)).length;
  }

  /** Undefined until the job has ended. To use its arrays or bitmaps after the caller has returned, take `leases`. */
  outcome<K extends JobKind>(job: Job<K> & { kind: K }): Outcome<JobResult<K>> | undefined {
    return this.results.peek(this.keyed(job as Job).key)?.outcome as Outcome<JobResult<K>> | undefined;
  }

  /** Why a job has no result, or why parts of that are missing. */
  failuresOf(job: Job): string[] {
    return this.outcome(job)?.failures?.map(({ message }) => message) ?? [];
  }

  leases(): Leases {
    let held: Lease<Finished>[] = [];
    const holder: Leases = {
      keep: (jobs) => {
        const before = held;
        held = jobs.flatMap((job) => this.results.lease(this.keyed(job).key) ?? []);
        for (const lease of before) lease.release();
        if (held.length > 0) this.holders.add(holder);
        else this.holders.delete(holder);
      },
    };
    return holder;
  }

  /** The jobs of one kind whose results are in memory. */
  cached<K extends JobKind>(kind: K): Job<K>[] {
    return this.results.keys().flatMap((key) => {
      const { job, outcome } = this.results.peek(key) as Finished;
      return job.kind === kind && outcome.error === undefined && this.keyed(job).key === key
        ? [job as unknown as Job<K>]
        : [];
    });
  }

  /** Runs one small job at once, for what the pointer is over. The result is not cached: it is the caller's own. */
  async ask<K extends JobKind>(job: Job<K> & { kind: K }): Promise<JobResult<K> | undefined> {
    const outcome = await this.start(this.keyed(job as Job), true)?.outcome.catch(() => undefined);
    this.dispatch();
    return outcome?.value as JobResult<K> | undefined;
  }

  /** Forgets everything, for another recording. */
  reset(recording?: Outline): void {
    for (const key of this.retries.keys()) this.stopRetrying(key);
    this.failures.clear();
    this.attempts.clear();
    this.demand([]);
    this.results.clear();
    this.recording = recording;
    this.patches = new PatchSet(recording, []);
    this.keyedJobs = new WeakMap();
  }

  /** Frees every result, those under lease too. */
  dispose(): void {
    this.disposed = true;
    this.reset();
    for (const holder of this.holders) holder.keep([]);
  }

  private keyed(job: Job): KeyedJob {
    let keyed = this.keyedJobs.get(job);
    if (!keyed) {
      const { key, dependsOn } = declarationOf(job);
      const { all, hash } = this.patches.all.length > 0 ? this.patches.affecting(dependsOn(job)) : this.patches;
      keyed = {
        key: job.kind + JSON.stringify(key ? key(job) : job) + hash,
        job,
        patches: all,
        recording: this.recording,
      };
      this.keyedJobs.set(job, keyed);
    }
    return keyed;
  }

  private start({ job, patches }: KeyedJob, force = false): Started | undefined {
    return this.runner.start({ job, patches, affinity: declarationOf(job).affinity?.(job, this.recording) }, force);
  }

  private dispatch(): void {
    let refusals = 0;
    for (const [key, keyed] of this.wanted) {
      if (this.running.has(key) || (this.results.peek(key) && !this.retries.get(key)?.due)) continue;
      const started = this.start(keyed);
      // One full worker does not mean that all are, but a long run of refusals does.
      if (!started && ++refusals > 32) return;
      if (!started) continue;
      this.started[keyed.job.kind] = (this.started[keyed.job.kind] ?? 0) + 1;
      this.running.set(key, started);
      started.outcome.then(
        (outcome) => this.finish(keyed, started, outcome),
        (error) => this.finish(keyed, started, this.afterDeath(key, error)),
      );
    }
  }

  private free({ job, outcome, recording }: Finished): void {
    closeBitmaps(outcome);
    // A lease may outlast its recording, and the next one's arrays have other sizes.
    if (recording === this.recording && outcome.value && declarationOf(job).reusesBuffers)
      this.runner.takeBack?.(job.kind, buffersOf(outcome));
  }

  private announce(): void {
    this.events.onChange(this.failures.messages());
  }

  private forget(key: string): void {
    this.stopRetrying(key);
    this.results.delete(key);
  }

  private stopRetrying(key: string): void {
    clearTimeout(this.retries.get(key)?.timer);
    this.retries.delete(key);
  }

  private afterDeath(key: string, error: unknown): Outcome<unknown> | undefined {
    const attempts = (this.attempts.get(key) ?? 0) + 1;
    this.attempts.set(key, attempts);
    return attempts < MOST_ATTEMPTS ? undefined : failed({ message: messageOf(error), cause: "recording" });
  }

  private finish({ key, job, recording }: KeyedJob, started: Started, outcome: Outcome<unknown> | undefined): void {
    if (this.running.get(key) !== started) {
      if (outcome) this.free({ job, outcome, recording });
      return;
    }
    this.running.delete(key);
    if (outcome) this.record(key, { job, outcome, recording });
    this.dispatch();
    this.announce();
  }

  private record(key: string, finished: Finished): void {
    const { failures } = finished.outcome;
    this.stopRetrying(key);
    this.results.set(key, finished);
    this.failures.set(key, failures);
    if (!failures?.some(({ cause }) => cause === "network")) return;
    const timer = setTimeout(() => {
      this.retries.set(key, { timer, due: true });
      this.dispatch();
    }, RETRY_MS);
    this.retries.set(key, { timer, due: false });
  }
}
