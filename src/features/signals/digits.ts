import type { Signal } from "../../recording/model";

type Channel = Signal["channels"][number];

/** A millionth of a degree is about a decimetre on the ground. */
const COORDINATE = /(^|[^a-z])(lat|latitude|lon|lng|long|longitude)($|[^a-z])/i;
const MOST_DECIMALS = 6;

/** Enough decimals to follow a channel's changes, however far from zero they happen. */
export function decimalsOf({ name, values }: Channel): number {
  let [least, most] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
  for (const value of values) {
    if (!Number.isFinite(value)) continue;
    least = Math.min(least, value);
    most = Math.max(most, value);
  }
  if (COORDINATE.test(name) && least >= -180 && most <= 360) return MOST_DECIMALS;
  return most > least ? Math.max(0, Math.min(MOST_DECIMALS, 2 - Math.floor(Math.log10(most - least)))) : MOST_DECIMALS;
}

/** With those decimals, or four significant digits where that is more. */
export function writeSample(value: number, decimals: number): string {
  const forFourDigits = 3 - Math.floor(Math.log10(Math.abs(value)));
  return String(Number(forFourDigits > decimals ? value.toPrecision(4) : value.toFixed(decimals)));
}
