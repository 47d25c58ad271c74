import { InputError, NetworkError } from "../errors";
import { describeDuration } from "../hostWaits";
import { corsFailure, isCrossOrigin, isHuggingFace, ownOrigin, refuseMixedContent, tokenAdvice } from "./failures";
import { type Gate, gateOf, pause } from "./gate";
import { namedWaitMs } from "./rateLimit";
import { shownAddress } from "./remoteFile";
import { type Answer, ask, type Question, type Reader } from "./request";

export type { Answer, Question };

export const PATIENCE = {
  /** The waits between attempts. */
  backOffMs: [250, 500, 1000, 2000],
  /** A host that asks for more is not waited for. */
  longestWaitMs: 600_000,
  /**
   * How long a first attempt may bring no byte. All attempts together get three times this, which lets a command stop
   * within 30 s. A browser gets longer, because it silently queues a request behind those of the other workers.
   */
  silenceMs: ownOrigin() === undefined ? 7000 : 20_000,
};

const PROBE_MS = 5000;

class LongWaitError extends NetworkError {}

/** A browser reports a CORS refusal exactly as it reports a dead network. A request that reads nothing tells them apart. */
async function isReachable(url: string): Promise<boolean> {
  const signal = AbortSignal.timeout(PROBE_MS);
  return fetch(url, { method: "HEAD", mode: "no-cors", cache: "no-store", signal }).then(
    () => true,
    () => false,
  );
}

/**
 * A proxy's 503 lacks the CORS header just as many a 404 does. It is an outage, and no missing file, if an address
 * that could be read before now fails too.
 */
async function isOutage({ readable }: Gate, { url, location, token, signal }: Question): Promise<boolean> {
  // Signed addresses all expire together, which is no outage.
  if (!readable || (location ?? url) !== url) return false;
  return ask({ url, token, signal, ...readable }, () => false, { silenceMs: PROBE_MS }).catch(
    (error) => error instanceof NetworkError,
  );
}

/** Closes the gate for as long as the answer asks, and says whether it did. */
function obeyWait(response: Response, { url, location = url, token }: Question, gate: Gate): boolean {
  const waitMs = namedWaitMs(response);
  const advice = tokenAdvice(location, token !== undefined);
  if (waitMs > PATIENCE.longestWaitMs) {
    const cause = `the server asks for a pause of ${describeDuration(waitMs)} (${response.status}); try again then`;
    throw new LongWaitError(shownAddress(url), advice ? `${cause}. ${advice}` : cause);
  }
  if (waitMs > 0) gate.close({ host: new URL(location).host, untilMs: Date.now() + waitMs, advice });
  return waitMs > 0;
}

async function askUntilAnswered<T>(
  question: Question & { signal: AbortSignal },
  read: Reader<T>,
  gate: Gate,
): Promise<T> {
  const { url, location = url, method, range, signal } = question;
  const budgetMs = 3 * PATIENCE.silenceMs;
  let suspectCors = !question.exists && isCrossOrigin(location);
  let reachable = false;
  /** Time in which nothing of use arrived, apart from the waits that the host named. */
  let wastedMs = 0;
  for (let failures = 0; ; failures++) {
    await gate.opened(signal);
    let progressAtMs = Date.now();
    let isWaitNamed = false;
    const onBytes = (): void => {
      progressAtMs = Date.now();
      gate.heard();
    };
    const onHeaders = (response: Response): void => {
      suspectCors = false;
      if (response.ok || !gate.readable) gate.readable = { location, method, range };
      isWaitNamed = obeyWait(response, question, gate);
    };
    const backOffMs = PATIENCE.backOffMs.at(failures);
    try {
      const silenceMs = failures === 0 ? PATIENCE.silenceMs : budgetMs - wastedMs;
      const result = await ask(question, read, { silenceMs, onHeaders, onBytes });
      gate.heard();
      return result;
    } catch (error) {
      signal.throwIfAborted();
      if (!(error instanceof NetworkError)) {
        if (error instanceof InputError) gate.heard();
        throw error;
      }
      if (suspectCors && reachable) {
        if (!(await isOutage(gate, question))) throw corsFailure(url, location, gate.readable !== undefined);
        suspectCors = false;
      }
      wastedMs += Date.now() - progressAtMs;
      const isHopeless = error instanceof LongWaitError || (gate.isDown && !suspectCors);
      if (isHopeless || backOffMs === undefined || wastedMs + 2 * backOffMs >= budgetMs) {
        // One bad file on a host that serves the others fails alone.
        if (Date.now() - gate.heardAtMs >= wastedMs / 2) gate.goDown(error);
        throw error;
      }
    }
    if (isWaitNamed) continue;
    wastedMs += backOffMs;
    await pause(backOffMs * (0.75 + Math.random() / 2), signal);
    // Only after two failures, and confirmed by a third, so that a flaky server is not blamed for CORS.
    if (suspectCors && failures === 1) reachable = await isReachable(location);
  }
}

/** Asks, and asks again with back-off while the failure may pass. `read` is repeated too when the body breaks off. */
export async function exchange<T>(question: Question, read: Reader<T>): Promise<T> {
  const { url, location = url, token } = question;
  refuseMixedContent(location);
  const gate = gateOf(location, isHuggingFace(location) ? token : undefined);
  return gate.pass(question.signal, (signal) => askUntilAnswered({ ...question, signal }, read, gate));
}
