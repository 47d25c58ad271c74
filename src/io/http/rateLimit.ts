import { isCrossOrigin, isHuggingFace } from "./failures";

/** Four of these outlast Hugging Face's window of five minutes. */
const PART_OF_WINDOW_MS = 75_000;

/** `RateLimit: "resolvers";r=0;t=SECONDS`. It comes with every answer, and names a wait only when no request remains. */
function untilResetMs(header: string): number {
  const seconds = header
    .split(",")
    .map((policy) => (/;\s*r=0\s*(;|$)/.test(policy) ? Number(/;\s*t=(\d+)/.exec(policy)?.[1] ?? 0) : 0));
  return Math.max(...seconds) * 1000;
}

function retryAfterMs(header: string): number {
  return (/^\d+$/.test(header) ? Number(header) * 1000 : Date.parse(header) - Date.now()) || 0;
}

/** The wait that a refusal asks for, or 0. */
export function namedWaitMs({ status, headers, url }: Response): number {
  if (status !== 429 && status !== 503) return 0;
  const rateLimit = headers.get("RateLimit");
  const namedMs = Math.max(0, retryAfterMs(headers.get("Retry-After") ?? ""), untilResetMs(rateLimit ?? ""));
  // A page sees the header only where the answer exposes it, which Hugging Face has not always done.
  const isHidden = status === 429 && rateLimit === null && url !== "" && isHuggingFace(url) && isCrossOrigin(url);
  return namedMs || (isHidden ? PART_OF_WINDOW_MS : 0);
}
