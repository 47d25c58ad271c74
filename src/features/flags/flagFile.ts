/** A remark on a frame, or on one box in it. */
export interface Flag {
  /** The sensor whose frames `frame` counts. */
  sensor: string;
  frame: number;
  source?: string;
  trackId?: string;
  classId?: string;
  note: string;
}

export interface FlagFile {
  /** The id of the recording that they were made on. */
  recording: string;
  flags: Flag[];
}

const VERSION = 1;

/** The same text is kept in the browser and saved as a file. */
export function formatFlags({ recording, flags }: FlagFile): string {
  return `${JSON.stringify({ rigscopeFlags: VERSION, recording, flags }, undefined, 2)}\n`;
}

function flagOf(entry: unknown, at: number): Flag {
  const { sensor, frame, source, trackId, classId, note = "" } = Object(entry);
  const isFrame = typeof sensor === "string" && Number.isInteger(frame) && frame >= 0;
  if (!isFrame) throw new Error(`flag ${at + 1} names no sensor and frame`);
  const isText = [source, trackId, classId].every((part) => part === undefined || typeof part === "string");
  if (!isText || typeof note !== "string" || (source === undefined) !== (trackId === undefined))
    throw new Error(`flag ${at + 1} has a damaged track or note`);
  return { sensor, frame, source, trackId, classId, note };
}

export function parseFlags(text: string): FlagFile {
  const { rigscopeFlags, recording, flags } = Object(JSON.parse(text));
  if (rigscopeFlags > VERSION) throw new Error("it was written by a newer Rigscope");
  if (rigscopeFlags !== VERSION || typeof recording !== "string" || !Array.isArray(flags))
    throw new Error("it is not a list of flags");
  return { recording, flags: flags.map(flagOf) };
}

/** There is one flag for each frame, and for each box in it. */
export function keyOf({ sensor, frame, source, trackId }: Flag): string {
  return JSON.stringify([sensor, frame, source, trackId]);
}

function joinedNotes(kept: string, added: string): string {
  const holds = (long: string, short: string): boolean => short === "" || `\n${long}\n`.includes(`\n${short}\n`);
  return holds(kept, added) ? kept : holds(added, kept) ? added : `${kept}\n${added}`;
}

/** In order of frames. Where both lists flag the same thing, both notes stay. */
export function merged(kept: readonly Flag[], added: readonly Flag[]): Flag[] {
  const all = new Map<string, Flag>();
  for (const flag of [...kept, ...added])
    all.set(keyOf(flag), { ...flag, note: joinedNotes(all.get(keyOf(flag))?.note ?? "", flag.note) });
  return [...all.values()].sort((a, b) => a.frame - b.frame);
}
