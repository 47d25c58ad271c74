import type { Raster } from "../../data/arrays";
import { viewOf } from "../../io/bytes";
import { checkLimit } from "../../io/limits";

/** Wilson's run-length, variable-length coding of depth, after its width and height as ROS writes them. */
export function decodeRvl(bytes: Uint8Array): Raster {
  const damaged = (): Error => new Error("the RVL image is damaged or cut short");
  if (bytes.length < 8) throw damaged();
  const view = viewOf(bytes);
  const [width, height] = [view.getUint32(0, true), view.getUint32(4, true)];
  checkLimit("pixelsPerImage", width * height);
  let nibbles = 16;
  // Three bits at a time, the lowest first, from the top of little-endian words.
  const next = (): number => {
    for (let value = 0, shift = 0; shift < 30; shift += 3) {
      const at = (nibbles >> 3) * 4;
      if (at + 4 > bytes.length) break;
      const nibble = (view.getUint32(at, true) >>> (28 - 4 * (nibbles++ & 7))) & 15;
      value |= (nibble & 7) << shift;
      if (nibble < 8) return value;
    }
    throw damaged();
  };
  const values = new Uint16Array(width * height);
  for (let pixel = 0, depth = 0; pixel < values.length; ) {
    pixel += next();
    const end = pixel + next();
    if (end > values.length) throw damaged();
    for (; pixel < end; pixel++) {
      const change = next();
      depth += (change >> 1) ^ -(change & 1);
      values[pixel] = depth;
    }
  }
  return { width, height, channels: 1, values };
}
