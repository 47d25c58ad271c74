import { Bits } from "./bits";
import { colourOf, type PacketInfo, twoDigits, type VideoColour, type VideoFormat } from "./packet";

const [SEQUENCE_HEADER, FRAME_HEADER, FRAME] = [1, 3, 6];

function* unitsOf(packet: Uint8Array): Generator<[number, Bits]> {
  for (let at = 0; at < packet.length; ) {
    const header = packet[at];
    at += header & 4 ? 2 : 1;
    let length = header & 2 ? 0 : packet.length - at;
    for (let scale = 1, more = header & 2; more; scale *= 128) {
      length += (packet[at] & 127) * scale;
      more = packet[at++] & 128;
    }
    if (header & 128 || !(length >= 0 && at + length <= packet.length))
      throw new Error("its data is not a frame of AV1");
    yield [(header >> 3) & 15, new Bits(packet.subarray(at, at + length))];
    at += length;
  }
}

/** Gives the level and tier of the first, as a codec string has them. */
function readOperatingPoints(bits: Bits): string {
  let delayBits = 0;
  const hasTiming = bits.flag();
  if (hasTiming) {
    bits.skip(64);
    if (bits.flag()) bits.skipCodes(1);
    if (bits.flag()) {
      delayBits = bits.read(5) + 1;
      bits.skip(42);
    }
  }
  const hasDisplayDelay = bits.flag();
  const levels = Array.from({ length: bits.read(5) + 1 }, () => {
    bits.skip(12);
    const level = bits.read(5);
    const tier = level > 7 && bits.flag() ? "H" : "M";
    if (delayBits > 0 && bits.flag()) bits.skip(2 * delayBits + 1);
    if (hasDisplayDelay && bits.flag()) bits.skip(4);
    return twoDigits(level) + tier;
  });
  return levels[0];
}

function skipInterTools(bits: Bits): void {
  bits.skip(4);
  const hasOrderHint = bits.flag();
  if (hasOrderHint) bits.skip(2);
  const mayUseScreenTools = bits.flag() || bits.flag();
  if (mayUseScreenTools && !bits.flag()) bits.skip(1);
  if (hasOrderHint) bits.skip(3);
}

function readColour(bits: Bits, profile: number): VideoColour {
  const isGrey = profile !== 1 && bits.flag();
  const described = bits.flag() ? bits.read(24) : 0x020202;
  const isSrgb = !isGrey && described === 0x010d00;
  return colourOf(described & 255, isSrgb || bits.flag());
}

function readSequence(bits: Bits): { format: VideoFormat; isStill: boolean } {
  const profile = bits.read(3);
  bits.skip(1);
  const isStill = bits.flag();
  const level = isStill ? `${twoDigits(bits.read(5))}M` : readOperatingPoints(bits);
  const [widthBits, heightBits] = [bits.read(4) + 1, bits.read(4) + 1];
  const [width, height] = [bits.read(widthBits) + 1, bits.read(heightBits) + 1];
  if (!isStill && bits.flag()) bits.skip(7);
  bits.skip(3);
  if (!isStill) skipInterTools(bits);
  bits.skip(3);
  const depth = !bits.flag() ? 8 : profile === 2 && bits.flag() ? 12 : 10;
  const codecString = `av01.${profile}.${level}.${twoDigits(depth)}`;
  return { isStill, format: { codecString, width, height, ...readColour(bits, profile) } };
}

/** A packet is a temporal unit, which shows exactly one frame. */
export function parseAv1(packet: Uint8Array): PacketInfo | undefined {
  let sequence: ReturnType<typeof readSequence> | undefined;
  for (const [type, bits] of unitsOf(packet)) {
    if (type === SEQUENCE_HEADER) sequence = readSequence(bits);
    if (type !== FRAME && type !== FRAME_HEADER) continue;
    // A new frame, of the type "key", that is shown.
    return sequence && (sequence.isStill || bits.read(4) === 1) ? { format: sequence.format } : {};
  }
  return undefined;
}
