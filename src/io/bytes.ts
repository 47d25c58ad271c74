/** Joins pieces into a new array, cut off at `limit` bytes. */
export function joinBytes(pieces: Uint8Array[], limit = Number.POSITIVE_INFINITY): Uint8Array {
  const total = pieces.reduce((sum, piece) => sum + piece.length, 0);
  const bytes = new Uint8Array(Math.min(total, limit));
  let filled = 0;
  for (const piece of pieces) {
    const part = piece.subarray(0, bytes.length - filled);
    bytes.set(part, filled);
    filled += part.length;
  }
  return bytes;
}

export function describeSize(bytes: number): string {
  const [unit, scale] = bytes >= 1e9 ? ["GB", 1e9] : ["MB", 1e6];
  return `${Number((bytes / scale).toPrecision(3))} ${unit}`;
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}
