import { createStore, type StoreApi } from "zustand";
import type { Opener } from "../engine/opener";
import type { SequenceSummary } from "../engine/service";
import type { HostWait } from "../io/hostWaits";
import type { Outline } from "../recording/model";
import { type GivenAddOn, missingAddOns } from "./addOns";
import { NO_THINNING, type Thinning } from "./moment";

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
  /** What is laid over it, in order. */
  addOns: readonly GivenAddOn[];
  opening?: { message: string; done?: number };
  /** Why the last attempt to open something failed. */
  openError?: string;
  /** A source with many sequences, waiting for one to be picked. */
  picking?: Library;
  /** The folder that a link wants the user to supply. */
  wantedFolder?: string;
  /** Frames that could not be loaded. */
  failures: string[];
  /** What showed only when a frame was drawn, such as an image of another size than its calibration. */
  frameWarnings: string[];
  /** Messages about the link or the opening, which float over the page until they are dismissed. */
  notices: string[];
  /** Hosts that have asked for a pause. */
  waits: HostWait[];
  playing: boolean;
  /** Playback is leaving frames out to keep time. */
  skipping: boolean;
  playbackThinning: Thinning;
  /** Something that is on show is still loading. */
  loading: boolean;
}

export type SessionStore = StoreApi<Session>;

export function createSession(): SessionStore {
  return createStore<Session>(() => ({
    options: {},
    addOns: [],
    failures: [],
    frameWarnings: [],
    notices: [],
    waits: [],
    playing: false,
    skipping: false,
    playbackThinning: NO_THINNING,
    loading: false,
  }));
}

/** Otherwise the start page is on show. */
export function showsRecording({ recording, wantedFolder }: Session): boolean {
  return recording !== undefined && wantedFolder === undefined;
}

export function notify(session: SessionStore, ...messages: string[]): void {
  if (messages.length > 0) session.setState(({ notices }) => ({ notices: [...new Set([...notices, ...messages])] }));
}

/** Everything on the list of problems, each once. That something else failed to open is no fault of the open recording. */
export function allProblems({ recording, addOns, failures, frameWarnings, openError }: Session): string[] {
  if (!recording) return openError ? [openError] : [];
  return [
    ...new Set([
      ...missingAddOns(addOns),
      ...recording.problems.map(({ message }) => message),
      ...failures,
      ...frameWarnings,
    ]),
  ];
}
