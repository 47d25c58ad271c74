import { Bits } from "./bits";
import { colourOf, type PacketInfo, twoDigits } from "./packet";

const SYNC_CODE = 0x498342;
const RGB = 7;
/** H.273's matrix for each of VP9's colour spaces. */
const MATRICES = [2, 5, 1, 6, 7, 9, 2, 0];

export function parseVp9(packet: Uint8Array): PacketInfo {
  const bits = new Bits(packet);
  if (bits.read(2) !== 2) throw new Error("its data is not a frame of VP9");
  const profile = bits.read(1) + 2 * bits.read(1);
  if (profile === 3) bits.skip(1);
  const repeatsFrame = bits.flag();
  if (repeatsFrame) return {};
  const [isKey, isShown] = [!bits.flag(), bits.flag()];
  // A superframe packs hidden frames with one that is shown.
  const isHidden = !isShown && (packet[packet.length - 1] & 0xe0) !== 0xc0;
  if (!isKey) return { isHidden };
  bits.skip(1);
  if (bits.read(24) !== SYNC_CODE) throw new Error("its data is not a frame of VP9");
  const depth = profile < 2 ? 8 : bits.flag() ? 12 : 10;
  const space = bits.read(3);
  const colour = colourOf(MATRICES[space], space === RGB || bits.flag());
  if (profile % 2 === 1) bits.skip(space === RGB ? 1 : 3);
  // The stream does not state its level, and decoders do not go by it.
  const codecString = `vp09.${twoDigits(profile)}.41.${twoDigits(depth)}`;
  return { isHidden, format: { codecString, width: bits.read(16) + 1, height: bits.read(16) + 1, ...colour } };
}
