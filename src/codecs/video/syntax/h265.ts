import type { Bits } from "./bits";
import { type ReferenceSet, readReferenceSet, readSequence, type Sequence } from "./h265Sequence";
import { bitsOf, ParameterSets, SLICE_HEADER_BYTES, unitStarts, unwrapOrder, whole } from "./nalUnits";
import type { PacketInfo, PacketParser } from "./packet";

const [FIRST_LEADING, LAST_LEADING, FIRST_KEY, IDR_WITH_LEADING, IDR, CRA] = [6, 9, 16, 19, 20, 21];
const [VPS, SPS, PPS, DELIMITER] = [32, 33, 34, 35];

const typeOf = (unit: Uint8Array): number => (unit[0] >> 1) & 63;
const layerOf = (unit: Uint8Array): number => ((unit[0] & 1) << 5) | (unit[1] >> 3);

export const isH265Delimiter = (unit: Uint8Array): boolean => typeOf(unit) === DELIMITER;

interface PictureSet {
  sequenceId: number;
  hasOutputFlag: boolean;
  reservedBits: number;
}

function readPictureSet(bits: Bits): [number, PictureSet] {
  const [id, sequenceId] = [bits.unsigned(63), bits.unsigned(15)];
  bits.skip(1);
  return [id, { sequenceId, hasOutputFlag: bits.flag(), reservedBits: bits.read(3) }];
}

function referencesOf(bits: Bits, { referenceSets }: Sequence): ReferenceSet {
  if (!bits.flag()) return readReferenceSet(bits, referenceSets, true);
  return referenceSets[bits.read(Math.ceil(Math.log2(referenceSets.length)))] ?? [];
}

export function h265Parser(): PacketParser {
  const sets = new ParameterSets();
  const sequences = new Map<number, Sequence>();
  const pictureSets = new Map<number, PictureSet>();
  /** The order of each frame that a decoder would hold now. */
  let held: number[] = [];
  let baseOrder = 0;

  function readSlice(unit: Uint8Array): PacketInfo {
    const type = typeOf(unit);
    const isKey = type >= FIRST_KEY;
    const bits = bitsOf(unit.subarray(0, SLICE_HEADER_BYTES), 2);
    if (!bits.flag()) return { isContinuation: true };
    if (isKey) bits.skip(1);
    const pictureSet = pictureSets.get(bits.unsigned(63));
    const sequence = pictureSet && sequences.get(pictureSet.sequenceId);
    if (!sequence) return { followsLoss: true };
    const { format, orderBits } = sequence;
    bits.skip(pictureSet.reservedBits);
    bits.skipCodes(1);
    const isHidden = pictureSet.hasOutputFlag && !bits.flag();
    if (sequence.separatePlanes) bits.skip(2);
    const isIdr = type === IDR || type === IDR_WITH_LEADING;
    const low = isIdr ? 0 : bits.read(orderBits);
    const order = isKey && type !== CRA ? low : unwrapOrder(low, orderBits, baseOrder);
    const references = isIdr ? [] : referencesOf(bits, sequence);
    const followsLoss = references.some(({ distance, isUsed }) => isUsed && !held.includes(order + distance));
    held = [order, ...held.filter((other) => references.some(({ distance }) => order + distance === other))];
    const isLeading = type >= FIRST_LEADING && type <= LAST_LEADING;
    const isReference = isKey || type % 2 === 1;
    if ((unit[1] & 7) === 1 && isReference && !isLeading) baseOrder = order;
    return { order, followsLoss, isHidden, ...(isKey && { format, parameterSets: sets.joined() }) };
  }

  return (packet) => {
    for (const start of unitStarts(packet)) {
      const type = typeOf(start);
      if (layerOf(start) > 0) continue;
      if (type <= CRA) return readSlice(start);
      const unit = whole(start);
      if (type === VPS) sets.keep(type, unit[2] >> 4, unit);
      else if (type === SPS) {
        const sequence = readSequence(bitsOf(unit, 2));
        sequences.set(sequence.id, sequence);
        sets.keep(type, sequence.id, unit);
      } else if (type === PPS) {
        const [id, pictureSet] = readPictureSet(bitsOf(unit, 2));
        pictureSets.set(id, pictureSet);
        sets.keep(type, id, unit);
      }
    }
    return undefined;
  };
}
