const SINES = Int32Array.from({ length: 64 }, (_, step) => Math.floor(Math.abs(Math.sin(step + 1)) * 2 ** 32));
const SHIFTS = Int32Array.of(7, 12, 17, 22, 5, 9, 14, 20, 4, 11, 16, 23, 6, 10, 15, 21);
const BLOCK = 64;

/** MD5 (RFC 1321) over a stream. Web Crypto has neither MD5 nor streaming, and manifests list files of gigabytes. */
export class Md5 {
  private readonly state = Int32Array.of(0x67452301, 0xefcdab89, 0x98badcfe, 0x10325476);
  private readonly pending = new Uint8Array(BLOCK);
  private length = 0;

  update(bytes: Uint8Array): void {
    const held = this.length % BLOCK;
    const filling = held === 0 ? 0 : Math.min(BLOCK - held, bytes.length);
    this.length += bytes.length;
    this.pending.set(bytes.subarray(0, filling), held);
    if (held + filling === BLOCK) this.absorb(this.pending);
    const end = bytes.length - ((bytes.length - filling) % BLOCK);
    this.absorb(bytes.subarray(filling, end));
    this.pending.set(bytes.subarray(end));
  }

  /** Ends the stream, and gives the digest in lower-case hexadecimal. */
  finish(): string {
    const padding = new Uint8Array(((2 * BLOCK - 9 - (this.length % BLOCK)) % BLOCK) + 9);
    padding[0] = 0x80;
    new DataView(padding.buffer).setBigUint64(padding.length - 8, BigInt(this.length) * 8n, true);
    this.update(padding);
    const bytes = [...this.state].flatMap((word) => [0, 8, 16, 24].map((shift) => (word >>> shift) & 255));
    return bytes.map((byte) => byte.toString(16).padStart(2, "0")).join("");
  }

  private absorb(blocks: Uint8Array): void {
    const { state } = this;
    const view = new DataView(blocks.buffer, blocks.byteOffset, blocks.length);
    for (let at = 0; at < blocks.length; at += BLOCK) {
      let a = state[0];
      let b = state[1];
      let c = state[2];
      let d = state[3];
      for (let step = 0; step < 64; step++) {
        const round = step >> 4;
        const mixed =
          round === 0 ? (b & c) | (~b & d) : round === 1 ? (d & b) | (~d & c) : round === 2 ? b ^ c ^ d : c ^ (b | ~d);
        const word = (round === 0 ? step : round === 1 ? 5 * step + 1 : round === 2 ? 3 * step + 5 : 7 * step) & 15;
        const sum = (a + mixed + SINES[step] + view.getInt32(at + 4 * word, true)) | 0;
        const shift = SHIFTS[round * 4 + (step & 3)];
        a = d;
        d = c;
        c = b;
        b = (b + ((sum << shift) | (sum >>> (32 - shift)))) | 0;
      }
      state[0] += a;
      state[1] += b;
      state[2] += c;
      state[3] += d;
    }
  }
}
