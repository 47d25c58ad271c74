import type { ProgressMonitor } from "../formats/discover";
import { describeWait, type HostWait, watchHostWaits } from "../io/hostWaits";

/** Control characters, line separators and the marks that reverse the direction of text. */
const UNSAFE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;
const CLEAR_LINE = "\r\x1b[K";
const REDRAW_MS = 80;

let progressShown = false;
let drawnAtMs = Number.NEGATIVE_INFINITY;

/** Text for one line of a terminal. What could steer the terminal is spelled out, as JSON would spell it. */
export function printable(text: string): string {
  return text.replace(UNSAFE, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

export function clearProgress(): void {
  if (progressShown) process.stderr.write(CLEAR_LINE);
  progressShown = false;
}

/** Results, on standard output. Each string is one line. */
export function printLines(lines: readonly string[]): void {
  clearProgress();
  process.stdout.write(lines.map((line) => `${printable(line)}\n`).join(""));
}

/** JSON text on standard output. It parses to the same value as the text given. */
export function printJson(json: string): void {
  printLines(json.split("\n"));
}

/** A message of one line, on standard error. */
export function printMessage(message: string): void {
  clearProgress();
  process.stderr.write(`${printable(message.trim().replace(/\s*\n\s*/g, " "))}\n`);
}

export function printNotes(notes: Iterable<string>): void {
  for (const note of new Set(notes)) printMessage(`Note: ${note}`);
}

/** Redraws one line on standard error, and only on a terminal: a log gets no progress. */
export function showProgress(message: string, done?: number): void {
  if (!process.stderr.isTTY || performance.now() - drawnAtMs < REDRAW_MS) return;
  drawnAtMs = performance.now();
  const share = done === undefined ? "" : `${String(Math.floor(done * 100)).padStart(3)}% `;
  process.stderr.write(CLEAR_LINE + `${share}${printable(message)}`.slice(0, (process.stderr.columns || 80) - 1));
  progressShown = true;
}

/** Says once for each pause that a host asks for why nothing happens, in a log as well as on a terminal. */
export function announceHostWaits(): void {
  const announced = new WeakSet<HostWait>();
  watchHostWaits((waits) => {
    for (const wait of waits) {
      if (!announced.has(wait)) printMessage(describeWait(wait));
      announced.add(wait);
    }
  });
}

export const terminalMonitor: ProgressMonitor = { progress: showProgress };
