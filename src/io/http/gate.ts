/** Per origin and thread. A browser opens no more connections than this to one HTTP/1.1 host. */
export const MOST_IN_FLIGHT = 6;

export function pause(ms: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    const stop = (): void => {
      clearTimeout(timer);
      reject(signal?.reason);
    };
    const timer = setTimeout(() => {
      signal?.removeEventListener("abort", stop);
      resolve();
    }, ms);
    signal?.addEventListener("abort", stop, { once: true });
  });
}

/** Lets a few requests at a time through to one origin, in the order they came. */
export class Gate {
  /** Some answer from this origin was readable, so it does allow this page. */
  wasReadable = false;
  private inFlight = 0;
  private closedUntilMs = 0;
  private readonly queue = new Set<() => void>();

  /** Holds back every request, when the server has asked for a rest. */
  closeFor(ms: number): void {
    this.closedUntilMs = Math.max(this.closedUntilMs, Date.now() + ms);
  }

  async pass<T>(signal: AbortSignal | undefined, request: () => Promise<T>): Promise<T> {
    await this.enter(signal);
    try {
      while (Date.now() < this.closedUntilMs) await pause(this.closedUntilMs - Date.now(), signal);
      return await request();
    } finally {
      const [next] = this.queue;
      if (next) next();
      else this.inFlight--;
    }
  }

  private enter(signal: AbortSignal | undefined): Promise<void> {
    return new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      if (this.inFlight < MOST_IN_FLIGHT) {
        this.inFlight++;
        return resolve();
      }
      const leave = (): void => {
        this.queue.delete(admit);
        reject(signal?.reason);
      };
      const admit = (): void => {
        this.queue.delete(admit);
        signal?.removeEventListener("abort", leave);
        resolve();
      };
      this.queue.add(admit);
      signal?.addEventListener("abort", leave, { once: true });
    });
  }
}

const gates = new Map<string, Gate>();

export function gateOf(url: string): Gate {
  const { origin } = new URL(url);
  const gate = gates.get(origin) ?? new Gate();
  gates.set(origin, gate);
  return gate;
}
