/** The power of ten that turns each unit into microseconds. */
export const MICROSECOND_DIGITS = { seconds: 6, milliseconds: 3, microseconds: 0, nanoseconds: -3 };

/** A time as it is written, perhaps with an exponent, rounded to microseconds without passing through a double. */
export function decimalUs(text: string, unit: keyof typeof MICROSECOND_DIGITS): bigint {
  const [, sign, whole, fraction = "", exponent = "0"] =
    /^([+-]?)(\d*)(?:\.(\d*))?(?:e([+-]?\d{1,2}))?$/i.exec(text) ?? [];
  if (!whole && !fraction) throw new Error(`"${text.slice(0, 40)}" is not a time`);
  const digits = BigInt(whole + fraction);
  const shift = MICROSECOND_DIGITS[unit] + Number(exponent) - fraction.length;
  const scale = 10n ** BigInt(Math.abs(shift));
  const size = shift >= 0 ? digits * scale : (digits + scale / 2n) / scale;
  return sign === "-" ? -size : size;
}
