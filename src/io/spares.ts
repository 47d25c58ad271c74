// Memory that is new to a process costs a page fault for every 4 KB, which can take longer than the work done on it.
// So the large arrays that each frame needs are handed back, and used again for the next.

/** Smaller arrays come from memory that the allocator has used before. */
const LEAST_BYTES = 32 << 10;
const KEPT_BYTES = 24 << 20;

interface ArrayType<T> {
  BYTES_PER_ELEMENT: number;
  new (buffer: ArrayBuffer, byteOffset: number, length: number): T;
}

/** The oldest first. */
const kept: ArrayBuffer[] = [];
let keptBytes = 0;
const issued = new WeakSet<ArrayBufferLike>();

function takeBuffer(bytes: number): ArrayBuffer {
  let best = -1;
  for (let at = 0; at < kept.length; at++) {
    const size = kept[at].byteLength;
    if (size >= bytes && size <= 1.3 * bytes && (best < 0 || size <= kept[best].byteLength)) best = at;
  }
  if (best >= 0) {
    keptBytes -= kept[best].byteLength;
    return kept.splice(best, 1)[0];
  }
  // Rounded up, since the next frame may have a few more points.
  const unit = 2 ** (Math.floor(Math.log2(bytes)) - 4);
  return new ArrayBuffer(Math.ceil(bytes / unit) * unit);
}

/** An array whose elements must all be written: it may hold an earlier frame's. Its buffer may be longer than it. */
export function spareArray<T extends ArrayBufferView>(Type: ArrayType<T>, length: number): T {
  const bytes = length * Type.BYTES_PER_ELEMENT;
  if (!(bytes >= LEAST_BYTES && bytes <= KEPT_BYTES)) return new Type(new ArrayBuffer(bytes), 0, length);
  const buffer = takeBuffer(bytes);
  issued.add(buffer);
  return new Type(buffer, 0, length);
}

/** A `spareArray` of the same element type. */
export function spareLike<T extends ArrayBufferView>(like: T, length: number): T {
  // Under Node, bytes may come as a Buffer, whose constructor is not to be called.
  return spareArray((like instanceof Uint8Array ? Uint8Array : like.constructor) as unknown as ArrayType<T>, length);
}

/** A `spareArray` with these elements. */
export function spareCopy<T extends ArrayBufferView & ArrayLike<number> & { set(values: T): void }>(values: T): T {
  const copy = spareLike(values, values.length);
  copy.set(values);
  return copy;
}

/** Takes in a buffer that nothing else refers to, such as one that another thread has sent back. */
export function keepBuffer(buffer: ArrayBuffer): void {
  if (buffer.byteLength < LEAST_BYTES || buffer.byteLength > KEPT_BYTES) return;
  kept.push(buffer);
  keptBytes += buffer.byteLength;
  while (keptBytes > KEPT_BYTES) keptBytes -= kept.shift()?.byteLength ?? 0;
}

/** For when a recording is closed: the next one's arrays have other sizes. */
export function forgetSpares(): void {
  kept.length = 0;
  keptBytes = 0;
}

/**
 * Hands back the memory of spare arrays, and leaves any other array alone. They become empty, so one that is used
 * after all can never show another frame's values.
 */
export function recycle(...parts: (ArrayBufferView | ArrayBuffer | undefined)[]): void {
  const buffers = parts
    .map((part) => (ArrayBuffer.isView(part) ? part.buffer : part))
    .filter((buffer): buffer is ArrayBuffer => buffer !== undefined && issued.delete(buffer) && buffer.byteLength > 0);
  if (buffers.length > 0) for (const moved of structuredClone(buffers, { transfer: buffers })) keepBuffer(moved);
}
