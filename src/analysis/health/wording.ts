export function counted(count: number, noun: string, plural = `${noun}s`): string {
  return `${count.toLocaleString("en-US")} ${count === 1 ? noun : plural}`;
}

/** The first few of a list, and how many more there are. */
export function listed(items: readonly (string | number)[], most = 5): string {
  const rest = items.length - most;
  return items.slice(0, most).join(", ") + (rest > 0 ? ` and ${rest} more` : "");
}

/** Says whether everything was looked at, or a sample. */
export function sampleOfFrames(looked: number, total: number): string {
  return looked < total ? `${looked} sampled frames of ${total.toLocaleString("en-US")}` : counted(total, "frame");
}

export function rounded(value: number, digits: number): number {
  return Number(value.toFixed(digits)) + 0 || 0;
}

export function length(metres: number): string {
  return Math.abs(metres) < 1 ? `${(metres * 100).toFixed(1)} cm` : `${metres.toFixed(2)} m`;
}

export function duration(microseconds: number): string {
  const seconds = microseconds / 1e6;
  if (Math.abs(seconds) > 172_800) return `${rounded(seconds / 86_400, 1)} days`;
  return Math.abs(seconds) < 1 ? `${rounded(seconds * 1000, 1)} ms` : `${rounded(seconds, 2)} s`;
}

export function angle(degrees: number): string {
  return `${rounded(degrees, 2).toFixed(2)}°`;
}
