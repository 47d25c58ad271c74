import { messageOf } from "../io/errors";
import type { Folder, Listing } from "../io/folder";
import { rethrowUnlessDamage } from "../io/passing";
import type { Recording } from "../recording/model";
import type { SideFile } from "./addons/statements";
import { Chooser, type OpenOptions, UnknownPartError } from "./choices";
import type { Decoder } from "./decoder";
import type { ResultConventions } from "./resultConventions";

export type { OpenOptions };

export interface OpenContext extends Pick<Chooser, "answer" | "choose" | "chooseTyped"> {
  signal?: AbortSignal;
  /** What is under way, and how much of it is done (0 to 1) where that is known. */
  progress(message: string, done?: number): void;
  /** Records a part that cannot be used. The message names the file and the cause. */
  problem(message: string): void;
  /**
   * For a reader that takes long. It shows the start of the recording meanwhile, if `describe` gives a draft, and
   * resolves to whether it did. Left out where nobody is watching.
   */
  preview?(describe: (context: OpenContext) => Promise<RecordingDraft | undefined>): Promise<boolean>;
}

export type ProgressMonitor = Partial<Pick<OpenContext, "signal" | "progress" | "problem">>;

export function openContext(
  monitor: ProgressMonitor,
  problems: string[],
  chooser = new Chooser({}, (text) => problems.push(text)),
): OpenContext {
  return {
    signal: monitor.signal,
    progress: monitor.progress ?? (() => {}),
    problem: (text) => problems.push(text),
    answer: (key) => chooser.answer(key),
    choose: (offer) => chooser.choose(offer),
    chooseTyped: (offer) => chooser.chooseTyped(offer),
  };
}

/** A recording as a reader describes it. What it leaves out gets a default; the times come from the frames. */
export type RecordingDraft = Pick<Recording, "sensors"> &
  Partial<Omit<Recording, "choices" | "problems">> & {
    /** Calibrations and trajectories that lie in its folder. They are laid over it together with the add-ons. */
    sideFiles?: SideFile[];
    results?: ResultConventions;
  };

export interface SequenceEntry {
  id: string;
  /** Shown and searched beside the id in the picker. */
  description?: string;
  /** Where its files lie. What the listing found wrong in these folders is among its problems. */
  folders: Folder[];
  /** Reads tables and indexes, never sensor payloads. */
  open(context: OpenContext): Promise<RecordingDraft>;
}

export interface FormatReader {
  /** Given every folder that the format recognised. It must stay cheap with thousands of sequences. */
  listSequences(folders: Folder[], context: OpenContext): Promise<SequenceEntry[]>;
  /** Those whose ids begin with this format's. */
  decoders?: readonly Decoder[];
  /** Loads what opening, or else the decoders, would load on first use. */
  preload?(opening: boolean): Promise<unknown>;
}

/** The default export of `formats/<id>/format.ts`. It loads with every recording, so it imports next to nothing. */
export interface Format {
  /** The name of its folder. */
  id: string;
  /** For the list of what is supported. */
  title: string;
  /** Of the formats that recognise one folder, the highest wins. Below 0, only when nothing else is found at all. */
  specificity: number;
  /** Whether this folder is the top of such a layout. Every folder is asked: look at names first, and read little. */
  recognise(folder: Folder, listing: Listing): boolean | Promise<boolean>;
  /** Which subfolders of a recognised folder may hold further recordings. By default, none. */
  searchesOn?(subfolder: Folder): boolean;
  load(): Promise<FormatReader>;
}

/** Runs one part of opening. If its files are damaged, that is a problem on the list and the rest goes on. */
export async function attempt<T>(context: OpenContext, part: () => T | Promise<T>): Promise<T | undefined> {
  try {
    return await part();
  } catch (error) {
    rethrowUnlessDamage(error, context.signal);
    if (error instanceof UnknownPartError) throw error;
    context.problem(messageOf(error));
    return undefined;
  }
}
