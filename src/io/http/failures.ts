import { InputError, MissingFileError, NetworkError } from "../errors";
import { isPresigned } from "./presigned";
import { shownAddress } from "./remoteFile";
import { isGlobalS3, isRegion, isS3, regionAdvice } from "./s3Region";

export const HUGGING_FACE = "https://huggingface.co";

export function isHuggingFace(url: string): boolean {
  return new URL(url).origin === HUGGING_FACE;
}

/** The server answered, and refused. */
export class RefusedError extends InputError {
  constructor(
    url: string,
    cause: string,
    readonly status: number,
  ) {
    super(shownAddress(url), cause);
  }
}

/** Hugging Face allowed the read, and the storage that it redirected to did not. */
export class StorageRefusedError extends RefusedError {}

/** The request went to another region of S3 than the bucket's. */
export class RegionError extends InputError {
  constructor(
    url: string,
    status: number,
    /** The bucket's, where the answer names it. */
    readonly region: string | undefined,
  ) {
    super(shownAddress(url), `the bucket is in ${region ?? "another region"} (${status}); ${regionAdvice(region)}`);
  }
}

/** The server answered, but the browser withholds the answer. */
class CorsError extends InputError {}

/** The same, from a server whose other answers were readable. Many send no CORS header with a 404. */
class UnreadableMissError extends MissingFileError {}

export function isWithheld(error: unknown): boolean {
  return error instanceof CorsError || error instanceof UnreadableMissError;
}

export function tokenAdvice(url: string, hasToken: boolean): string | undefined {
  if (hasToken || !isHuggingFace(url)) return undefined;
  return "A Hugging Face read token raises the limit: give one on the start page, or in HF_TOKEN on the command line.";
}

interface Refusal {
  status: number;
  headers: Headers;
  /** The address that answered, after redirects. */
  answeredBy: string;
}

function denial(url: string, status: number, hasToken: boolean): string {
  if (!isHuggingFace(url)) {
    return isPresigned(url)
      ? `access was denied (${status}); the presigned address has expired or was altered, so ask for a new one`
      : `access was denied (${status}), or it does not exist; make it public, use a presigned address, or run \`rigscope PATH\` where the data is`;
  }
  if (!hasToken) {
    return `the dataset is gated, private or misspelt (${status}); accept its terms on Hugging Face, and give a read token (HF_TOKEN on the command line)`;
  }
  return status === 401
    ? "Hugging Face did not accept the token (401); check that it is complete and still valid"
    : `the token gives no access to this dataset (${status}); accept its terms on Hugging Face, and let the token read gated repositories`;
}

export function statusFailure(url: string, refusal: Refusal, hasToken: boolean): InputError {
  const { status, headers, answeredBy } = refusal;
  const shown = shownAddress(url);
  // A presigned address gets a 400 for an expired session too.
  if ((status === 301 && isS3(url)) || (status === 400 && isGlobalS3(url) && !isPresigned(url))) {
    const region = headers.get("x-amz-bucket-region") ?? "";
    return new RegionError(url, status, isRegion(region) ? region : undefined);
  }
  if (status === 404 || status === 410) {
    return new MissingFileError(shown, `not found (${status}); check the address, and that the upload is complete`);
  }
  if (status === 401 || status === 403) {
    if (!isHuggingFace(url) || isHuggingFace(answeredBy))
      return new RefusedError(url, denial(url, status, hasToken), status);
    const cause = `Hugging Face gave access, but its storage at ${new URL(answeredBy).host} refused the signed address (${status}); check for a proxy that alters requests, or try again later`;
    return new StorageRefusedError(url, cause, status);
  }
  if (status === 429) {
    const advice = tokenAdvice(url, hasToken);
    const cause = "the server limits requests (429); wait a little, or show fewer sensors";
    return new NetworkError(shown, advice ? `${cause}. ${advice}` : cause);
  }
  if (status === 408 || (status >= 500 && status !== 501)) {
    return new NetworkError(shown, `the server is failing or overloaded (${status}); try again later`);
  }
  return new RefusedError(url, `the server refused the request (${status}); check the address`, status);
}

export function connectionFailure(url: string, error: unknown): NetworkError {
  // Node says why; browsers do not.
  const code = (error as { cause?: { code?: string } } | undefined)?.cause?.code;
  const cause = `the connection failed${code ? ` (${code})` : ""}; check the network, and that the server is running`;
  return new NetworkError(shownAddress(url), cause);
}

/** The page's or the worker's own address. Node has none, and none of the browser's rules. */
export function ownOrigin(): string | undefined {
  return (globalThis as { location?: { origin: string } }).location?.origin;
}

export function isCrossOrigin(url: string): boolean {
  return ownOrigin() !== undefined && new URL(url).origin !== ownOrigin();
}

export function corsFailure(url: string, location: string, othersWereReadable: boolean): InputError {
  const shown = shownAddress(url);
  if (location !== url) {
    return new CorsError(shown, `its storage at ${new URL(location).host} does not let this page read it (CORS)`);
  }
  if (othersWereReadable) {
    return new UnreadableMissError(
      shown,
      "probably not found: the server's answer lacks the CORS header that it sends with files",
    );
  }
  const cure = `have the server send "Access-Control-Allow-Origin: ${ownOrigin()}", or run \`rigscope PATH\` where the data is`;
  // S3 sends no CORS header when it turns a request away to another region.
  const cause =
    isS3(url) && !isPresigned(url)
      ? `the bucket is in another region, or does not let this page read it (CORS). First ${regionAdvice()}; then ${cure}`
      : `the server does not let this page read it (CORS). Check the address, then ${cure}`;
  return new CorsError(shown, cause);
}

export function refuseMixedContent(url: string): void {
  const { protocol, hostname } = new URL(url);
  const isLoopback = /^((.*\.)?localhost|127(\.\d+){3}|\[::1\])$/.test(hostname);
  if (protocol !== "http:" || isLoopback || !ownOrigin()?.startsWith("https:")) return;
  throw new InputError(
    shownAddress(url),
    "a page on https may not read from http (mixed content); use an https address, or run `rigscope PATH` where the data is",
  );
}
