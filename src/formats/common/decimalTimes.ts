/** The power of ten that turns each unit into microseconds. */
export const MICROSECOND_DIGITS = { seconds: 6, milliseconds: 3, microseconds: 0, nanoseconds: -3 };

/** A time as it is written, perhaps with an exponent, in whole microseconds after a base. */
export function decimalUs(text: string, unit: keyof typeof MICROSECOND_DIGITS, baseUs = 0n): number {
  const roughUs = Number(text) * 10 ** MICROSECOND_DIGITS[unit];
  // Up to here, which is the year 2041, a double is good to a quarter of a microsecond.
  if (baseUs === 0n && Math.abs(roughUs) < 2 ** 51) return Math.round(roughUs);
  const [, sign, whole, fraction = "", exponent = "0"] =
    /^([+-]?)(\d*)(?:\.(\d*))?(?:e([+-]?\d{1,2}))?$/i.exec(text) ?? [];
  if (!whole && !fraction) throw new Error(`"${text.slice(0, 40)}" is not a time`);
  const digits = BigInt(whole + fraction);
  const shift = MICROSECOND_DIGITS[unit] + Number(exponent) - fraction.length;
  const scale = 10n ** BigInt(Math.abs(shift));
  const size = shift >= 0 ? digits * scale : (digits + scale / 2n) / scale;
  return Number((sign === "-" ? -size : size) - baseUs);
}
