import { BudgetedCache } from "../budgetedCache";

interface Load<T> {
  result: Promise<T>;
  controller: AbortController;
  waiting: number;
}

/**
 * A cache whose loads are shared between callers. A load is cancelled when its last caller gives up. Unlike with
 * `SharedWork`, each caller waits for the load to end, since the load may be using what that caller holds.
 */
export class SharedLoads<T> {
  private readonly done: BudgetedCache<T>;
  private readonly loading = new Map<string, Load<T>>();

  constructor(budgetBytes: number, onDrop?: (value: T) => void) {
    this.done = new BudgetedCache(budgetBytes, onDrop);
  }

  async get(key: string, load: (signal: AbortSignal) => Promise<T>, signal: AbortSignal): Promise<T> {
    signal.throwIfAborted();
    const cached = this.done.get(key);
    if (cached !== undefined) return cached;
    const shared = this.loading.get(key) ?? this.start(key, load);
    const giveUp = (): void => {
      if (--shared.waiting > 0) return;
      shared.controller.abort();
      if (this.loading.get(key) === shared) this.loading.delete(key);
    };
    shared.waiting++;
    signal.addEventListener("abort", giveUp);
    try {
      return await shared.result;
    } finally {
      signal.removeEventListener("abort", giveUp);
    }
  }

  private start(key: string, load: (signal: AbortSignal) => Promise<T>): Load<T> {
    const controller = new AbortController();
    const result = load(controller.signal)
      .then((value) => {
        this.done.set(key, value);
        return value;
      })
      .finally(() => {
        if (this.loading.get(key)?.controller === controller) this.loading.delete(key);
      });
    const shared = { result, controller, waiting: 0 };
    this.loading.set(key, shared);
    return shared;
  }
}
