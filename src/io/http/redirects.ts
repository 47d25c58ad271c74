import { Cache } from "../cache";
import { InputError, NetworkError } from "../errors";
import { type Answer, exchange } from "./exchange";
import { isHuggingFace, isWithheld, StorageRefusedError } from "./failures";
import { keyOf, type RemoteFile } from "./remoteFile";

interface RangeRequest {
  range: string;
  method?: "HEAD";
  signal?: AbortSignal;
}

type Read<T> = (answer: Answer) => T | Promise<T>;

const locations = new Cache<string>({ budgetBytes: 8 << 20, bytesOf: (location) => location.length });
/** The openings whose storage signs an address for one method, as S3 does and CloudFront does not. */
const signedForGet = new Set<number>();

/** The file's signed address is known to be of no use for HEAD. */
export function refusesHead(remote: RemoteFile): boolean {
  return signedForGet.has(remote.opening);
}

/** Asks at the address that a request with the method `resolveBy` is redirected to. */
async function exchangeSigned<T>(
  remote: RemoteFile,
  resolveBy: "HEAD" | undefined,
  request: RangeRequest,
  read: Read<T>,
): Promise<T> {
  const { url, token } = remote;
  // The storage's refusal may come without CORS headers, and `exists` would make that an outage.
  const exists = resolveBy ? undefined : remote.exists;
  const key = `${resolveBy} ${keyOf(remote)}`;
  const askAt = (location: string): Promise<T> => exchange({ url, token, location, ...request }, read);
  const remembered = locations.get(key);
  if (remembered) {
    try {
      return await askAt(remembered);
    } catch (error) {
      if (!(error instanceof InputError) || error instanceof NetworkError) throw error;
      if (locations.peek(key) === remembered) locations.delete(key);
    }
  }
  // Without a range, because the signature may be bound to the range. No body is read.
  const location = await locations.load(key, request.signal, (signal) =>
    exchange({ url, token, exists, method: resolveBy, signal }, (answer) => answer.url),
  );
  return resolveBy ? askAt(location) : exchange({ url, token, location, exists: true, ...request }, read);
}

/**
 * Asks for a range of a file. Hugging Face rations its own requests and redirects each to a signed address that lasts
 * about an hour, so that address is remembered, and renewed when it stops working.
 */
export async function exchangeRange<T>(remote: RemoteFile, request: RangeRequest, read: Read<T>): Promise<T> {
  const { url, token, exists } = remote;
  if (!isHuggingFace(url)) return exchange({ url, token, exists, ...request }, read);
  if (refusesHead(remote)) return exchangeSigned(remote, undefined, request, read);
  try {
    return await exchangeSigned(remote, "HEAD", request, read);
  } catch (error) {
    if (request.method || !(error instanceof StorageRefusedError || isWithheld(error))) throw error;
    const result = await exchangeSigned(remote, undefined, request, read);
    signedForGet.add(remote.opening);
    return result;
  }
}
