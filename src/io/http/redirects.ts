import { InputError, NetworkError } from "../errors";
import { SharedWork } from "../sharedWork";
import { type Answer, exchange } from "./exchange";
import { isHuggingFace } from "./failures";
import { keyOf, type RemoteFile } from "./remoteFile";

const MOST_LOCATIONS = 5000;
const locations = new Map<string, string>();
const resolving = new SharedWork<string>();

/** Asks without a range, because the signature in the redirect may be bound to the range. */
function resolve(remote: RemoteFile, signal?: AbortSignal): Promise<string> {
  const key = keyOf(remote);
  return resolving.run(key, signal, async (shared) => {
    const { url, token, exists } = remote;
    const location = await exchange({ url, token, exists, method: "HEAD", signal: shared }, (answer) => answer.url);
    if (locations.size >= MOST_LOCATIONS) locations.clear();
    locations.set(key, location);
    return location;
  });
}

/**
 * Asks for a range of a file. Hugging Face rations its own requests and redirects each to a signed address that lasts
 * about an hour, so that address is remembered, and renewed when it stops working.
 */
export async function exchangeRange<T>(
  remote: RemoteFile,
  request: { range: string; method?: "HEAD"; signal?: AbortSignal },
  read: (answer: Answer) => T | Promise<T>,
): Promise<T> {
  const question = { url: remote.url, token: remote.token, exists: remote.exists, ...request };
  if (!isHuggingFace(remote.url)) return exchange(question, read);
  const key = keyOf(remote);
  const remembered = locations.get(key);
  if (remembered) {
    try {
      // The refusal of an expired address may come without CORS headers.
      return await exchange({ ...question, location: remembered, exists: false }, read);
    } catch (error) {
      if (!(error instanceof InputError) || error instanceof NetworkError) throw error;
      if (locations.get(key) === remembered) locations.delete(key);
    }
  }
  const location = locations.get(key) ?? (await resolve(remote, request.signal));
  return exchange({ ...question, location, exists: true }, read);
}
