/** Three bytes of input give at most 264 of output. */
const LARGEST_RATIO = 88;

/** Unpacks LZF data that must give exactly `length` bytes. */
export function inflateLzf(packed: Uint8Array, length: number): Uint8Array {
  const damaged = (): Error => new Error("its compressed data is damaged");
  if (length > packed.length * LARGEST_RATIO) throw damaged();
  const out = new Uint8Array(length);
  let written = 0;
  for (let at = 0; at < packed.length; ) {
    const control = packed[at++];
    if (control < 32) {
      const end = at + control + 1;
      if (end > packed.length || written + control >= length) throw damaged();
      while (at < end) out[written++] = packed[at++];
      continue;
    }
    const end = written + 2 + (control >> 5 === 7 ? 7 + packed[at++] : control >> 5);
    let from = written - ((control & 31) << 8) - packed[at++] - 1;
    if (at > packed.length || from < 0 || end > length) throw damaged();
    // Byte by byte, because a run may overlap its own output.
    while (written < end) out[written++] = out[from++];
  }
  if (written !== length) throw damaged();
  return out;
}
