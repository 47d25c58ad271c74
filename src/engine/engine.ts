import { messageOf } from "../io/errors";
import { BudgetedCache } from "./budgetedCache";
import type { Job, JobKind, JobResult, Outcome } from "./jobs";
import type { Runner, Started } from "./pool";
import { buffersOf, release } from "./weight";

const CACHE_BYTES = 128 << 20;
const RETRY_MS = 2000;
/** A job whose worker dies under it this often is taken to be the cause. */
const MOST_ATTEMPTS = 3;

export interface EngineEvents {
  /** A job has ended. `failures` holds the message of every failure that still stands. */
  onChange(failures: ReadonlySet<string>): void;
}

const keys = new WeakMap<Job, string>();

/** Jobs are never changed, and the same ones are asked about many times in a tick. */
function keyOf(job: Job): string {
  const key = keys.get(job) ?? JSON.stringify(job);
  keys.set(job, key);
  return key;
}

function isOfKind(key: string, kind: JobKind): boolean {
  return key.startsWith(`{"kind":"${kind}"`);
}

/** Loads what is asked for, in the order asked, and forgets the rest as the budget requires. */
export class Engine {
  /** Jobs that have been started, by kind, for the benchmark and the tests. */
  readonly started: Partial<Record<JobKind, number>> = {};
  /** The sweeps that are on show. Any other that the cache drops is emptied for its memory. */
  readonly held = new WeakSet<object>();
  private readonly outcomes: BudgetedCache<Outcome<unknown>>;
  private wanted = new Map<string, Job>();
  private readonly running = new Map<string, Started>();
  /** By the job's key. */
  private readonly failures = new Map<string, string>();
  /** Passing failures, which stay on show while they are tried again. */
  private readonly dueAgain = new Set<string>();
  private readonly attempts = new Map<string, number>();

  constructor(
    private readonly runner: Runner,
    private readonly events: EngineEvents,
    budgetBytes = CACHE_BYTES,
  ) {
    this.outcomes = new BudgetedCache(budgetBytes, (outcome, key) => this.drop(key, outcome));
    runner.onReady = () => this.dispatch();
  }

  /** Replaces all earlier wishes, most urgent first. Work that is no longer wanted is cancelled. */
  demand(jobs: readonly Job[]): void {
    this.wanted = new Map(jobs.map((job) => [keyOf(job), job]));
    for (const [key, started] of this.running) {
      if (this.wanted.has(key)) continue;
      this.running.delete(key);
      started.cancel();
    }
    for (const key of this.dueAgain) if (!this.wanted.has(key)) this.forgetFailure(key);
    for (const key of this.wanted.keys()) this.outcomes.get(key);
    this.dispatch();
  }

  /** Undefined until the job has ended. */
  outcome<K extends JobKind>(job: Job<K> & { kind: K }): Outcome<JobResult<K>> | undefined {
    return this.outcomes.peek(keyOf(job as Job)) as Outcome<JobResult<K>> | undefined;
  }

  /** The jobs of one kind whose results are in memory. */
  cached<K extends JobKind>(kind: K): Job<K>[] {
    return this.outcomes
      .keys()
      .flatMap((key) => (isOfKind(key, kind) && !this.outcomes.peek(key)?.error ? [JSON.parse(key)] : []));
  }

  /** Runs one small job at once and does not keep its result: for what the pointer is over. */
  async ask<K extends JobKind>(job: Job<K> & { kind: K }): Promise<JobResult<K> | undefined> {
    const outcome = await this.runner.start(job as Job, true)?.outcome.catch(() => undefined);
    this.dispatch();
    return outcome?.value as JobResult<K> | undefined;
  }

  /** Forgets everything, for another recording. */
  reset(): void {
    this.demand([]);
    this.outcomes.clear();
    for (const memory of [this.failures, this.dueAgain, this.attempts]) memory.clear();
  }

  dispose(): void {
    this.reset();
  }

  private dispatch(): void {
    let refusals = 0;
    for (const [key, job] of this.wanted) {
      if (this.running.has(key) || (this.outcomes.peek(key) && !this.dueAgain.has(key))) continue;
      const started = this.runner.start(job);
      // One full worker does not mean that all are, but a long run of refusals does.
      if (!started && ++refusals > 32) return;
      if (!started) continue;
      this.started[job.kind] = (this.started[job.kind] ?? 0) + 1;
      this.running.set(key, started);
      started.outcome.then(
        (outcome) => this.finish(key, started, outcome),
        (error) => this.finish(key, started, this.afterDeath(key, error)),
      );
    }
  }

  private drop(key: string, outcome: Outcome<unknown> | undefined): void {
    release(outcome);
    if (outcome?.value && isOfKind(key, "sweep") && !this.held.has(outcome.value))
      this.runner.takeBack?.(buffersOf(outcome));
  }

  private announce(): void {
    this.events.onChange(new Set(this.failures.values()));
  }

  /** A passing failure that nobody waits for says nothing about the next try. */
  private forgetFailure(key: string): void {
    for (const memory of [this.outcomes, this.failures, this.dueAgain]) memory.delete(key);
    this.announce();
  }

  private afterDeath(key: string, error: unknown): Outcome<unknown> | undefined {
    this.attempts.set(key, (this.attempts.get(key) ?? 0) + 1);
    return (this.attempts.get(key) ?? 0) < MOST_ATTEMPTS ? undefined : { error: messageOf(error) };
  }

  private finish(key: string, started: Started, outcome: Outcome<unknown> | undefined): void {
    if (this.running.get(key) !== started) {
      this.drop(key, outcome);
      return;
    }
    this.running.delete(key);
    if (outcome) this.record(key, outcome);
    this.dispatch();
    this.announce();
  }

  private record(key: string, outcome: Outcome<unknown>): void {
    this.failures.delete(key);
    this.dueAgain.delete(key);
    this.outcomes.set(key, outcome, (other) => this.wanted.has(other));
    if (outcome.error === undefined) return;
    this.failures.set(key, outcome.error);
    if (!outcome.passing) return;
    setTimeout(() => {
      if (this.outcomes.peek(key) !== outcome) return;
      if (this.wanted.has(key)) {
        this.dueAgain.add(key);
        this.dispatch();
      } else {
        this.forgetFailure(key);
      }
    }, RETRY_MS);
  }
}
