/** A host has asked for a rest, and reads are waiting it out. Plain data, so a worker can pass it to the page. */
export interface HostWait {
  /** Such as `huggingface.co`. */
  host: string;
  /** When reading goes on, by `Date.now()`. */
  untilMs: number;
  /** A sentence on how to avoid such waits. */
  advice?: string;
}

type Listener = (waits: HostWait[]) => void;

const listeners = new Set<Listener>();
/** How many reads each wait holds up. */
const readers = new Map<HostWait, number>();

/**
 * Hears of the waits in this thread whenever they change. A wait ends when its time is over, or when every read that
 * it holds up is cancelled. Returns a function that stops listening.
 */
export function watchHostWaits(listener: Listener): () => void {
  listeners.add(listener);
  if (readers.size > 0) listener([...readers.keys()]);
  return () => void listeners.delete(listener);
}

function count(wait: HostWait, change: number): void {
  const before = readers.size;
  const now = (readers.get(wait) ?? 0) + change;
  if (now > 0) readers.set(wait, now);
  else readers.delete(wait);
  if (readers.size !== before) for (const listener of listeners) listener([...readers.keys()]);
}

/** Shows the wait to the listeners for as long as `rest` lasts. */
export function announceWait(wait: HostWait, rest: Promise<void>): Promise<void> {
  count(wait, 1);
  return rest.finally(() => count(wait, -1));
}

export function describeDuration(ms: number): string {
  const seconds = Math.max(0, Math.ceil(ms / 1000));
  if (seconds < 60) return `${seconds} s`;
  return `${Math.floor(seconds / 60)} min${seconds % 60 ? ` ${seconds % 60} s` : ""}`;
}

export function describeWait({ host, untilMs, advice }: HostWait, nowMs = Date.now()): string {
  return `${host} asks for a pause. Reading goes on in ${describeDuration(untilMs - nowMs)}.${advice ? ` ${advice}` : ""}`;
}
