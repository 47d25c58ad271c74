export interface TextHeader {
  /** Each line that is not blank, split into words. */
  lines: string[][];
  /** Counted with the blank ones, for messages about the lines that follow. */
  lineCount: number;
  /** What follows exactly one line end: the first byte of a binary body can itself look like white space. */
  body: Uint8Array;
}

const LONGEST_HEADER = 1 << 20;

/** The text header of a PCD or PLY file, through the line that begins with `lastWord`. Undefined without one. */
export function readTextHeader(bytes: Uint8Array, lastWord: string): TextHeader | undefined {
  const decoder = new TextDecoder();
  const limit = Math.min(bytes.length, LONGEST_HEADER);
  const lines: string[][] = [];
  let lineCount = 0;
  let endsInCrAlone = false;
  for (let start = 0, end = 0; start < limit; start = end) {
    while (end < limit && bytes[end] !== 10 && bytes[end] !== 13) end++;
    const words = decoder.decode(bytes.subarray(start, end)).match(/[^\s,;]+/g);
    const isLast = words?.[0].toLowerCase() === lastWord;
    const crlf: boolean = bytes[end] === 13 && bytes[end + 1] === 10 && !(isLast && endsInCrAlone);
    endsInCrAlone = bytes[end] === 13 && !crlf;
    end += crlf ? 2 : 1;
    lineCount++;
    if (words) lines.push(words);
    if (isLast) return { lines, lineCount, body: bytes.subarray(end) };
  }
  return undefined;
}
