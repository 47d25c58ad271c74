import { type Remote, transfer, wrap } from "comlink";
import type { HostWait } from "../io/hostWaits";
import type { WorkerNews, WorkerService } from "./service";

export class WorkerGone extends Error {
  override name = "WorkerGone";
}

/** The page's end of one worker. Calls to a worker that has died or been stopped reject instead of hanging. */
export class WorkerLink {
  /** The waits that hold up this worker's reads. */
  hostWaits: HostWait[] = [];
  onHostWaits = (): void => {};
  private readonly worker = new Worker(new URL("../../workers/worker.ts", import.meta.url), { type: "module" });
  private readonly service = wrap<WorkerService>(this.worker);
  private readonly waiting = new Set<(reason: unknown) => void>();
  private endedBy: unknown;

  /** `onDeath` is for a worker that ends without being stopped. */
  constructor(onDeath: () => void = () => {}) {
    const die = (): void => {
      if (!this.alive) return;
      this.stop(new WorkerGone("A background worker stopped unexpectedly, perhaps for lack of memory."));
      onDeath();
    };
    this.worker.addEventListener("error", die);
    this.worker.addEventListener("message", ({ data }: MessageEvent<Partial<WorkerNews>>) => {
      if (data.hostWaits && this.alive) this.setHostWaits(data.hostWaits);
    });
    const lock = `rigscope-worker-${Math.random()}`;
    (this.service.holdLock(lock) as Promise<boolean>).then((held) =>
      held ? navigator.locks.request(lock, die) : undefined,
    );
  }

  get alive(): boolean {
    return this.endedBy === undefined;
  }

  call<T>(use: (service: Remote<WorkerService>) => Promise<T>): Promise<T> {
    if (!this.alive) return Promise.reject(this.endedBy);
    return new Promise((resolve, reject) => {
      this.waiting.add(reject);
      use(this.service)
        .then(resolve, reject)
        .finally(() => this.waiting.delete(reject));
    });
  }

  /** Takes over the recording that another worker holds. */
  async adoptFrom(holder: WorkerLink): Promise<void> {
    const { port1, port2 } = new MessageChannel();
    await Promise.all([
      holder.call((service) => service.share(transfer(port1, [port1]))),
      this.call((service) => service.adopt(transfer(port2, [port2]))),
    ]);
  }

  stop(reason: unknown = new DOMException("Stopped", "AbortError")): void {
    this.endedBy ??= reason;
    this.worker.terminate();
    for (const reject of this.waiting) reject(this.endedBy);
    this.waiting.clear();
    if (this.hostWaits.length > 0) this.setHostWaits([]);
  }

  private setHostWaits(waits: HostWait[]): void {
    this.hostWaits = waits;
    this.onHostWaits();
  }
}
