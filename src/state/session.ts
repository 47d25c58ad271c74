import { create } from "zustand";
import { Engine } from "../engine/engine";
import type { Opener } from "../engine/opener";
import { Pool } from "../engine/pool";
import type { SequenceSummary } from "../engine/worker/service";
import type { Outline } from "../recording/model";

/** A source whose sequences are known. */
export interface Library {
  opener: Opener;
  sequences: SequenceSummary[];
  /** Its addresses as they were given; none for files on this machine. */
  data: string[];
  /** What to call files on this machine. */
  folder?: string;
}

/** What is open and under way. Unlike the settings, none of it is the user's to keep. */
export interface Session {
  library?: Library;
  recording?: Outline;
  /** The sequence that `recording` is, by its id in the library, and the options that it was opened with. */
  sequenceId?: string;
  options: Record<string, string>;
  opening?: { message: string; done?: number };
  /** Why the last attempt to open something failed. */
  openError?: string;
  /** A source with many sequences, waiting for one to be picked. */
  picking?: Library;
  /** The folder that a link wants the user to supply. */
  wantedFolder?: string;
  /** Frames that could not be loaded. */
  failures: string[];
  noticed: string[];
  notices: string[];
  playing: boolean;
  /** Playback is leaving frames out to keep time. */
  skipping: boolean;
  playbackThinning: number;
  /** Something that is on show is still loading. */
  loading: boolean;
}

export const useSession = create<Session>(() => ({
  options: {},
  failures: [],
  noticed: [],
  notices: [],
  playing: false,
  skipping: false,
  playbackThinning: 1,
  loading: false,
}));

/** For what is only shown while a recording is open. */
export function useRecording(): Outline {
  const recording = useSession((session) => session.recording);
  if (!recording) throw new Error("No recording is open");
  return recording;
}

/** Counts finished jobs, for what redraws when a result arrives. */
export const useResults = create<{ revision: number }>(() => ({ revision: 0 }));

const MOST_FAILURES = 200;

export const pool = new Pool();
export const engine = new Engine(pool, {
  onChange(standing): void {
    const failures = [...standing].slice(-MOST_FAILURES);
    if (failures.join("\n") !== useSession.getState().failures.join("\n")) useSession.setState({ failures });
    useResults.setState(({ revision }) => ({ revision: revision + 1 }));
  },
});

export function notify(...messages: string[]): void {
  if (messages.length > 0) useSession.setState(({ notices }) => ({ notices: [...new Set([...notices, ...messages])] }));
}

/** Lists something that showed only when a frame was drawn, such as an image of another size than its calibration. */
export function reportProblem(message: string): void {
  const { noticed } = useSession.getState();
  if (!noticed.includes(message) && noticed.length < MOST_FAILURES)
    useSession.setState({ noticed: [...noticed, message] });
}

/** Everything on the list of problems, each once. */
export function allProblems({ recording, failures, noticed, openError }: Session): string[] {
  const opened = recording?.problems.map((problem) => problem.message) ?? [];
  return [...new Set([...(openError ? [openError] : []), ...opened, ...failures, ...noticed])];
}
