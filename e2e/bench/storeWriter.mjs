import { createHash } from "node:crypto";
import { closeSync, openSync, writeFileSync } from "node:fs";
import { posix } from "node:path";
import { Encoder } from "cbor-x";
import { xz } from "../../src/testing/xz.mjs";

const BLOCK = 512;
const BLOSC = { blocksize: 0, clevel: 5, cname: "lz4", id: "blosc", shuffle: 2 };
const cbor = new Encoder({ useRecords: false, variableMapSize: true });

function tarHeader(key, size) {
  const header = Buffer.alloc(BLOCK);
  const cut = key.length > 100 ? key.indexOf("/", key.length - 100) : -1;
  header.write(key.slice(cut + 1), 0);
  header.write(key.slice(0, Math.max(0, cut)), 345);
  header.write(["0000644", "0000000", "0000000", size.toString(8).padStart(11, "0"), "00000000000"].join("\0"), 100);
  header.write("        0", 148);
  header.write("ustar\u000000", 257);
  const checksum = header.reduce((sum, byte) => sum + byte, 0);
  header.write(`${checksum.toString(8).padStart(6, "0")}\0`, 148);
  return header;
}

/** Writes one zarr v2 store as a `.zarr.itar`. With `shareBytes`, a payload that is given again is stored once. */
export class StoreWriter {
  #file;
  #size = 0;
  #md5 = createHash("md5");
  #index = { items: [], offset_datas: [], sizes: [] };
  #metadata = {};
  #offsets;

  constructor(path, attributes, shareBytes) {
    this.#file = openSync(path, "w");
    this.#offsets = shareBytes ? new Map() : undefined;
    this.#document(".zgroup", { zarr_format: 2 });
    this.#document(".zattrs", attributes);
  }

  group(path, attributes) {
    if (path === "." || this.#metadata[`${path}/.zgroup`]) return;
    this.group(posix.dirname(path));
    this.#document(`${path}/.zgroup`, { zarr_format: 2 });
    if (attributes) this.#document(`${path}/.zattrs`, attributes);
  }

  /** An array of one chunk, which is blosc-compressed already unless the array has no axes. */
  array(path, { dtype, shape, chunk }, attributes) {
    this.group(posix.dirname(path));
    const compressor = shape.length > 0 ? BLOSC : null;
    const layout = { chunks: shape, compressor, dtype, fill_value: compressor ? 0 : "", filters: null, order: "C" };
    this.#document(`${path}/.zarray`, { ...layout, shape, zarr_format: 2 });
    this.#member(`${path}/${shape.map(() => 0).join(".") || 0}`, chunk);
    if (attributes) this.#document(`${path}/.zattrs`, attributes);
  }

  /** Returns the file's MD5. */
  close() {
    this.#member(".zmetadata.cbor.xz", xz(cbor.encode({ zarr_consolidated_format: 1, metadata: this.#metadata })));
    this.#write(Buffer.alloc(2 * BLOCK));
    const index = xz(cbor.encode(this.#index));
    const trailer = Buffer.alloc(BLOCK);
    trailer.write("itar");
    trailer.writeUInt32LE(1, 4);
    trailer.writeBigUInt64LE(BigInt(this.#size), 8);
    trailer.writeUInt32LE(index.length, 16);
    this.#write(index, trailer);
    closeSync(this.#file);
    return this.#md5.digest("hex");
  }

  #document(key, content) {
    this.#metadata[key] = content;
    this.#member(key, JSON.stringify(content));
  }

  #member(key, payload) {
    const bytes = typeof payload === "string" ? Buffer.from(payload) : payload;
    let offset = this.#offsets?.get(payload);
    if (offset === undefined) {
      offset = this.#size + BLOCK;
      this.#write(tarHeader(key, bytes.length), bytes);
      this.#offsets?.set(payload, offset);
    }
    this.#index.items.push(key);
    this.#index.offset_datas.push(offset);
    this.#index.sizes.push(bytes.length);
  }

  /** Each part is padded to whole blocks. */
  #write(...parts) {
    const bytes = Buffer.concat(parts.flatMap((part) => [part, Buffer.alloc(-part.length & (BLOCK - 1))]));
    writeFileSync(this.#file, bytes);
    this.#md5.update(bytes);
    this.#size += bytes.length;
  }
}
