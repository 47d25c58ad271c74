import { isAbort } from "./errors";

/** How Chromium, Firefox and Safari say that code which is loaded on demand did not arrive. */
const FAILED_IMPORT = /(Failed to fetch|error loading) dynamically imported module|Importing a module script failed/;

/** Whether the same read may succeed later. Told by name, which survives the way out of a worker. */
export function isPassing(error: unknown): boolean {
  return error instanceof Error && (error.name === "NetworkError" || FAILED_IMPORT.test(error.message));
}

/**
 * Call this first in every `catch` around a read that goes on without what it read. A cancelled read and a failing
 * network say nothing about the file, so they end the whole operation and never count as missing or damaged data.
 */
export function rethrowUnlessDamage(error: unknown, signal?: AbortSignal): void {
  signal?.throwIfAborted();
  if (isPassing(error) || isAbort(error)) throw error;
}

/** For `.catch()` on a read whose damage is reported elsewhere, or does not matter. */
export function onDamage<T>(fallback: T, signal?: AbortSignal): (error: unknown) => T {
  return (error) => {
    rethrowUnlessDamage(error, signal);
    return fallback;
  };
}
