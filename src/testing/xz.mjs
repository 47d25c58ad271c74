import { spawnSync } from "node:child_process";

const CRC_TABLE = Uint32Array.from({ length: 256 }, (_, byte) => {
  let value = byte;
  for (let bit = 0; bit < 8; bit++) value = value & 1 ? 0xedb88320 ^ (value >>> 1) : value >>> 1;
  return value;
});

function uint32(value) {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32LE(value >>> 0);
  return bytes;
}

function crc32(bytes) {
  let crc = -1;
  for (const byte of bytes) crc = CRC_TABLE[(crc ^ byte) & 255] ^ (crc >>> 8);
  return uint32(~crc);
}

const varint = (value) => (value < 128 ? [value] : [(value & 127) | 128, ...varint(value >>> 7)]);
const padded = (bytes) => Buffer.concat([bytes, Buffer.alloc(-bytes.length & 3)]);
const withCrc = (bytes) => Buffer.concat([bytes, crc32(bytes)]);

/** A valid xz stream of one block, whose LZMA2 chunks hold the bytes as they are. */
export function storedXz(bytes) {
  const crc32Check = Buffer.from([0, 1]);
  const lzma2Header = withCrc(Buffer.from([2, 0, 0x21, 1, 8, 0, 0, 0]));
  const chunks = [];
  for (let at = 0; at < bytes.length; at += 65536) {
    const piece = bytes.subarray(at, at + 65536);
    chunks.push(Buffer.from([at === 0 ? 1 : 2, (piece.length - 1) >> 8, (piece.length - 1) & 255]), piece);
  }
  const block = Buffer.concat([lzma2Header, ...chunks, Buffer.from([0])]);
  const index = withCrc(padded(Buffer.from([0, 1, ...varint(block.length + 4), ...varint(bytes.length)])));
  const footer = Buffer.concat([uint32(index.length / 4 - 1), crc32Check]);
  const magic = Buffer.from("\xfd7zXZ\0", "latin1");
  const end = [crc32(footer), footer, Buffer.from("YZ")];
  return Buffer.concat([magic, withCrc(crc32Check), padded(block), crc32(bytes), index, ...end]);
}

/** Compressed by the `xz` command where there is one, so that decoding costs what it does in a real clip. */
export function xz(bytes) {
  const { status, stdout } = spawnSync("xz", ["-3", "--threads=1", "--stdout"], { input: bytes, maxBuffer: 1 << 30 });
  return status === 0 ? stdout : storedXz(bytes);
}
