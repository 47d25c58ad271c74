// What H.264 and H.265 share. Their packets are series of NAL units, with start codes (Annex B) or with lengths (MP4).

import { joinBytes } from "../../../io/bytes";
import { Bits } from "./bits";
import { colourOf, type VideoColour } from "./packet";

const START_CODE = Uint8Array.of(0, 0, 0, 1);
const EXTENDED_ASPECT = 255;
/** More than the fields of a slice's header that are read here can take. */
export const SLICE_HEADER_BYTES = 192;

/** The units of an Annex B packet. Each runs on to the packet's end until `whole` cuts it, which takes a search. */
export function* unitStarts(packet: Uint8Array): Generator<Uint8Array> {
  const first = packet.findIndex(Boolean);
  if (first < 2 || packet[first] !== 1) throw new Error("its data does not begin with a start code of Annex B");
  for (let at = first + 1; at < packet.length; at = nextStartCode(packet, at) + 3) yield packet.subarray(at);
}

function nextStartCode(bytes: Uint8Array, from: number): number {
  for (let at = bytes.indexOf(1, from + 2); at >= 0; at = bytes.indexOf(1, at + 1))
    if (bytes[at - 1] === 0 && bytes[at - 2] === 0) return at - 2;
  return bytes.length;
}

export function whole(start: Uint8Array): Uint8Array {
  let end = nextStartCode(start, 0);
  while (end > 1 && start[end - 1] === 0) end--;
  return start.subarray(0, end);
}

export function annexB(units: Iterable<Uint8Array>): Uint8Array {
  return joinBytes([...units].flatMap((unit) => [START_CODE, unit]));
}

/** Units that each follow their length: at most `count`, from `offset` on. */
export function unitsByLength(
  bytes: Uint8Array,
  lengthBytes: number,
  offset = 0,
  count = Number.POSITIVE_INFINITY,
): { units: Uint8Array[]; end: number } {
  const units: Uint8Array[] = [];
  let end = offset;
  while (end < bytes.length && units.length < count) {
    const start = end + lengthBytes;
    end = start + bytes.subarray(end, start).reduce((length, byte) => length * 256 + byte, 0);
    if (end > bytes.length || end === start) throw new Error("a frame of the video is damaged");
    units.push(bytes.subarray(start, end));
  }
  return { units, end };
}

/** A unit's fields, without the bytes that keep them from looking like a start code. */
export function bitsOf(unit: Uint8Array, headerBytes: number): Bits {
  const payload = unit.subarray(headerBytes);
  return new Bits(payload.filter((byte, at) => byte !== 3 || payload[at - 1] !== 0 || payload[at - 2] !== 0));
}

/** From the start of the video usability information. */
export function readColour(bits: Bits): VideoColour {
  if (bits.flag() && bits.read(8) === EXTENDED_ASPECT) bits.skip(32);
  if (bits.flag()) bits.skip(1);
  if (!bits.flag()) return {};
  bits.skip(3);
  const fullRange = bits.flag();
  return bits.flag() ? colourOf(bits.read(24) & 255, fullRange) : { fullRange };
}

/** The cropping window, whose edges count chroma samples. */
export function readCrop(bits: Bits, chromaFormat: number): [number, number] {
  if (!bits.flag()) return [0, 0];
  const [across, down] = [bits.unsigned() + bits.unsigned(), bits.unsigned() + bits.unsigned()];
  return [chromaFormat === 1 || chromaFormat === 2 ? 2 * across : across, chromaFormat === 1 ? 2 * down : down];
}

/** A picture order count of which only the low bits are stored: the one that is nearest to `previous`. */
export function unwrapOrder(low: number, bitCount: number, previous: number): number {
  const period = 2 ** bitCount;
  return low + period * Math.floor((previous - low) / period + 0.5);
}

/** The latest parameter set of each kind and id. */
export class ParameterSets {
  private readonly units = new Map<number, Uint8Array>();

  keep(unitType: number, id: number, unit: Uint8Array): void {
    this.units.set(unitType * 256 + id, new Uint8Array(unit));
  }

  /** Each kind follows the one that it refers to. */
  joined(): Uint8Array {
    return annexB([...this.units].sort(([a], [b]) => a - b).map(([, unit]) => unit));
  }
}
