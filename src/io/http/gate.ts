import type { NetworkError } from "../errors";
import { announceWait, type HostWait } from "../hostWaits";

/** Per origin and thread. A browser opens no more connections than this to one HTTP/1.1 host. */
export const MOST_IN_FLIGHT = 6;
/** How long after its last failure a host still counts as down. */
const DOWN_MS = 10_000;
/** Hosts count in whole seconds, so answers that name one moment differ by this much. */
const SAME_WAIT_MS = 2000;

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

/** Lets a few requests at a time through to one origin, in the order they came, and knows how that origin is doing. */
export class Gate {
  /** An address whose answer was readable, so the origin does allow this page. */
  readable: { location: string; method?: "HEAD"; range?: string } | undefined;
  /** When a good answer, or a part of one, last arrived. */
  heardAtMs = 0;
  private downUntilMs = 0;
  private closedUntilMs = 0;
  private wait: HostWait | undefined;
  private readonly inFlight = new Set<AbortController>();
  /** Each waiting request, and the function that lets it in. */
  private readonly queue = new Map<AbortController, () => void>();

  /** A request has been given up, and no answer has come since. */
  get isDown(): boolean {
    return Date.now() < this.downUntilMs;
  }

  heard(): void {
    this.heardAtMs = Date.now();
    this.downUntilMs = 0;
  }

  /** Fails the other requests too, which would otherwise take their turns at finding the same. */
  goDown(error: NetworkError): void {
    // Requests that were let in while the host was down are how its return is noticed.
    const failing = [...this.queue.keys(), ...(this.isDown ? [] : this.inFlight)];
    this.downUntilMs = Date.now() + DOWN_MS;
    for (const request of failing) request.abort(error);
  }

  /** Holds back every request, when the host has asked for a rest. */
  close(wait: HostWait): void {
    this.downUntilMs = 0;
    this.closedUntilMs = Math.max(this.closedUntilMs, wait.untilMs);
    const { untilMs = 0 } = this.wait ?? {};
    if (untilMs <= Date.now() || wait.untilMs > untilMs + SAME_WAIT_MS) this.wait = wait;
  }

  async opened(signal: AbortSignal): Promise<void> {
    while (this.wait && Date.now() < this.closedUntilMs) {
      await announceWait(this.wait, pause(this.closedUntilMs - Date.now(), signal));
    }
  }

  /** `request` keeps its place through all its attempts. Its signal aborts with the caller's, or when the host goes down. */
  async pass<T>(signal: AbortSignal | undefined, request: (signal: AbortSignal) => Promise<T>): Promise<T> {
    signal?.throwIfAborted();
    const own = new AbortController();
    const cancel = (): void => own.abort(signal?.reason);
    signal?.addEventListener("abort", cancel);
    try {
      await this.enter(own);
      return await request(own.signal);
    } finally {
      signal?.removeEventListener("abort", cancel);
      if (this.inFlight.delete(own)) this.queue.values().next().value?.();
    }
  }

  private enter(request: AbortController): Promise<void> {
    return new Promise((resolve, reject) => {
      const admit = (): void => {
        this.queue.delete(request);
        this.inFlight.add(request);
        resolve();
      };
      if (this.inFlight.size < MOST_IN_FLIGHT) return admit();
      this.queue.set(request, admit);
      request.signal.addEventListener("abort", () => this.queue.delete(request) && reject(request.signal.reason));
    });
  }
}

const gates = new Map<string, Gate>();

/** A token has a ration of its own, so giving one ends a wait. */
export function gateOf(url: string, token = ""): Gate {
  const key = `${new URL(url).origin} ${token}`;
  const gate = gates.get(key) ?? new Gate();
  gates.set(key, gate);
  return gate;
}
