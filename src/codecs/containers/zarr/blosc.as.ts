// AssemblyScript, compiled to WebAssembly by the build. Arguments are addresses in its memory.
// Everything moves sixteen bytes at a time, so each buffer needs `SLACK_BYTES` of blosc.ts after its end.

/**
 * Unpacks the LZ4 block in `[from, stop)` to `[out, end)`, and returns where its output ends, or -1 if it is corrupt.
 * Matches may reach back as far as `history`.
 */
export function decodeLz4(from: usize, stop: usize, history: usize, out: usize, end: usize): isize {
  let read = from;
  let written = out;
  while (read < stop) {
    const token: usize = load<u8>(read++);
    let literals = token >> 4;
    for (let more = literals === 15; more && read < stop; more = load<u8>(read++) === 255) literals += load<u8>(read);
    if (literals > stop - read || literals > end - written) return -1;
    for (let at: usize = 0; at < literals; at += 16) v128.store(written + at, v128.load(read + at));
    read += literals;
    written += literals;
    if (read + 2 > stop) break;

    const back: usize = load<u16>(read);
    read += 2;
    let length = (token & 15) + 4;
    for (let more = length === 19; more && read < stop; more = load<u8>(read++) === 255) length += load<u8>(read);
    if (back === 0 || back > written - history || length > end - written) return -1;
    // A match may overlap itself. Once its pattern is sixteen bytes long, whole repeats of it can be copied.
    const period = back < 16 ? back * (15 / back + 1) : back;
    let at: usize = 0;
    for (const single = min(length, period - back); at < single; at++)
      store<u8>(written + at, load<u8>(written + at - back));
    for (; at < length; at += 16) v128.store(written + at, v128.load(written + at - period));
    written += length;
  }
  return read === stop ? isize(written) : -1;
}

/** Interleaves the bytes of two halves. Doing so n times turns 2^n rows into columns. */
function riffle(from: usize, to: usize, half: usize): void {
  for (let at: usize = 0; at < half; at += 16) {
    const a = v128.load(from + at);
    const b = v128.load(from + half + at);
    v128.store(to + 2 * at, v128.shuffle<u8>(a, b, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23));
    v128.store(to + 2 * at + 16, v128.shuffle<u8>(a, b, 8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31));
  }
}

/** Undoes the byte shuffle: every element's first byte, then every second. Returns the buffer that has the result. */
export function unshuffleBytes(block: usize, spare: usize, count: usize, size: usize): usize {
  if (size & (size - 1)) {
    for (let at: usize = 0; at < count * size; at++)
      store<u8>(spare + at, load<u8>(block + (at % size) * count + at / size));
    return spare;
  }
  let from = block;
  for (let rows = size; rows > 1; rows >>= 1) {
    riffle(from, block + spare - from, (count * size) >> 1);
    from = block + spare - from;
  }
  return from;
}

/** Swaps the high bits of one row with the low bits of another, in place. */
function swapCorners(first: usize, second: usize, length: usize, shift: i32, mask: u8): void {
  const low = v128.splat<u8>(mask);
  let at: usize = 0;
  for (; at + 16 <= length; at += 16) {
    const a = v128.load(first + at);
    const b = v128.load(second + at);
    const change = v128.and(v128.xor(v128.shr<u16>(a, shift), b), low);
    v128.store(first + at, v128.xor(a, v128.shl<u16>(change, shift)));
    v128.store(second + at, v128.xor(b, change));
  }
  for (; at < length; at++) {
    const change = ((load<u8>(first + at) >> u8(shift)) ^ load<u8>(second + at)) & mask;
    store<u8>(first + at, load<u8>(first + at) ^ (change << u8(shift)));
    store<u8>(second + at, load<u8>(second + at) ^ change);
  }
}

/** Undoes the bit shuffle: a row of `count` bits, a multiple of 8, for each bit of an element. Returns as above. */
export function unshuffleBits(block: usize, spare: usize, count: usize, size: usize): usize {
  const row = count >> 3;
  const total = count * size;
  // Each column of eight rows is an 8x8 matrix of bits, transposed by swapping ever smaller corners.
  for (let at = block; at < block + total; at += 8 * row) swapCorners(at, at + 4 * row, 4 * row, 4, 0x0f);
  for (let at = block; at < block + total; at += 4 * row) swapCorners(at, at + 2 * row, 2 * row, 2, 0x33);
  for (let at = block; at < block + total; at += 2 * row) swapCorners(at, at + row, row, 1, 0x55);
  for (let at: usize = 0; at < total; at += count) riffle(block + at, spare + at, count >> 1);
  for (let at: usize = 0; at < total; at += count) riffle(spare + at, block + at, count >> 1);
  for (let at: usize = 0; at < total; at += count) riffle(block + at, spare + at, count >> 1);
  return unshuffleBytes(spare, block, count, size);
}
