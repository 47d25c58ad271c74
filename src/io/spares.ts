// Memory that is new to a process costs a page fault for every 4 KB, which can take longer than the work done on it.
// So the large arrays that each frame needs are handed back, and used again for the next.

/** Smaller arrays come from memory that the allocator has used before. */
const LEAST_BYTES = 32 << 10;
const KEPT_BYTES = 24 << 20;

interface ArrayType<T> {
  BYTES_PER_ELEMENT: number;
  new (buffer: ArrayBuffer, byteOffset: number, length: number): T;
}

type Part = ArrayBufferView | ArrayBuffer | undefined;

/** A pool of buffers. */
export class Spares {
  /** The oldest first. */
  private readonly kept: ArrayBuffer[] = [];
  private keptBytes = 0;
  private readonly issued = new WeakSet<ArrayBufferLike>();

  /** An array whose elements must all be written: it may hold an earlier frame's. Its buffer may be longer than it. */
  array<T extends ArrayBufferView>(Type: ArrayType<T>, length: number): T {
    const bytes = length * Type.BYTES_PER_ELEMENT;
    if (!(bytes >= LEAST_BYTES && bytes <= KEPT_BYTES)) return ordinaryArray(Type, length);
    const buffer = this.take(bytes);
    this.issued.add(buffer);
    return new Type(buffer, 0, length);
  }

  /** Takes in a buffer that nothing else refers to, such as one that another thread has sent back. */
  keep(buffer: ArrayBuffer): void {
    if (buffer.byteLength < LEAST_BYTES || buffer.byteLength > KEPT_BYTES) return;
    this.kept.push(buffer);
    this.keptBytes += buffer.byteLength;
    while (this.keptBytes > KEPT_BYTES) this.keptBytes -= this.kept.shift()?.byteLength ?? 0;
  }

  /**
   * Takes back the memory of arrays from this pool, and leaves any other array alone. They become empty, so one that
   * is used after all can never show another frame's values.
   */
  recycle(...parts: Part[]): void {
    const buffers = parts
      .map((part) => (ArrayBuffer.isView(part) ? part.buffer : part))
      .filter(
        (buffer): buffer is ArrayBuffer => buffer !== undefined && this.issued.delete(buffer) && buffer.byteLength > 0,
      );
    if (buffers.length > 0) for (const moved of structuredClone(buffers, { transfer: buffers })) this.keep(moved);
  }

  private take(bytes: number): ArrayBuffer {
    const { kept } = this;
    let best = -1;
    for (let at = 0; at < kept.length; at++) {
      const size = kept[at].byteLength;
      if (size >= bytes && size <= 1.3 * bytes && (best < 0 || size <= kept[best].byteLength)) best = at;
    }
    if (best >= 0) {
      this.keptBytes -= kept[best].byteLength;
      return kept.splice(best, 1)[0];
    }
    // Rounded up, since the next frame may have a few more points.
    const unit = 2 ** (Math.floor(Math.log2(bytes)) - 4);
    return new ArrayBuffer(Math.ceil(bytes / unit) * unit);
  }
}

function ordinaryArray<T>(Type: ArrayType<T>, length: number): T {
  return new Type(new ArrayBuffer(length * Type.BYTES_PER_ELEMENT), 0, length);
}

let ofThread: Spares | undefined;

/**
 * Gives this thread's decoders a pool. It is for an entry point that hands no decoded array to other people's code:
 * the workers and the command line. Anywhere else, all arrays are ordinary ones.
 */
export function reuseBuffers(): void {
  ofThread ??= new Spares();
}

/** `Spares.array` from the thread's pool. */
export function spareArray<T extends ArrayBufferView>(Type: ArrayType<T>, length: number): T {
  return ofThread ? ofThread.array(Type, length) : ordinaryArray(Type, length);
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

export function keepBuffer(buffer: ArrayBuffer): void {
  ofThread?.keep(buffer);
}

export function recycle(...parts: Part[]): void {
  ofThread?.recycle(...parts);
}
