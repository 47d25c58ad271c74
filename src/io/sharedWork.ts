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

/** Whole files that cannot be read in parts. The least recently used go first, and the newest stays whatever its size. */
export class KeptFiles {
  private readonly files = new Map<string, Uint8Array>();
  private readonly loading = new SharedWork<Uint8Array>();
  private heldBytes = 0;

  constructor(private readonly budgetBytes: number) {}

  /** The bytes stay the keeper's: copy what is handed on, because callers transfer their buffers. */
  get(key: string): Uint8Array | undefined {
    const bytes = this.files.get(key);
    if (bytes) this.set(key, bytes);
    return bytes;
  }

  set(key: string, bytes: Uint8Array): Uint8Array {
    this.drop(key);
    for (const oldest of this.files.keys()) {
      if (this.heldBytes + bytes.length <= this.budgetBytes) break;
      this.drop(oldest);
    }
    this.files.set(key, bytes);
    this.heldBytes += bytes.length;
    return bytes;
  }

  async load(
    key: string,
    signal: AbortSignal | undefined,
    read: (signal: AbortSignal) => Promise<Uint8Array>,
  ): Promise<Uint8Array> {
    return this.get(key) ?? this.loading.run(key, signal, async (shared) => this.set(key, await read(shared)));
  }

  private drop(key: string): void {
    this.heldBytes -= this.files.get(key)?.length ?? 0;
    this.files.delete(key);
  }
}
