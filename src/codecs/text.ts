import { naming } from "../io/errors";
import { type FileRef, readFile } from "../io/file";
import { refuseImpostor } from "../io/impostors";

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

/** Text with `\n` line ends and no byte-order mark, whatever it was saved as. */
export function decodeText(bytes: Uint8Array): string {
  if (bytes.length > 0) refuseImpostor(bytes);
  const text = new TextDecoder(detectEncoding(bytes)).decode(bytes);
  return text.includes("\r") ? text.replace(/\r\n?/g, "\n") : text;
}

/** Reads a text file and parses it; any error names the file. An empty file gives empty text. */
export function readText<T>(file: FileRef, parse: (text: string) => T, signal?: AbortSignal): Promise<T> {
  return naming(file.path, async () => parse(decodeText(await readFile(file, signal))));
}

const STRING_OR_SLIP = /"(?:[^"\\]|\\.)*"|-?\bInfinity\b|\bNaN\b|,(?=\s*[\]}])/g;

/** JSON, forgiving trailing commas and the bare NaN and Infinity that Python writes (they become null). */
export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    if (text.trim() === "") throw new Error("the file is empty");
    try {
      return JSON.parse(
        text.replace(STRING_OR_SLIP, (match) => (match[0] === '"' ? match : match === "," ? "" : "null")),
      );
    } catch {
      throw new Error(`it is not valid JSON, or is cut short (${(error as Error).message})`);
    }
  }
}
