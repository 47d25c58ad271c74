/** Below this many bytes a loop beats the call to a bulk copy. */
const BULK = 24;

/** Fills `out[start, end)` from the LZ4 block in `from[at, stop)`. False unless the block fits both exactly. */
export function decodeLz4(
  from: Uint8Array,
  at: number,
  stop: number,
  out: Uint8Array,
  start: number,
  end: number,
): boolean {
  let read = at;
  let written = start;
  while (read < stop) {
    const token = from[read++];
    let literals = token >> 4;
    for (let more = literals === 15; more && read < stop; more = from[read++] === 255) literals += from[read];
    if (read + literals > stop || written + literals > end) return false;
    if (literals < BULK) for (let step = 0; step < literals; step++) out[written + step] = from[read + step];
    else out.set(from.subarray(read, read + literals), written);
    read += literals;
    written += literals;
    if (read + 2 > stop) break;

    const back = from[read] | (from[read + 1] << 8);
    read += 2;
    let length = (token & 15) + 4;
    for (let more = length === 19; more && read < stop; more = from[read++] === 255) length += from[read];
    const source = written - back;
    const matchEnd = written + length;
    if (back === 0 || source < start || matchEnd > end) return false;
    if (length < BULK) for (; written < matchEnd; written++) out[written] = out[written - back];
    // A match may overlap itself, so each copy takes only what is there already, and doubles it.
    else
      for (; written < matchEnd; written += written - source)
        out.copyWithin(written, source, Math.min(written, source + matchEnd - written));
    written = matchEnd;
  }
  return read === stop && written === end;
}
