import { joinBytes } from "../bytes";
import { NetworkError } from "../errors";
import { connectionFailure, isHuggingFace, statusFailure } from "./failures";
import { shownAddress } from "./remoteFile";

export interface Question {
  url: string;
  /** Where the request goes, when `url` is known to redirect there. Messages still name `url`. */
  location?: string;
  method?: "HEAD";
  range?: string;
  token?: string;
  /** It is known to exist, so an unreadable answer is a passing failure and not a matter of CORS. */
  exists?: boolean;
  signal?: AbortSignal;
}

export interface Answer {
  status: number;
  headers: Headers;
  /** After redirects. */
  url: string;
  /** The body, cut off at `limit` bytes. What is not read is cancelled. */
  body(limit: number): Promise<Uint8Array>;
}

export type Reader<T> = (answer: Answer) => T | Promise<T>;

export interface Attempt {
  /** A connection that brings no byte for this long counts as dropped. */
  silenceMs: number;
  /** Hears of the headers, whatever the status. */
  onHeaders?(response: Response): void;
  /** Hears of each piece of a good answer's body. */
  onBytes?(): void;
}

/** One request, without a second try. */
export async function ask<T>(question: Question, read: Reader<T>, attempt: Attempt): Promise<T> {
  const { url, location = url, method, range, token, signal } = question;
  const controller = new AbortController();
  const stop = (): void => controller.abort();
  const watched = async <R>(step: Promise<R>): Promise<R> => {
    const silence = setTimeout(stop, attempt.silenceMs);
    try {
      return await step;
    } catch (error) {
      signal?.throwIfAborted();
      if (!controller.signal.aborted) throw connectionFailure(url, error);
      throw new NetworkError(shownAddress(url), "the server stopped answering; check the network");
    } finally {
      clearTimeout(silence);
    }
  };
  const headers: Record<string, string> = {};
  if (range) headers.Range = `bytes=${range}`;
  // The one place where the token leaves. `fetch` drops it at a redirect to another origin.
  if (token && isHuggingFace(location)) headers.Authorization = `Bearer ${token}`;
  signal?.throwIfAborted();
  signal?.addEventListener("abort", stop);
  let finished = method === "HEAD";
  try {
    // Ranges on one URL queue behind the browser's cache unless it is bypassed.
    const response = await watched(fetch(location, { method, headers, signal: controller.signal, cache: "no-store" }));
    attempt.onHeaders?.(response);
    const answeredBy = response.url || location;
    if (!response.ok && response.status !== 416) {
      throw statusFailure(url, { status: response.status, headers: response.headers, answeredBy }, token !== undefined);
    }
    const body = async (limit: number): Promise<Uint8Array> => {
      const reader = response.body?.getReader();
      const pieces: Uint8Array[] = [];
      for (let received = 0; reader && !finished && received < limit; ) {
        const { value } = await watched(reader.read());
        attempt.onBytes?.();
        if (value) pieces.push(value);
        received += value?.length ?? 0;
        finished = !value;
      }
      return joinBytes(pieces, limit);
    };
    return await read({ status: response.status, headers: response.headers, url: answeredBy, body });
  } finally {
    signal?.removeEventListener("abort", stop);
    if (!finished) stop();
  }
}
