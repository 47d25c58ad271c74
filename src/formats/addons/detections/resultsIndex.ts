import { type FileRef, fileSize, readChunks } from "../../../io/file";
import type { OpenContext } from "../../format";

/** Where each sample's list of boxes lies in a results file, by the sample's token. */
export type ResultsIndex = Map<string, [offset: number, length: number]>;

const [QUOTE, BACKSLASH, OPEN_LIST, CLOSE_LIST, OPEN_RECORD, CLOSE_RECORD] = new TextEncoder().encode('"\\[]{}');
const LONGEST_KEY = 256;

/** Follows the nesting of `{"results": {token: [...]}}` through pieces that may end anywhere. */
class Scanner {
  readonly index: ResultsIndex = new Map();
  depth = 0;
  private position = 0;
  private inString = false;
  private escaped = false;
  private inResults = false;
  /** The last string at the two outer levels. */
  private key = "";
  private listStart = 0;

  scan(bytes: Uint8Array): void {
    let { depth, inString } = this;
    let at = this.escaped ? 1 : 0;
    for (; at < bytes.length; at++) {
      const byte = bytes[at];
      if (inString) {
        if (byte === QUOTE) inString = false;
        else if (byte === BACKSLASH) at++;
        else if (depth <= 2 && this.key.length < LONGEST_KEY) this.key += String.fromCharCode(byte);
      } else if (byte === QUOTE) {
        inString = true;
        if (depth <= 2) this.key = "";
      } else if (byte === OPEN_RECORD || byte === OPEN_LIST) {
        if (++depth === 2) this.inResults = this.key === "results";
        else if (depth === 3) this.listStart = this.position + at;
      } else if ((byte === CLOSE_RECORD || byte === CLOSE_LIST) && --depth === 2 && this.inResults) {
        this.index.set(this.key, [this.listStart, this.position + at + 1 - this.listStart]);
      }
    }
    Object.assign(this, { depth, inString, escaped: at > bytes.length, position: this.position + bytes.length });
  }
}

/** One file may serve hundreds of scenes. */
const indexes = new WeakMap<FileRef, ResultsIndex>();

/** Reads the file once, in pieces, and keeps none of it. */
export async function indexResults(
  file: FileRef,
  { signal, progress }: Pick<OpenContext, "signal" | "progress">,
  chunkBytes?: number,
): Promise<ResultsIndex> {
  const known = indexes.get(file);
  if (known) return known;
  const scanner = new Scanner();
  const size = await fileSize(file, signal);
  let done = 0;
  for await (const chunk of readChunks(file, signal, chunkBytes)) {
    progress("Reading the detections", done / size);
    scanner.scan(chunk);
    done += chunk.length;
  }
  if (scanner.depth !== 0) throw new Error("the file is cut short or damaged");
  indexes.set(file, scanner.index);
  return scanner.index;
}
