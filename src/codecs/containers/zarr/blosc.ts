import { kernelsOf } from "../../../io/kernels";
import { spareArray, spareCopy } from "../../../io/spares";
import kernelBytes from "./blosc.as.ts?wasm";

const HEADER_BYTES = 16;
const BYTE_SHUFFLE = 1;
const UNCOMPRESSED = 2;
const BIT_SHUFFLE = 4;
const UNSPLIT = 16;
const LZ4 = 1;
const SLACK_BYTES = 64;

/** See blosc.as.ts. */
interface Kernels {
  memory: WebAssembly.Memory;
  decodeLz4(from: number, stop: number, history: number, out: number, end: number): number;
  unshuffleBytes(block: number, spare: number, count: number, size: number): number;
  unshuffleBits(block: number, spare: number, count: number, size: number): number;
}

const kernelsWith = kernelsOf<Kernels>(kernelBytes);

/**
 * Decodes a blosc chunk of LZ4 blocks, which is what NCore writes; undefined for any other compressor.
 * numcodecs is not used for these, because it ignores blosc's errors: for a corrupt chunk it returns whatever its
 * memory held before, such as the previous sweep.
 */
export function decodeBlosc(chunk: Uint8Array, expectedBytes: number): Uint8Array | undefined {
  const view = new DataView(chunk.buffer, chunk.byteOffset, chunk.byteLength);
  if (chunk.length < HEADER_BYTES || view.getUint32(12, true) > chunk.length) throw new Error("it is cut short");
  const [version, , flags, elementBytes] = chunk;
  const total = view.getUint32(4, true);
  const blockBytes = view.getUint32(8, true);
  if (total !== expectedBytes) throw new Error(`it claims ${total} bytes instead of ${expectedBytes}`);
  const corrupt = (): Error => new Error("its compressed data is corrupt");
  if (flags & UNCOMPRESSED) {
    if (chunk.length < HEADER_BYTES + total) throw corrupt();
    return spareCopy(chunk.subarray(HEADER_BYTES, HEADER_BYTES + total));
  }
  if (flags >> 5 !== LZ4 || version > 2) return undefined;
  // LZ4 cannot expand its input more than 255 times.
  if (elementBytes === 0 || blockBytes === 0 || total > 255 * chunk.length) throw corrupt();

  const offsetAt = (at: number): number => {
    if (at + 4 > chunk.length) throw corrupt();
    return view.getUint32(at, true);
  };
  const out = spareArray(Uint8Array, total);
  // The memory holds a block at 0, and as much again for its compressed parts and for unshuffling.
  const spare = Math.min(blockBytes, total) + SLACK_BYTES;
  const kernels = kernelsWith(2 * spare);
  const memory = new Uint8Array(kernels.memory.buffer);
  for (let start = 0, index = 0; start < total; start += blockBytes, index++) {
    const length = Math.min(blockBytes, total - start);
    const count = Math.floor(length / elementBytes);
    const split = !(flags & UNSPLIT) && length === blockBytes && elementBytes <= 16 && count >= 128;
    const partBytes = split ? count : length;
    if (length % partBytes !== 0) throw corrupt();
    for (let filled = 0, at = offsetAt(HEADER_BYTES + 4 * index); filled < length; filled += partBytes) {
      const packedBytes = offsetAt(at);
      const stop = at + 4 + packedBytes;
      if (stop > chunk.length || packedBytes > partBytes) throw corrupt();
      const plain = packedBytes === partBytes;
      memory.set(chunk.subarray(at + 4, stop), plain ? filled : spare);
      const end = filled + partBytes;
      if (!plain && kernels.decodeLz4(spare, spare + packedBytes, filled, filled, end) !== end) throw corrupt();
      at = stop;
    }
    // Blosc leaves a block unshuffled when its elements do not fill whole bytes of bits.
    const unshuffle =
      flags & BYTE_SHUFFLE ? kernels.unshuffleBytes : flags & BIT_SHUFFLE && count % 8 === 0 && kernels.unshuffleBits;
    const shuffled = unshuffle ? count * elementBytes : 0;
    out.set(memory.subarray(shuffled, length), start + shuffled);
    const result = unshuffle ? unshuffle(0, spare, count, elementBytes) : 0;
    out.set(memory.subarray(result, result + shuffled), start);
  }
  return out;
}
