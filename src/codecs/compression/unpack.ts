import { joinBytes } from "../../io/bytes";
import { checkLimit } from "../../io/limits";

export interface Packing {
  /** `zstd`, `lz4` (frames) or `bz2`. */
  compression: string;
  /** Unpacked, where a header states it. */
  size?: number;
  /** The data is known to end early, and its whole blocks are wanted. */
  cut?: boolean;
}

type Pieces = Generator<Uint8Array, ((whole: Uint8Array) => boolean) | undefined>;

async function piecesOf(packed: Uint8Array, { compression, size, cut }: Packing): Promise<Pieces> {
  if (compression === "lz4") return (await import("./lz4")).lz4Pieces(packed);
  if (compression === "bz2") return (await import("./bzip2")).bzip2Pieces(packed);
  if (compression !== "zstd") throw new Error(`its compression "${compression.slice(0, 20)}" is not read`);
  const { prepareZstd, zstdPieces } = await import("./zstd");
  await prepareZstd();
  return zstdPieces(packed, cut ? undefined : size);
}

/** Stops as soon as the data outgrows its stated size, or the limit. */
export async function unpack(packed: Uint8Array, packing: Packing): Promise<Uint8Array> {
  const { compression, size, cut } = packing;
  if (size !== undefined) checkLimit("decompressedBytes", size);
  const corrupt = (): Error => new Error(`its ${compression} data is corrupt`);
  const source = await piecesOf(packed, packing);
  const pieces: Uint8Array[] = [];
  const joined = (): Uint8Array => (pieces.length === 1 ? pieces[0] : joinBytes(pieces));
  try {
    for (let length = 0; ; ) {
      const step = source.next();
      if (step.done) {
        const whole = joined();
        if (length !== (size ?? length) || step.value?.(whole) === false) throw corrupt();
        return whole;
      }
      length += step.value.length;
      if (length > (size ?? length)) throw corrupt();
      checkLimit("decompressedBytes", length);
      pieces.push(step.value);
    }
  } catch (error) {
    if (cut) return joined();
    throw error;
  }
}
