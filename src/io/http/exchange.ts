import { joinBytes } from "../bytes";
import { NetworkError } from "../errors";
import {
  connectionFailure,
  corsFailure,
  isCrossOrigin,
  isHuggingFace,
  refuseMixedContent,
  statusFailure,
} from "./failures";
import { gateOf, pause } from "./gate";
import { shownAddress } from "./remoteFile";

export const PATIENCE = {
  /** The waits between attempts. */
  backOffMs: [250, 500, 1000, 2000],
  longestRetryAfterMs: 30_000,
  /** A connection that brings no byte for this long counts as dropped. */
  silenceMs: 60_000,
};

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

type Reader<T> = (answer: Answer) => T | Promise<T>;

function retryAfterMs(headers: Headers): number {
  const text = headers.get("Retry-After") ?? "";
  const ms = /^\d+$/.test(text) ? Number(text) * 1000 : Date.parse(text) - Date.now();
  return Math.min(ms || 0, PATIENCE.longestRetryAfterMs);
}

/** One request. `arrived` hears of its headers, whatever the status. */
async function ask<T>(question: Question, read: Reader<T>, arrived: (response: Response) => void): Promise<T> {
  const { url, location = url, method, range, token, signal } = question;
  const controller = new AbortController();
  const stop = (): void => controller.abort();
  const watched = async <R>(step: Promise<R>): Promise<R> => {
    const silence = setTimeout(stop, PATIENCE.silenceMs);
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
    arrived(response);
    if (!response.ok && response.status !== 416) throw statusFailure(url, response.status, token !== undefined);
    const body = async (limit: number): Promise<Uint8Array> => {
      const reader = response.body?.getReader();
      const pieces: Uint8Array[] = [];
      for (let received = 0; reader && !finished && received < limit; ) {
        const { value } = await watched(reader.read());
        if (value) pieces.push(value);
        received += value?.length ?? 0;
        finished = !value;
      }
      return joinBytes(pieces, limit);
    };
    return await read({ status: response.status, headers: response.headers, url: response.url || location, body });
  } finally {
    signal?.removeEventListener("abort", stop);
    if (!finished) stop();
  }
}

/** A browser reports a CORS refusal exactly as it reports a dead network. A request that reads nothing tells them apart. */
async function isReachable(url: string): Promise<boolean> {
  const signal = AbortSignal.timeout(5000);
  return fetch(url, { method: "HEAD", mode: "no-cors", cache: "no-store", signal }).then(
    () => true,
    () => false,
  );
}

/** Asks, and asks again with back-off while the failure may pass. `read` is repeated too when the body breaks off. */
export async function exchange<T>(question: Question, read: Reader<T>): Promise<T> {
  const { url, location = url, signal } = question;
  refuseMixedContent(location);
  const gate = gateOf(location);
  let suspectCors = !question.exists && isCrossOrigin(location);
  let reachable = false;
  for (let failures = 0; ; failures++) {
    const waitMs = PATIENCE.backOffMs.at(failures);
    const arrived = ({ status, headers }: Response): void => {
      suspectCors = false;
      gate.wasReadable = true;
      if (status === 429 || status === 503) gate.closeFor(Math.max(retryAfterMs(headers), waitMs ?? 0));
    };
    try {
      return await gate.pass(signal, () => ask(question, read, arrived));
    } catch (error) {
      if (!(error instanceof NetworkError)) throw error;
      if (suspectCors && reachable) throw corsFailure(url, gate.wasReadable);
      if (waitMs === undefined) throw error;
    }
    await pause(waitMs * (0.75 + Math.random() / 2), signal);
    // Only after two failures, and confirmed by a third, so that a flaky server is not blamed for CORS.
    if (suspectCors && failures === 1) reachable = await isReachable(location);
  }
}
