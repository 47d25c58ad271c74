/** Undoes blosc's byte shuffle: `from` holds every element's first byte, then every second byte, and so on. */
export function unshuffleBytes(from: Uint8Array, out: Uint8Array, count: number, size: number): void {
  for (let byte = 0; byte < size; byte++) {
    for (let element = 0; element < count; element++) out[element * size + byte] = from[byte * count + element];
  }
}

/** Undoes blosc's bit shuffle: `from` holds a row of `count` bits, a multiple of 8, for each bit of an element. */
export function unshuffleBits(from: Uint8Array, out: Uint8Array, count: number, size: number): void {
  const rowBytes = count >> 3;
  const view = new DataView(from.buffer, from.byteOffset, from.byteLength);
  const group = 8 * size;
  const put = (at: number, lanes: number): void => {
    out[at] = lanes;
    out[at + group] = lanes >> 8;
    out[at + 2 * group] = lanes >> 16;
    out[at + 3 * group] = lanes >> 24;
  };
  const putQuad = (s0: number, s1: number, s2: number, s3: number, at: number): void => {
    const b0 = ((s0 >> 2) ^ s2) & 0x33333333;
    const b1 = ((s1 >> 2) ^ s3) & 0x33333333;
    const t0 = s0 ^ (b0 << 2);
    const t1 = s1 ^ (b1 << 2);
    const t2 = s2 ^ b0;
    const t3 = s3 ^ b1;
    const c0 = ((t0 >> 1) ^ t1) & 0x55555555;
    const c1 = ((t2 >> 1) ^ t3) & 0x55555555;
    put(at, t0 ^ (c0 << 1));
    put(at + size, t1 ^ c0);
    put(at + 2 * size, t2 ^ (c1 << 1));
    put(at + 3 * size, t3 ^ c1);
  };
  for (let byte = 0; byte < size; byte++) {
    const first = byte * count;
    let column = 0;
    // Four 8x8 bit matrices side by side are transposed at once, by swapping ever smaller corners.
    for (; column + 4 <= rowBytes; column += 4) {
      const at = first + column;
      const r0 = view.getInt32(at, true);
      const r1 = view.getInt32(at + rowBytes, true);
      const r2 = view.getInt32(at + 2 * rowBytes, true);
      const r3 = view.getInt32(at + 3 * rowBytes, true);
      const r4 = view.getInt32(at + 4 * rowBytes, true);
      const r5 = view.getInt32(at + 5 * rowBytes, true);
      const r6 = view.getInt32(at + 6 * rowBytes, true);
      const r7 = view.getInt32(at + 7 * rowBytes, true);
      const a0 = ((r0 >> 4) ^ r4) & 0x0f0f0f0f;
      const a1 = ((r1 >> 4) ^ r5) & 0x0f0f0f0f;
      const a2 = ((r2 >> 4) ^ r6) & 0x0f0f0f0f;
      const a3 = ((r3 >> 4) ^ r7) & 0x0f0f0f0f;
      const target = column * group + byte;
      putQuad(r0 ^ (a0 << 4), r1 ^ (a1 << 4), r2 ^ (a2 << 4), r3 ^ (a3 << 4), target);
      putQuad(r4 ^ a0, r5 ^ a1, r6 ^ a2, r7 ^ a3, target + 4 * size);
    }
    for (let element = column * 8; element < count; element++) {
      let value = 0;
      for (let bit = 0; bit < 8; bit++)
        value |= ((from[first + bit * rowBytes + (element >> 3)] >> (element & 7)) & 1) << bit;
      out[element * size + byte] = value;
    }
  }
}
