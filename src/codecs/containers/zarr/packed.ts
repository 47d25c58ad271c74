import { Decoder, setSizeLimits } from "cbor-x/decode-no-eval";
import xz from "xz-decompress";
import { joinBytes } from "../../../io/bytes";
import { checkLimit } from "../../../io/limits";

/** `int64AsNumber` is missing from the library's types. Without it, offsets past 4 GiB and Unix times are BigInts. */
const OPTIONS = { useRecords: false, mapsAsObjects: true, int64AsNumber: true };
const cbor = new Decoder(OPTIONS);

async function collect(stream: ReadableStream<Uint8Array>): Promise<Uint8Array> {
  const reader = stream.getReader();
  const pieces: Uint8Array[] = [];
  let length = 0;
  for (let next = await reader.read(); !next.done; next = await reader.read()) {
    pieces.push(next.value);
    length += next.value.length;
    try {
      checkLimit("decompressedBytes", length);
    } catch (error) {
      // The xz decoder serves one stream at a time, and an abandoned one would block all others.
      await reader.cancel();
      throw error;
    }
  }
  return joinBytes(pieces);
}

/** Decompresses and decodes the CBOR documents in which NCore keeps indexes and metadata. */
export async function unpackCbor(packed: Uint8Array, compression: "xz" | "zlib"): Promise<unknown> {
  const source = new ReadableStream<Uint8Array<ArrayBuffer>>({
    start(controller): void {
      controller.enqueue(packed as Uint8Array<ArrayBuffer>);
      controller.close();
    },
  });
  const bytes = await collect(
    compression === "xz" ? new xz.XzReadableStream(source) : source.pipeThrough(new DecompressionStream("deflate")),
  );
  // No list can have more entries than there are bytes, whatever its header claims.
  setSizeLimits({ maxArraySize: bytes.length, maxMapSize: bytes.length, maxObjectSize: bytes.length });
  return cbor.decode(bytes);
}
