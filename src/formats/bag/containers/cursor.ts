import { viewOf } from "../../../io/bytes";

const utf8 = new TextDecoder();

export class Overrun extends Error {
  constructor() {
    super("it ends too early");
  }
}

/** Reads numbers and counted runs of bytes in turn, and never past the end. */
export class Cursor {
  readonly view: DataView;

  constructor(
    readonly bytes: Uint8Array,
    public at = 0,
    readonly little = true,
  ) {
    this.view = viewOf(bytes);
  }

  get left(): number {
    return this.bytes.length - this.at;
  }

  /** Returns where the skipped bytes begin. */
  skip(length: number): number {
    if (!(length <= this.left)) throw new Overrun();
    this.at += length;
    return this.at - length;
  }

  u8(): number {
    return this.bytes[this.skip(1)];
  }

  u16(): number {
    return this.view.getUint16(this.skip(2), this.little);
  }

  u32(): number {
    return this.view.getUint32(this.skip(4), this.little);
  }

  u64(): bigint {
    return this.view.getBigUint64(this.skip(8), this.little);
  }

  take(length: number): Uint8Array {
    return this.bytes.subarray(this.skip(length), this.at);
  }

  text(length = this.u32()): string {
    return utf8.decode(this.take(length));
  }
}
