import { SharedWork } from "./sharedWork";

/** The right to use a cached value. The value stays whole until `release`, which may be called more than once. */
export interface Lease<T> {
  readonly value: T;
  release(): void;
}

export interface CacheOptions<T> {
  budgetBytes: number;
  bytesOf(value: T): number;
  /** Called once for each value that has left the cache and has no lease. Without it, values need no leases. */
  free?(value: T): void;
  /** Keys that stay even where that passes the budget. */
  isPinned?(key: string): boolean;
}

interface Entry<T> {
  value: T;
  bytes: number;
  /** Its leases, and one more while it is in the cache. */
  holders: number;
}

type Read<T> = (signal: AbortSignal) => Promise<T>;

/**
 * Keeps the most recently used values that fit in a number of bytes. The newest value and those under lease stay
 * whatever their size. Values are shared: never change one, and copy what is to be transferred to another thread.
 */
export class Cache<T> {
  bytes = 0;
  /** The least recently used first. */
  private readonly entries = new Map<string, Entry<T>>();
  private newestKey: string | undefined;
  private readonly loading = new SharedWork<T>();
  /** How many callers are about to lease each key. */
  private readonly claims = new Map<string, number>();

  constructor(private readonly options: CacheOptions<T>) {}

  /** Looks without counting it as a use. */
  peek(key: string): T | undefined {
    return this.entries.get(key)?.value;
  }

  get(key: string): T | undefined {
    return this.use(key)?.value;
  }

  set(key: string, value: T): T {
    this.delete(key);
    const bytes = this.options.bytesOf(value);
    this.entries.set(key, { value, bytes, holders: 1 });
    this.bytes += bytes;
    this.newestKey = key;
    this.evict();
    return value;
  }

  /** Callers of one key share one read, which is cancelled when the last has given up. A failure is not kept. */
  async load(key: string, signal: AbortSignal | undefined, read: Read<T>): Promise<T> {
    signal?.throwIfAborted();
    const entry = this.use(key);
    return entry ? entry.value : this.loading.run(key, signal, async (shared) => this.set(key, await read(shared)));
  }

  lease(key: string): Lease<T> | undefined {
    const entry = this.use(key);
    if (!entry) return undefined;
    entry.holders++;
    let held = true;
    const release = (): void => {
      if (!held) return;
      held = false;
      this.letGo(entry);
      if (entry.holders === 1) this.evict();
    };
    return { value: entry.value, release };
  }

  /** `load` for a cache that frees its values. */
  async loadLease(key: string, signal: AbortSignal | undefined, read: Read<T>): Promise<Lease<T>> {
    this.claims.set(key, (this.claims.get(key) ?? 0) + 1);
    try {
      for (;;) {
        await this.load(key, signal, read);
        // It is gone only if someone has deleted it meanwhile.
        const lease = this.lease(key);
        if (lease) return lease;
      }
    } finally {
      const others = (this.claims.get(key) ?? 1) - 1;
      if (others > 0) this.claims.set(key, others);
      else this.claims.delete(key);
    }
  }

  /** A value under lease is freed when its last lease is released. */
  delete(key: string): void {
    const entry = this.entries.get(key);
    if (!entry) return;
    this.entries.delete(key);
    this.bytes -= entry.bytes;
    this.letGo(entry);
  }

  keys(): string[] {
    return [...this.entries.keys()];
  }

  clear(): void {
    for (const key of this.keys()) this.delete(key);
  }

  private use(key: string): Entry<T> | undefined {
    const entry = this.entries.get(key);
    if (!entry) return undefined;
    this.entries.delete(key);
    this.entries.set(key, entry);
    this.newestKey = key;
    return entry;
  }

  private evict(): void {
    const { budgetBytes, isPinned } = this.options;
    for (const [key, { holders }] of this.entries) {
      if (this.bytes <= budgetBytes) break;
      if (key !== this.newestKey && holders === 1 && !this.claims.has(key) && !isPinned?.(key)) this.delete(key);
    }
  }

  private letGo(entry: Entry<T>): void {
    if (--entry.holders === 0) this.options.free?.(entry.value);
  }
}

/** For bytes, such as whole files that cannot be read in parts. */
export function byteCache(budgetBytes: number): Cache<Uint8Array> {
  return new Cache({ budgetBytes, bytesOf: (bytes) => bytes.length });
}
