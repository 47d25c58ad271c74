import { decodeTextCloud } from "../../codecs/clouds/textCloud";
import { CR, LF } from "../../codecs/text/numberLines";
import { detectEncoding, utf8Bytes } from "../../codecs/text/text";
import type { DecodedCloud } from "../../data/points";
import { joinBytes } from "../../io/bytes";
import { naming } from "../../io/errors";
import { type FileRef, readRange } from "../../io/file";

const PIECES = 8;
const PIECE_BYTES = 1 << 17;
/** Up to this size a sample saves little. */
export const WHOLE_TEXT_BYTES = 4 * PIECES * PIECE_BYTES;

const endsLine = (byte: number): boolean => byte === LF || byte === CR;

/**
 * Rows from the start of a large table and from even steps through it: enough to tell what its columns hold. Its bad
 * rows are reported when the frame itself is decoded.
 */
export function sampleTextCloud(file: FileRef, fileBytes: number, signal?: AbortSignal): Promise<DecodedCloud> {
  // Even, so that no piece begins inside a UTF-16 character.
  const stride = 2 * Math.floor(fileBytes / PIECES / 2);
  return naming(file.path, async () => {
    const [head, ...others] = await Promise.all(
      Array.from({ length: PIECES }, (_, piece) => readRange(file, piece * stride, PIECE_BYTES, signal)),
    );
    const encoding = detectEncoding(head);
    const later = others.map((bytes) => {
      const text = encoding === "utf-8" ? bytes : new TextEncoder().encode(new TextDecoder(encoding).decode(bytes));
      return text.subarray(text.findIndex(endsLine) + 1);
    });
    const lines = [utf8Bytes(head), ...later].map((text) => text.subarray(0, text.findLastIndex(endsLine) + 1));
    // Without a line end it is no table, and the start as it is shows why.
    return { ...decodeTextCloud(lines[0].length > 0 ? joinBytes(lines) : head), warnings: undefined };
  });
}
