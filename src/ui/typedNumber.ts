export interface Bounds {
  min?: number;
  max?: number;
  step?: number;
}

/** A comma is a decimal point, as on many keyboards. Undefined unless all of the text is one number. */
export function parseTyped(text: string): number | undefined {
  const plain = text.trim().replace(",", ".").replaceAll("−", "-");
  const value = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(plain) ? Number(plain) : Number.NaN;
  return Number.isFinite(value) ? value : undefined;
}

/** Every digit that somebody may have typed, without the noise of binary fractions. */
export function writeTyped(value: number): string {
  const exact = String(Number(value.toPrecision(15)));
  return exact.length <= 12 || Number.isInteger(value) ? exact : String(Number(value.toPrecision(7)));
}

/** What a number must be, where it is not. */
export function breachOf(value: number | undefined, { min, max }: Bounds): string | undefined {
  if (value === undefined) return "a number";
  if (value >= (min ?? value) && value <= (max ?? value)) return undefined;
  if (min === undefined) return `at most ${max}`;
  return max === undefined ? `at least ${min}` : `from ${min} to ${max}`;
}
