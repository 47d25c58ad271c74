// What the demuxer does not tell: how many frames a file claims, and where its edit list ends.

import { viewOf } from "../../io/bytes";
import { type FileRef, fileSize, readRange } from "../../io/file";

const MOST_INDEX_BYTES = 256 << 20;
/** A day at 60 frames a second. */
export const MOST_FRAMES = 5_000_000;
const DAMAGED = "its index (moov) is damaged";

export interface TrackClaims {
  /** Zero in a fragmented file. */
  frames: number;
  /** Where the one edit ends, on the timeline that it makes. */
  endSeconds: number;
  /** It has an edit list, which hides the frames before time zero. */
  isEdited: boolean;
}

/** The type of the box at the start of `bytes`, the length of its header, and its own length. */
function headOf(bytes: Uint8Array, available: number): [string, number, number] {
  const stated = viewOf(bytes).getUint32(0);
  const type = String.fromCharCode(...bytes.subarray(4, 8));
  if (stated === 1 && bytes.length >= 16) return [type, 16, Number(viewOf(bytes).getBigUint64(8))];
  return [type, 8, stated === 0 ? available : stated];
}

/** The contents of the boxes at the end of a path of types. */
function boxesAt(bytes: Uint8Array, [wanted, ...below]: string[]): Uint8Array[] {
  const found: Uint8Array[] = [];
  for (let rest = bytes; rest.length >= 8; ) {
    const [type, headBytes, length] = headOf(rest, rest.length);
    if (length < headBytes || length > rest.length) throw new Error(DAMAGED);
    if (type === wanted) found.push(rest.subarray(headBytes, length));
    rest = rest.subarray(length);
  }
  return below.length > 0 ? found.flatMap((box) => boxesAt(box, below)) : found;
}

/** A signed field of 4 or 8 bytes. */
function fieldAt(box: Uint8Array | undefined, offset: number, bytes = 4): number {
  if (!box || offset + bytes > box.length) throw new Error(DAMAGED);
  return bytes === 8 ? Number(viewOf(box).getBigInt64(offset)) : viewOf(box).getInt32(offset);
}

async function readIndex(file: FileRef, signal?: AbortSignal): Promise<Uint8Array> {
  const size = await fileSize(file, signal);
  for (let at = 0, boxes = 0; at + 8 <= size && boxes < 100; boxes++) {
    const [type, headBytes, length] = headOf(await readRange(file, at, 16, signal), size - at);
    if (at === 0 && !/^(ftyp|moov|mdat|free|wide|skip)$/.test(type)) throw new Error("it is not an MP4 file");
    if (length < headBytes || at + length > size) break;
    if (type === "moov" && length > MOST_INDEX_BYTES) throw new Error(DAMAGED);
    if (type === "moov") return readRange(file, at + headBytes, length - headBytes, signal);
    at += length;
  }
  throw new Error("it has no index (moov), as when a recorder is killed or a download is cut short");
}

/** The frames that a table of runs, each with its count first, stands for. */
function framesIn(table: Uint8Array): number {
  let frames = 0;
  for (let run = 0; run < fieldAt(table, 4); run++) frames += fieldAt(table, 8 + 8 * run) >>> 0;
  if (frames > MOST_FRAMES) throw new Error(`it claims ${frames} frames, and the limit is ${MOST_FRAMES}`);
  return frames;
}

function endOfEdit(list: Uint8Array, ticksPerSecond: number): number {
  const width = list[0] === 1 ? 8 : 4;
  let [ticks, lastTicks, edits] = [0, 0, 0];
  for (let entry = 0, at = 8; entry < fieldAt(list, 4); entry++, at += 2 * width + 4) {
    const duration = width === 8 ? fieldAt(list, at, 8) : fieldAt(list, at) >>> 0;
    const isPause = fieldAt(list, at + width, width) === -1;
    if (!isPause && (++edits > 1 || fieldAt(list, at + 2 * width) !== 0x10000))
      throw new Error("its edit list joins several parts or changes their speed; encode it again as one plain video");
    ticks += duration;
    if (!isPause) lastTicks = duration > 0 ? ticks : 0;
  }
  return lastTicks > 0 ? lastTicks / ticksPerSecond : Number.POSITIVE_INFINITY;
}

/** Of the first video track. Read before the demuxer runs, which believes the counts. */
export async function readTrackClaims(file: FileRef, signal?: AbortSignal): Promise<TrackClaims> {
  const index = await readIndex(file, signal);
  const isVideo = (handler: Uint8Array): boolean => String.fromCharCode(...handler.subarray(8, 12)) === "vide";
  const track = boxesAt(index, ["trak"]).find((box) => boxesAt(box, ["mdia", "hdlr"]).some(isVideo));
  if (!track) throw new Error("it has no video");
  const [[frames = 0]] = ["stts", "ctts"].map((type) => boxesAt(track, ["mdia", "minf", "stbl", type]).map(framesIn));
  const [[header], [list]] = [boxesAt(index, ["mvhd"]), boxesAt(track, ["edts", "elst"])];
  const ticksPerSecond = fieldAt(header, header?.[0] === 1 ? 20 : 12);
  const isEdited = list !== undefined;
  const endSeconds = isEdited ? endOfEdit(list, ticksPerSecond) : Number.POSITIVE_INFINITY;
  return { frames, endSeconds, isEdited };
}
