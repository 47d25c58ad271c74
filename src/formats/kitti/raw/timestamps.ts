const STAMP = /(\d{4})-(\d\d)-(\d\d)[\sT,;]+(\d\d):(\d\d):(\d\d)(?:[.,](\d+))?/i;

function microsecondsOf(line: string): number | undefined {
  const match = STAMP.exec(line);
  if (!match) return undefined;
  const [year, month, day, hour, minute, second] = match.slice(1, 7).map(Number);
  return Date.UTC(year, month - 1, day, hour, minute, second) * 1000 + Math.round(Number(`0.${match[7] ?? 0}`) * 1e6);
}

/** A raw stream's times by frame number. They name no zone, and are read as UTC. */
export function parseTimestamps(text: string): (number | undefined)[] {
  const stamps: { timeUs: number; blanksAbove: number }[] = [];
  let blanksAbove = 0;
  text
    .trimEnd()
    .split("\n")
    .forEach((line, index) => {
      const timeUs = /^\s*#/.test(line) ? undefined : microsecondsOf(line);
      if (timeUs !== undefined) {
        stamps.push({ timeUs, blanksAbove });
        blanksAbove = 0;
      } else if (/^[\s,;]*$/.test(line)) blanksAbove++;
      else if (stamps.length > 0 ? !/^\s*#/.test(line) : /^\s*\d/.test(line) && line.includes(":")) {
        throw new Error(`line ${index + 1}: "${line.slice(0, 40)}" is not a time like 2011-09-26 13:02:44.317412775`);
      }
    });
  if (stamps.length === 0) throw new Error(text.trim() === "" ? "the file is empty" : "it holds no time stamps");
  const steps = stamps.map((stamp, at) => stamp.timeUs - stamps[Math.max(0, at - 1)].timeUs);
  const periodUs = steps.slice(1).sort((a, b) => a - b)[(steps.length - 2) >> 1];
  // KITTI leaves a blank line for a dropped frame. One that the clock does not bear out is only a blank line.
  return stamps.flatMap(({ timeUs, blanksAbove }, at) => {
    const dropped = periodUs > 0 ? Math.min(blanksAbove, Math.round(steps[at] / periodUs) - 1) : 0;
    return [...Array.from({ length: Math.max(0, dropped) }, () => undefined), timeUs];
  });
}
