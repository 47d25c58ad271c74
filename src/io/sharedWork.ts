/** Work that several callers wait for. It is cancelled when the last of them has given up. */
export class SharedTask<T> {
  private readonly controller = new AbortController();
  private waiting = 0;
  readonly result: Promise<T>;

  constructor(run: (signal: AbortSignal) => Promise<T>) {
    this.result = run(this.controller.signal);
    this.result.catch(() => {});
  }

  get abandoned(): boolean {
    return this.controller.signal.aborted;
  }

  join(signal?: AbortSignal): Promise<T> {
    this.waiting++;
    return new Promise((resolve, reject) => {
      const leave = (): void => {
        reject(signal?.reason);
        if (--this.waiting === 0) this.controller.abort();
      };
      if (signal?.aborted) return leave();
      signal?.addEventListener("abort", leave, { once: true });
      this.result.then(resolve, reject).finally(() => signal?.removeEventListener("abort", leave));
    });
  }
}

/** Runs one task per key at a time, and remembers neither results nor failures. */
export class SharedWork<T> {
  private readonly running = new Map<string, SharedTask<T>>();

  run(key: string, signal: AbortSignal | undefined, work: (signal: AbortSignal) => Promise<T>): Promise<T> {
    const known = this.running.get(key);
    if (known && !known.abandoned) return known.join(signal);
    const task = new SharedTask(work);
    const forget = (): boolean => this.running.get(key) === task && this.running.delete(key);
    this.running.set(key, task);
    task.result.then(forget, forget);
    return task.join(signal);
  }
}
