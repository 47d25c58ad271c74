import type { Column } from "../../../codecs/clouds/columns";
import { spareArray } from "../../../io/spares";

export const TIME_FIELD = /^(t|times?|time_?stamps?|stamp|offset_time|time_offset)$/i;

/** No sweep reaches further from its stamp. */
const REACH_US = 1.5e6;

/** Microseconds in a unit, and whether the times count from the stamp. */
type Reading = [unitUs: number, isRelative: boolean];

const RELATIVE_SECONDS: Reading = [1e6, true];
const RELATIVE_NANOSECONDS: Reading = [1e-3, true];
const ABSOLUTE: Reading[] = [1e6, 1e-3, 1, 1e3].map((unitUs) => [unitUs, false]);

/** What drivers mean by a field of this name and type, the likeliest first. */
function readingsOf({ name, values }: Column): Reading[] {
  if (values instanceof Float32Array) return [RELATIVE_SECONDS, ABSOLUTE[0]];
  if (!(values instanceof Float64Array)) return values.BYTES_PER_ELEMENT === 4 ? [RELATIVE_NANOSECONDS] : [];
  return /stamp/i.test(name) ? [...ABSOLUTE, RELATIVE_SECONDS] : [RELATIVE_SECONDS, ...ABSOLUTE];
}

/**
 * Each point's time after the stamp; undefined where no unit puts them near it. Points without a return often have
 * no time either, so they are not asked, and get the stamp's.
 */
export function timeOffsetsOf(time: Column, positions: ArrayLike<number>, stampUs: number): Float32Array | undefined {
  const { values } = time;
  const offsets = spareArray(Float32Array, values.length);
  const fits = ([unitUs, isRelative]: Reading): boolean => {
    const originUs = isRelative ? 0 : stampUs;
    for (let point = 0, at = 0; point < values.length; point++, at += 3) {
      const offsetUs = values[point] * unitUs - originUs;
      const isNear = Math.abs(offsetUs) <= REACH_US;
      if (!isNear && Math.abs(positions[at]) + Math.abs(positions[at + 1]) + Math.abs(positions[at + 2]) > 0)
        return false;
      offsets[point] = isNear ? offsetUs : 0;
    }
    return true;
  };
  return readingsOf(time).some(fits) ? offsets : undefined;
}
