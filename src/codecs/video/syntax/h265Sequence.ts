import type { Bits } from "./bits";
import { readColour, readCrop } from "./nalUnits";
import type { VideoFormat } from "./packet";

/** The frames that a decoder keeps: how far each lies from the present one, and whether that builds on it. */
export type ReferenceSet = { distance: number; isUsed: boolean }[];

export interface Sequence {
  id: number;
  format: VideoFormat;
  separatePlanes: boolean;
  orderBits: number;
  referenceSets: ReferenceSet[];
}

/** Reads profile_tier_level(), and gives the codec string of ISO/IEC 14496-15. */
function readProfile(bits: Bits, subLayers: number): string {
  const [space, tier, profile] = [["", "A", "B", "C"][bits.read(2)], bits.flag() ? "H" : "L", bits.read(5)];
  let compatible = 0;
  for (let bit = 0; bit < 32; bit++) compatible += bits.read(1) * 2 ** bit;
  const constraints = Array.from({ length: 6 }, () => `.${bits.read(8).toString(16)}`).join("");
  const level = bits.read(8);
  let further = subLayers > 0 ? 2 * (8 - subLayers) : 0;
  for (let layer = 0; layer < subLayers; layer++) further += 88 * bits.read(1) + 8 * bits.read(1);
  bits.skip(further);
  return `hev1.${space}${profile}.${compatible.toString(16)}.${tier}${level}${constraints.replace(/(\.0)+$/, "")}`;
}

function skipScalingLists(bits: Bits): void {
  for (let size = 0; size < 4; size++)
    for (let list = 0; list < (size === 3 ? 2 : 6); list++)
      bits.skipCodes(bits.flag() ? (size === 0 ? 16 : 64) + Number(size > 1) : 1);
}

/** st_ref_pic_set(). It may be predicted from an earlier set, which only a slice's own set can choose. */
export function readReferenceSet(bits: Bits, earlier: ReferenceSet[], inSlice: boolean): ReferenceSet {
  const set: ReferenceSet = [];
  if (earlier.length > 0 && bits.flag()) {
    const model = earlier[earlier.length - 1 - (inSlice ? bits.unsigned(earlier.length - 1) : 0)];
    const shift = (bits.flag() ? -1 : 1) * (bits.unsigned() + 1);
    for (const distance of [...model.map((entry) => entry.distance + shift), shift]) {
      const isUsed = bits.flag();
      if ((isUsed || bits.flag()) && distance !== 0) set.push({ distance, isUsed });
    }
    return set.sort((a, b) => Math.sign(a.distance) - Math.sign(b.distance) || a.distance ** 2 - b.distance ** 2);
  }
  const counts = [bits.unsigned(16), bits.unsigned(16)];
  for (const [side, sign] of [-1, 1].entries())
    for (let entry = 0, distance = 0; entry < counts[side]; entry++) {
      distance += sign * (bits.unsigned() + 1);
      set.push({ distance, isUsed: bits.flag() });
    }
  return set;
}

export function readSequence(bits: Bits): Sequence {
  bits.skip(4);
  const subLayers = bits.read(3);
  bits.skip(1);
  const codecString = readProfile(bits, subLayers);
  const id = bits.unsigned(15);
  const chromaFormat = bits.unsigned(3);
  const separatePlanes = chromaFormat === 3 && bits.flag();
  const [width, height] = [bits.unsigned(), bits.unsigned()];
  const [across, down] = readCrop(bits, chromaFormat);
  bits.skipCodes(2);
  const orderBits = bits.unsigned(12) + 4;
  // The sizes of buffers, and then those of blocks.
  bits.skipCodes(3 * (bits.flag() ? subLayers + 1 : 1) + 6);
  const hasScaling = bits.flag();
  if (hasScaling && bits.flag()) skipScalingLists(bits);
  bits.skip(2);
  const hasPcm = bits.flag();
  if (hasPcm) {
    bits.skip(8);
    bits.skipCodes(2);
    bits.skip(1);
  }
  const referenceSets: ReferenceSet[] = [];
  for (let left = bits.unsigned(64); left > 0; left--) referenceSets.push(readReferenceSet(bits, referenceSets, false));
  const hasLongTerm = bits.flag();
  if (hasLongTerm) bits.skip(bits.unsigned(32) * (orderBits + 1));
  bits.skip(2);
  const format = { codecString, width: width - across, height: height - down, ...(bits.flag() && readColour(bits)) };
  return { id, format, separatePlanes, orderBits, referenceSets };
}
