import type { Bits } from "./bits";
import {
  bitsOf,
  ParameterSets,
  readColour,
  readCrop,
  SLICE_HEADER_BYTES,
  unitStarts,
  unwrapOrder,
  whole,
} from "./nalUnits";
import { type PacketInfo, type PacketParser, twoDigits, type VideoFormat } from "./packet";

const [SLICE, IDR_SLICE, SEI, SPS, PPS] = [1, 5, 6, 7, 8];
const RECOVERY_POINT = 6;
const I_SLICE = 2;
const HIGH_PROFILES = [44, 83, 86, 100, 110, 118, 122, 128, 134, 135, 138, 139, 244];

export const isH264Delimiter = (unit: Uint8Array): boolean => (unit[0] & 31) === 9;

interface Sequence {
  id: number;
  format: VideoFormat;
  separatePlanes: boolean;
  frameNumberBits: number;
  /** Zero where slices state no order. */
  orderBits: number;
  allowsGaps: boolean;
  hasFields: boolean;
}

function skipScalingLists(bits: Bits, count: number): void {
  for (let list = 0; list < count; list++) {
    const length = !bits.flag() ? 0 : list < 6 ? 16 : 64;
    for (let at = 0, scale = 8; at < length && scale !== 0; at++) scale = (scale + bits.signed()) & 255;
  }
}

function readSequence(bits: Bits): Sequence {
  const profile = [bits.read(8), bits.read(8), bits.read(8)];
  const id = bits.unsigned(31);
  const isHigh = HIGH_PROFILES.includes(profile[0]);
  const chromaFormat = isHigh ? bits.unsigned(3) : 1;
  const separatePlanes = chromaFormat === 3 && bits.flag();
  if (isHigh) {
    bits.skipCodes(2);
    bits.skip(1);
    if (bits.flag()) skipScalingLists(bits, chromaFormat === 3 ? 12 : 8);
  }
  const frameNumberBits = bits.unsigned(12) + 4;
  const orderType = bits.unsigned(2);
  const orderBits = orderType === 0 ? bits.unsigned(12) + 4 : 0;
  if (orderType === 1) {
    bits.skip(1);
    bits.skipCodes(2);
    bits.skipCodes(bits.unsigned(255));
  }
  bits.skipCodes(1);
  const allowsGaps = bits.flag();
  const [columns, rows] = [bits.unsigned() + 1, bits.unsigned() + 1];
  const hasFields = !bits.flag();
  bits.skip(hasFields ? 2 : 1);
  const [across, down] = readCrop(bits, chromaFormat);
  const format = {
    codecString: `avc1.${profile.map((byte) => twoDigits(byte, 16)).join("")}`,
    width: 16 * columns - across,
    height: (16 * rows - down) * (hasFields ? 2 : 1),
    ...(bits.flag() && readColour(bits)),
  };
  return { id, format, separatePlanes, frameNumberBits, orderBits, allowsGaps, hasFields };
}

/** Whether a unit of SEI messages says that pictures are right from this one on, as in an open group of pictures. */
function promisesRecovery(unit: Uint8Array): boolean {
  const bits = bitsOf(unit, 1);
  const number = (): number => {
    let sum = 0;
    for (let byte = 255; byte === 255; sum += byte) byte = bits.read(8);
    return sum;
  };
  try {
    while (number() !== RECOVERY_POINT) bits.skip(8 * number());
    return number() > 0 && bits.unsigned() === 0;
  } catch {
    return false;
  }
}

export function h264Parser(): PacketParser {
  const sets = new ParameterSets();
  const sequences = new Map<number, Sequence>();
  /** The sequence that each picture parameter set refers to. */
  const sequenceIds = new Map<number, number>();
  let reference: { frameNumber: number; order: number } | undefined;

  function readSlice(unit: Uint8Array, recovers: boolean): PacketInfo {
    const isIdr = (unit[0] & 31) === IDR_SLICE;
    const bits = bitsOf(unit.subarray(0, SLICE_HEADER_BYTES), 1);
    if (bits.unsigned() > 0) return { isContinuation: true };
    const isIntra = bits.unsigned(9) % 5 === I_SLICE;
    const sequence = sequences.get(sequenceIds.get(bits.unsigned(255)) ?? -1);
    if (!sequence) return { followsLoss: true };
    const { format, frameNumberBits, orderBits, allowsGaps } = sequence;
    if (sequence.separatePlanes) bits.skip(2);
    const frameNumber = bits.read(frameNumberBits);
    if (sequence.hasFields && bits.flag()) bits.skip(1);
    if (isIdr) {
      bits.skipCodes(1);
      reference = undefined;
    }
    const order = orderBits > 0 ? unwrapOrder(bits.read(orderBits), orderBits, reference?.order ?? 0) : undefined;
    // The number goes up by one after each frame that others may refer to.
    const step = (frameNumber - (reference?.frameNumber ?? frameNumber)) & (2 ** frameNumberBits - 1);
    const followsLoss = !allowsGaps && step > 1;
    if (unit[0] & 0x60) reference = { frameNumber, order: order ?? 0 };
    const isKey = isIdr || (isIntra && recovers);
    return { order, followsLoss, ...(isKey && { format, isRecoveryPoint: !isIdr, parameterSets: sets.joined() }) };
  }

  return (packet) => {
    let recovers = false;
    for (const start of unitStarts(packet)) {
      const type = start[0] & 31;
      if (type === SLICE || type === IDR_SLICE) return readSlice(start, recovers);
      const unit = whole(start);
      if (type === SEI) recovers ||= promisesRecovery(unit);
      if (type === SPS) {
        const sequence = readSequence(bitsOf(unit, 1));
        sequences.set(sequence.id, sequence);
        sets.keep(type, sequence.id, unit);
      } else if (type === PPS) {
        const bits = bitsOf(unit, 1);
        const id = bits.unsigned(255);
        sequenceIds.set(id, bits.unsigned(31));
        sets.keep(type, id, unit);
      }
    }
    return undefined;
  };
}
