import { openItar } from "../../codecs/containers/itar";
import { blobFile } from "../../io/file";
import { readSample } from "../ncoreSample";
import { storedXz } from "../xz.mjs";

export const radar = readSample()["street.ncore4-radar_front.zarr.itar"];
export const open = (...parts: Uint8Array[]) => openItar(blobFile("a.itar", new Blob(parts as BlobPart[])));

export function ending(cbor: Uint8Array, indexStart: number) {
  const index = storedXz(cbor);
  const trailer = Buffer.alloc(512);
  trailer.write("itar\x01");
  trailer.writeBigUInt64LE(BigInt(indexStart), 8);
  trailer.writeUInt32LE(index.length, 16);
  return Buffer.concat([index, trailer]);
}
