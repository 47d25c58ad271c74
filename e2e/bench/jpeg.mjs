// Cameras halve their colour resolution (4:2:0), which jpeg-js cannot write and which changes what decoding costs.
import jpeg from "jpeg-js";

const ZIGZAG = Array.from({ length: 64 }, (_, at) => at).sort((a, b) => {
  const diagonal = (at) => (at >> 3) + (at & 7);
  return diagonal(a) - diagonal(b) || (diagonal(a) % 2 ? a - b : b - a);
});

const COSINES = Float32Array.from({ length: 64 }, (_, at) => {
  const frequency = at >> 3;
  return Math.cos(((2 * (at & 7) + 1) * frequency * Math.PI) / 16) * (frequency ? 0.5 : Math.SQRT1_2 / 2);
});

/** The standard tables and the header that states them, from a tiny image that jpeg-js encodes. */
function headerFor(width, height, quality) {
  const { data } = jpeg.encode({ width: 8, height: 8, data: Buffer.alloc(256) }, quality);
  const steps = [];
  const codes = {};
  for (let at = 2; ; ) {
    const marker = data[at + 1];
    const end = at + 2 + data.readUInt16BE(at + 2);
    if (marker === 0xda) return { header: data.subarray(0, end), steps, codes };
    if (marker === 0xc0) data.set([height >> 8, height & 255, width >> 8, width & 255, 3, 1, 0x22], at + 5);
    for (at += 4; marker === 0xdb && at < end; at += 65) steps[data[at]] = data.subarray(at + 1, at + 65);
    while (marker === 0xc4 && at < end) {
      const table = [];
      let symbol = at + 17;
      for (let length = 1, code = 0; length <= 16; length++, code <<= 1) {
        for (let count = 0; count < data[at + length]; count++) table[data[symbol++]] = (code++ << 5) | length;
      }
      codes[data[at]] = table;
      at = symbol;
    }
    at = end;
  }
}

/** One pass of the 8x8 cosine transform, which also transposes. */
function transformRows(from, first, stride, out) {
  for (let row = 0; row < 8; row++) {
    for (let frequency = 0; frequency < 8; frequency++) {
      let sum = 0;
      for (let x = 0; x < 8; x++) sum += from[first + row * stride + x] * COSINES[frequency * 8 + x];
      out[frequency * 8 + row] = sum;
    }
  }
}

/** `planes` are Y, Cb and Cr about zero, padded to a multiple of 16 pixels; the last two are at half the size. */
export function encodeJpeg(planes, width, height, quality) {
  const { header, steps, codes } = headerFor(width, height, quality);
  const out = Buffer.alloc(width * height * 3);
  let size = 0;
  let pending = 0;
  let pendingBits = 0;
  const put = (bits, count) => {
    pending = (pending << count) | bits;
    for (pendingBits += count; pendingBits >= 8; pendingBits -= 8) {
      out[size] = pending >> (pendingBits - 8);
      size += out[size] === 255 ? 2 : 1;
    }
  };
  const putValue = (table, zeros, value) => {
    const bits = 32 - Math.clz32(Math.abs(value));
    const code = table[(zeros << 4) | bits];
    put(code >> 5, code & 31);
    put((value < 0 ? value - 1 : value) & ((1 << bits) - 1), bits);
  };
  const [half, block] = [new Float32Array(64), new Float32Array(64)];
  const lastMeans = [0, 0, 0];
  const putBlock = (plane, x, y) => {
    const kind = plane > 0 ? 1 : 0;
    const stride = (Math.ceil(width / 16) * 16) >> kind;
    transformRows(planes[plane], y * stride + x, stride, half);
    transformRows(half, 0, 8, block);
    const mean = Math.round(block[0] / steps[kind][0]);
    putValue(codes[kind], 0, mean - lastMeans[plane]);
    lastMeans[plane] = mean;
    let zeros = 0;
    for (let at = 1; at < 64; at++, zeros++) {
      const value = Math.round(block[ZIGZAG[at]] / steps[kind][at]);
      if (value === 0) continue;
      for (; zeros > 15; zeros -= 16) putValue(codes[16 + kind], 15, 0);
      putValue(codes[16 + kind], zeros, value);
      zeros = -1;
    }
    if (zeros > 0) putValue(codes[16 + kind], 0, 0);
  };
  for (let y = 0; y < height; y += 16) {
    for (let x = 0; x < width; x += 16) {
      for (let part = 0; part < 4; part++) putBlock(0, x + (part & 1) * 8, y + (part >> 1) * 8);
      putBlock(1, x / 2, y / 2);
      putBlock(2, x / 2, y / 2);
    }
  }
  put(127, 7);
  return Buffer.concat([header, out.subarray(0, size), Buffer.from([0xff, 0xd9])]);
}
