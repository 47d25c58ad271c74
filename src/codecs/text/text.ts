import { naming } from "../../io/errors";
import { refuseFailedDownload } from "../../io/failedDownloads";
import { type FileRef, readFile } from "../../io/file";

/** The encoding that a byte-order mark or the zero bytes of UTF-16 give away. */
export function detectEncoding(bytes: Uint8Array): "utf-8" | "utf-16le" | "utf-16be" {
  if ((bytes[0] === 0xff && bytes[1] === 0xfe) || (bytes[0] > 0 && bytes[1] === 0 && bytes[3] === 0)) return "utf-16le";
  if ((bytes[0] === 0xfe && bytes[1] === 0xff) || (bytes[0] === 0 && bytes[1] > 0 && bytes[2] === 0)) return "utf-16be";
  return "utf-8";
}

/** For parsers that work on bytes: UTF-16 becomes UTF-8 and a byte-order mark is dropped. Anything else is kept. */
export function utf8Bytes(bytes: Uint8Array): Uint8Array {
  const encoding = detectEncoding(bytes);
  if (encoding !== "utf-8") return new TextEncoder().encode(new TextDecoder(encoding).decode(bytes));
  return bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf ? bytes.subarray(3) : bytes;
}

/** The longest string that every JavaScript engine can hold. */
const LONGEST_TEXT = 2 ** 29 - 24;

/** What is saved under a text file's name by mistake, by its first bytes. */
const NOT_TEXT: [number[], string][] = [
  [[0x50, 0x4b, 3, 4], "it is a ZIP archive or a spreadsheet, not text; unpack it, or save it as CSV"],
  [[0xd0, 0xcf, 0x11, 0xe0], "it is an Office document, not text; save it as CSV"],
  [[0x1f, 0x8b, 8], "it is compressed with gzip; unpack it first"],
  [[0xff, 0xfe, 0, 0], "it is in UTF-32; save it as UTF-8"],
  [[0, 0, 0xfe, 0xff], "it is in UTF-32; save it as UTF-8"],
];

export function refuseNonText(bytes: Uint8Array): void {
  const cause = NOT_TEXT.find(([magic]) => magic.every((byte, at) => bytes[at] === byte))?.[1];
  if (cause) throw new Error(cause);
}

function decodeUnmarked(bytes: Uint8Array): string {
  try {
    // As a stream, so that the start of a file may end inside a character.
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes, { stream: true });
  } catch {
    // What Excel and Notepad write in the West. Numbers read the same in any code page.
    return new TextDecoder("windows-1252").decode(bytes);
  }
}

/** U+2212 as the sign of a number or of its exponent, and not inside a name. */
const LONG_MINUS = /\u2212(?<=(?:^|[\s,;:=[(>"]|\d[eE])\u2212)(?=[.,]?\d)/g;

/** Text with `\n` line ends and no byte-order mark, whatever it was saved as. */
export function decodeText(bytes: Uint8Array): string {
  if (bytes.length > 0) refuseFailedDownload(bytes);
  refuseNonText(bytes);
  if (bytes.length > LONGEST_TEXT) throw new Error("it is too large to read as text (the limit is 512 MB)");
  const encoding = detectEncoding(bytes);
  const decoded = encoding === "utf-8" ? decodeUnmarked(bytes) : new TextDecoder(encoding).decode(bytes);
  // Files joined with `cat` keep their marks in the middle, and DOS tools end a file with Ctrl-Z.
  const text = decoded.replaceAll("\ufeff", "").replaceAll("\x1a", "").replace(LONG_MINUS, "-");
  if (text.startsWith("\0\0\0\0")) throw new Error("it begins with zero bytes, as a download that never finished does");
  return text.includes("\r") ? text.replace(/\r\r?\n|\r/g, "\n") : text;
}

/** Reads a text file and parses it; any error names the file. An empty file gives empty text. */
export function readText<T>(file: FileRef, parse: (text: string) => T, signal?: AbortSignal): Promise<T> {
  return naming(file.path, async () => parse(decodeText(await readFile(file, signal))));
}

/** Closing marks are optional so that a cut-off string or comment is passed once, and not again from each quote. */
const STRING_OR_SLIP = /"[^"\\]*(?:\\.[^"\\]*)*"?|\/\/.*|\/\*[\s\S]*?(?:\*\/|$)|-?\b(?:Infinity|NaN)\b|\u2212/g;
const STRING_OR_TRAILING_COMMA = /("[^"\\]*(?:\\.[^"\\]*)*"?)|,(?=\s*[\]}])/g;

function mended(match: string): string {
  if (match === "\u2212") return "-";
  return match[0] === '"' ? match : match[0] === "/" ? " " : "null";
}

function withoutSlips(text: string): string {
  return text.replace(STRING_OR_SLIP, mended).replace(STRING_OR_TRAILING_COMMA, "$1");
}

/** JSON, forgiving trailing commas, comments, and the bare NaN and Infinity that Python writes (they become null). */
export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    if (text.trim() === "") throw new Error("the file is empty");
    try {
      return JSON.parse(withoutSlips(text));
    } catch {
      const cause = (error as Error).message.replace(/\s+/g, " ");
      throw new Error(`it is not valid JSON, or is cut short (${cause})`);
    }
  }
}
