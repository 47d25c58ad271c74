const LONGEST_CODE = 20;
const SYMBOLS_PER_SELECTOR = 50;

const CRC_TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte << 24;
  for (let bit = 0; bit < 8; bit++) crc = crc < 0 ? (crc << 1) ^ 0x04c11db7 : crc << 1;
  return crc;
});

function corrupt(): never {
  throw new Error("its bzip2 data is corrupt or cut short");
}

class Bits {
  private at = 0;
  private held = 0;
  private count = 0;

  constructor(private readonly bytes: Uint8Array) {}

  /** At most 24 bits, the highest first. */
  take(count: number): number {
    for (; this.count < count; this.count += 8) {
      if (this.at >= this.bytes.length) corrupt();
      this.held = (this.held << 8) | this.bytes[this.at++];
    }
    this.count -= count;
    return (this.held >>> this.count) & ((1 << count) - 1);
  }
}

/** A canonical Huffman code: how many codes each length has, and the symbols in the order of their codes. */
interface Code {
  counts: Int32Array;
  symbols: number[];
}

function readCode(bits: Bits, symbolCount: number): Code {
  const counts = new Int32Array(LONGEST_CODE + 1);
  const lengths: number[] = [];
  for (let length = bits.take(5); lengths.length < symbolCount; counts[length]++) {
    while (bits.take(1)) length += bits.take(1) ? -1 : 1;
    if (length < 1 || length > LONGEST_CODE) corrupt();
    lengths.push(length);
  }
  return { counts, symbols: [...lengths.keys()].sort((a, b) => lengths[a] - lengths[b]) };
}

function readSymbol(bits: Bits, { counts, symbols }: Code): number {
  for (let length = 1, rank = 0, skipped = 0; length <= LONGEST_CODE; length++) {
    rank = 2 * rank + bits.take(1);
    if (rank < counts[length]) return symbols[skipped + rank];
    rank -= counts[length];
    skipped += counts[length];
  }
  return corrupt();
}

function moveToFront(list: Uint8Array, place: number): number {
  const value = list[place];
  if (place > 24) list.copyWithin(1, 0, place);
  else for (let at = place; at > 0; at--) list[at] = list[at - 1];
  list[0] = value;
  return value;
}

/** Fills `column` with the last column of the block's sorted rotations, and returns its length. */
function readColumn(bits: Bits, column: Uint8Array): number {
  const used: number[] = [];
  for (let group = 0, groups = bits.take(16); group < 16; group++) {
    const members = groups & (0x8000 >> group) ? bits.take(16) : 0;
    for (let member = 0; member < 16; member++) if (members & (0x8000 >> member)) used.push(16 * group + member);
  }
  const order = Uint8Array.from({ length: bits.take(3) }, (_, at) => at);
  const selectors = Array.from({ length: bits.take(15) }, () => {
    let place = 0;
    while (bits.take(1)) place++;
    return place < order.length ? moveToFront(order, place) : corrupt();
  });
  const codes = Array.from(order, () => readCode(bits, used.length + 2));
  const recent = Uint8Array.from(used);
  for (let read = 0, length = 0, run = 0, weight = 1; ; read++) {
    const symbol = readSymbol(bits, codes[selectors[Math.floor(read / SYMBOLS_PER_SELECTOR)]] ?? corrupt());
    if (symbol < 2) {
      run += weight * (symbol + 1);
      weight *= 2;
      if (length + run > column.length) corrupt();
      continue;
    }
    for (weight = 1; run > 0; run--) column[length++] = recent[0];
    if (symbol > used.length) return length;
    if (length === column.length) corrupt();
    column[length++] = moveToFront(recent, symbol - 1);
  }
}

/** Undoes the Burrows-Wheeler transform, and then the runs: four equal bytes are followed by a count of more. */
function restore(column: Uint8Array, origin: number, expectedCrc: number): Uint8Array {
  if (origin >= column.length) corrupt();
  const starts = new Int32Array(257);
  for (const byte of column) starts[byte + 1]++;
  for (let byte = 1; byte < 256; byte++) starts[byte] += starts[byte - 1];
  const next = new Int32Array(column.length);
  for (let at = 0; at < column.length; at++) next[starts[column[at]]++] = at;
  let out = new Uint8Array(2 * column.length + 256);
  let [length, crc, last, equal] = [0, -1, -1, 0];
  for (let step = 0, at = next[origin]; step < column.length; step++, at = next[at]) {
    if (length + 256 > out.length) {
      const shorter = out;
      out = new Uint8Array(2 * shorter.length);
      out.set(shorter);
    }
    let copies = 1;
    if (equal === 4) [copies, equal] = [column[at], 0];
    else {
      equal = column[at] === last ? equal + 1 : 1;
      last = column[at];
    }
    for (; copies > 0; copies--) {
      out[length++] = last;
      crc = (crc << 8) ^ CRC_TABLE[(crc >>> 24) ^ last];
    }
  }
  return ~crc === expectedCrc ? out.subarray(0, length) : corrupt();
}

/** The blocks of a bzip2 stream, each unpacked and checked. */
export function* bzip2Pieces(packed: Uint8Array): Generator<Uint8Array> {
  const bits = new Bits(packed);
  const level = bits.take(24) === 0x425a68 ? bits.take(8) - 48 : 0;
  if (level < 1 || level > 9) corrupt();
  const column = new Uint8Array(100_000 * level);
  for (;;) {
    const mark = bits.take(24) * 2 ** 24 + bits.take(24);
    if (mark === 0x177245385090) return;
    const crc = (bits.take(16) << 16) | bits.take(16);
    if (mark !== 0x314159265359 || bits.take(1)) corrupt();
    const origin = bits.take(24);
    yield restore(column.subarray(0, readColumn(bits, column)), origin, crc);
  }
}
