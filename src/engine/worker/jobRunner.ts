import { Cache } from "../../io/cache";
import { InputError, messageOf } from "../../io/errors";
import { isPassing } from "../../io/passing";
import type { Recording } from "../../recording/model";
import { applyPatches, type Patch } from "../../recording/patches";
import { PatchSet } from "../dependencies";
import type { Job, JobKind, JobResult } from "../jobs";
import { HANDLERS } from "../jobs/index.worker";
import { type Failure, failed, type Outcome } from "../outcome";
import { closeBitmaps } from "../transferables";
import { FrameCaches, JobContext } from "./jobContext";

/** The jobs of one picture see several selections of the patches. */
const PATCHED_RECORDINGS = 16;

function failureOf(error: unknown): Failure {
  const cause = isPassing(error) ? "network" : error instanceof InputError ? "recording" : "request";
  return { message: messageOf(error), cause };
}

/** Runs jobs on one worker's recording. */
export class JobRunner {
  private readonly caches = new FrameCaches();
  private readonly patched = new Cache<Recording>({ budgetBytes: PATCHED_RECORDINGS, bytesOf: () => 1 });

  constructor(private readonly recording: Recording) {}

  async run<K extends JobKind>(
    job: Job<K> & { kind: K },
    patches: readonly Patch[],
    signal: AbortSignal,
  ): Promise<Outcome<JobResult<K>>> {
    const outcome = await this.attempt(job, patches, signal);
    const suspects = patches.length > 0 ? outcome.failures?.filter(({ cause }) => cause === "recording") : undefined;
    if (!suspects?.length) return outcome;
    // The recording is at fault only for what also fails without the patches.
    const unpatched = await this.attempt(job, [], signal);
    closeBitmaps(unpatched);
    for (const failure of suspects)
      if (!unpatched.failures?.some(({ message }) => message === failure.message)) failure.cause = "request";
    return outcome;
  }

  contextFor(patches: readonly Patch[], signal: AbortSignal): JobContext {
    const set = new PatchSet(this.recording, patches);
    const recording =
      patches.length === 0
        ? this.recording
        : (this.patched.get(set.hash) ?? this.patched.set(set.hash, applyPatches(this.recording, patches)));
    return new JobContext(recording, signal, set, this.caches);
  }

  private async attempt<K extends JobKind>(
    job: Job<K> & { kind: K },
    patches: readonly Patch[],
    signal: AbortSignal,
  ): Promise<Outcome<JobResult<K>>> {
    try {
      const context = this.contextFor(patches, signal);
      const value = await context.run(() => HANDLERS[job.kind](job, context));
      return context.errors.length > 0 ? { value, failures: context.errors.map(failureOf) } : { value };
    } catch (error) {
      return failed(failureOf(error));
    }
  }
}
