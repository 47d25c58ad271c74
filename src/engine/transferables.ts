/** The buffers and bitmaps inside a result: what is transferred between threads, and what counts against a budget. */
export function transferablesOf(
  value: unknown,
  parts = new Set<ArrayBuffer | ImageBitmap>(),
): Set<ArrayBuffer | ImageBitmap> {
  if (ArrayBuffer.isView(value)) parts.add(value.buffer as ArrayBuffer);
  else if (typeof ImageBitmap !== "undefined" && value instanceof ImageBitmap) parts.add(value);
  else if (typeof value === "object" && value !== null)
    for (const part of Object.values(value)) transferablesOf(part, parts);
  return parts;
}

export function buffersOf(value: unknown): ArrayBuffer[] {
  return [...transferablesOf(value)].filter((part) => part instanceof ArrayBuffer);
}

export function bytesOf(value: unknown): number {
  let bytes = 2048;
  for (const part of transferablesOf(value))
    bytes += part instanceof ArrayBuffer ? part.byteLength : part.width * part.height * 4;
  return bytes;
}

/** Frees bitmaps now; the collector would get to them much later. */
export function closeBitmaps(value: unknown): void {
  for (const part of transferablesOf(value)) if (!(part instanceof ArrayBuffer)) part.close();
}
