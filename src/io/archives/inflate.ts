/** Browsers inflate a whole piece at once, and deflate expands at most a thousandfold. */
const PIECE = 64 << 10;

/** The data is not a valid stream, as opposed to not being readable. */
export class InflateError extends Error {}

/** Inflates as it is iterated, so that leaving the loop ends the work. */
export async function* inflate(
  packed: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
  format: CompressionFormat,
): AsyncGenerator<Uint8Array> {
  const { readable, writable } = new DecompressionStream(format);
  const writer = writable.getWriter();
  const reader = readable.getReader();
  const ignore = (): void => {};
  let readFailure: unknown;
  const feed = async (): Promise<void> => {
    for await (const chunk of packed) {
      for (let at = 0; at < chunk.length; at += PIECE) {
        const piece = chunk.subarray(at, at + PIECE) as Uint8Array<ArrayBuffer>;
        // A refused write shows on the reading side.
        if (await writer.write(piece).catch(() => true)) return;
      }
    }
    await writer.close().catch(ignore);
  };
  feed().catch((error) => {
    readFailure = error;
    writer.abort(error).catch(ignore);
  });
  try {
    for (;;) {
      const { value } = await reader.read().catch(() => {
        throw readFailure ?? new InflateError("the compressed data is damaged or cut short; download it again");
      });
      if (!value) return;
      yield value;
    }
  } finally {
    reader.cancel().catch(ignore);
  }
}
