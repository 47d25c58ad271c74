/** Reads the fields of a header, the highest bit first. */
export class Bits {
  private at = 0;

  constructor(private readonly bytes: Uint8Array) {}

  flag(): boolean {
    if (this.at >= this.bytes.length * 8) throw new Error("a header of the video is cut short");
    const bit = (this.bytes[this.at >> 3] >> (7 - (this.at & 7))) & 1;
    this.at++;
    return bit === 1;
  }

  read(count: number): number {
    let value = 0;
    for (let bit = 0; bit < count; bit++) value = value * 2 + Number(this.flag());
    return value;
  }

  skip(count: number): void {
    this.at += count;
  }

  /** An unsigned Exp-Golomb code, ue(v) in the standards. */
  unsigned(most = 2 ** 32): number {
    let zeros = 0;
    while (!this.flag()) zeros++;
    const value = 2 ** zeros - 1 + this.read(zeros);
    if (!(value <= most)) throw new Error("a header of the video is damaged");
    return value;
  }

  /** se(v) in the standards. */
  signed(): number {
    const code = this.unsigned();
    return code % 2 === 1 ? (code + 1) / 2 : -code / 2;
  }

  /** Passes over Exp-Golomb codes, signed or not. */
  skipCodes(count: number): void {
    for (let code = 0; code < count; code++) this.unsigned();
  }
}
