/** Four significant digits, without trailing zeros; whole numbers in full. */
export function formatNumber(value: number): string {
  return Math.abs(value) >= 1000 ? Math.round(value).toString() : Number(value.toPrecision(4)).toString();
}

const GROUPED = new Intl.NumberFormat("en-US");

export function formatCount(count: number, noun: string): string {
  return `${GROUPED.format(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/** To the millimetre. */
export function formatPosition(position: readonly number[]): string {
  return position.map((metres) => metres.toFixed(3)).join(", ");
}

/** A signed difference in time. */
export function formatOffset(offsetUs: number): string {
  const size = Math.abs(offsetUs);
  return `${offsetUs < 0 ? "−" : "+"}${size < 1e6 ? `${(size / 1e3).toFixed(size < 1e4 ? 1 : 0)} ms` : `${(size / 1e6).toFixed(1)} s`}`;
}

/** Many datasets name a track by a hash, of which the start is enough to tell it from its neighbours. */
export function shortId(id: string): string {
  return id.length > 20 ? `${id.slice(0, 6)}…` : id;
}
