import { refuseFailedDownload } from "../../io/failedDownloads";
import { type FileRef, readChunks } from "../../io/file";

/** A run of whole records from a JSON array: `{...}, {...}`. */
export interface Block {
  offset: number;
  bytes: Uint8Array;
}

const [QUOTE, BACKSLASH, OPEN_LIST, CLOSE_LIST, OPEN_RECORD, CLOSE_RECORD] = new TextEncoder().encode('"\\[]{}');
const LARGEST_RECORD_BYTES = 64 << 20;

/** Follows the nesting of JSON through pieces that may end anywhere. */
class Nesting {
  depth = 0;
  opened = false;
  private inString = false;
  private escaped = false;

  /** Where the piece's last whole record ends; -1 where none does. */
  scan(bytes: Uint8Array): number {
    let { depth, inString } = this;
    let lastEnd = -1;
    let at = this.escaped ? 1 : 0;
    for (; at < bytes.length; at++) {
      const byte = bytes[at];
      if (inString) {
        if (byte === QUOTE) inString = false;
        else if (byte === BACKSLASH) at++;
      } else if (byte === QUOTE) {
        inString = true;
      } else if (byte === OPEN_RECORD || byte === OPEN_LIST) {
        if (depth === 0 && byte !== OPEN_LIST) throw new Error("it should be a JSON list of records");
        if (depth++ === 0) this.opened = true;
      } else if ((byte === CLOSE_RECORD || byte === CLOSE_LIST) && --depth === 1) {
        lastEnd = at + 1;
      }
    }
    Object.assign(this, { depth, inString, escaped: at > bytes.length });
    return lastEnd;
  }
}

function joined(head: Uint8Array, tail: Uint8Array): Uint8Array {
  if (head.length === 0) return tail;
  const whole = new Uint8Array(head.length + tail.length);
  whole.set(head);
  whole.set(tail, head.length);
  return whole;
}

/** Cuts a UTF-8 JSON array between its records. A file that is cut short throws after its last whole record. */
export async function* jsonBlocks(file: FileRef, chunkBytes: number, signal?: AbortSignal): AsyncGenerator<Block> {
  const nesting = new Nesting();
  let unfinished: Uint8Array = new Uint8Array(0);
  let position = 0;
  for await (const chunk of readChunks(file, signal, chunkBytes)) {
    if (position === 0) refuseFailedDownload(chunk);
    const lastEnd = nesting.scan(chunk);
    if (lastEnd < 0) {
      unfinished = joined(unfinished, chunk);
      if (unfinished.length > LARGEST_RECORD_BYTES) throw new Error(`it is damaged before byte ${position}`);
    } else {
      const bytes = joined(unfinished, chunk.subarray(0, lastEnd));
      const start = Math.max(0, bytes.indexOf(OPEN_RECORD));
      yield { offset: position - unfinished.length + start, bytes: bytes.subarray(start) };
      unfinished = chunk.subarray(lastEnd);
    }
    position += chunk.length;
  }
  if (position === 0) throw new Error("the file is empty");
  if (!nesting.opened) throw new Error("it should be a JSON list of records");
  if (nesting.depth !== 0) throw new Error("the file is cut short or damaged; download it again");
}
