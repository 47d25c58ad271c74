import type { Viewer } from "../scene/viewer";
import { allProblems } from "../state/session";
import { Sources } from "./sources";

export interface RigscopeState {
  sequenceId: string | null;
  frame: number;
  frameCount: number;
  pointsDrawn: number;
  projected: Record<string, number>;
  problems: { message: string }[];
}

/** `window.rigscope`. Scripts depend on it, so it may grow but never change. */
export interface RigscopeApi {
  /** Rejects with the cause when nothing can be opened. Of several sequences it opens the first. */
  open(urls: string[]): Promise<void>;
  seek(frame: number): void;
  /** Everything that the current state asks for is loaded and drawn in full, or has failed. */
  settled(): Promise<void>;
  /** Taken from what is on screen. */
  getState(): RigscopeState;
  /** Counters for benchmarks. Their names may change. */
  diagnostics(): Record<string, unknown>;
}

declare global {
  interface Window {
    rigscope: RigscopeApi;
  }
}

export function apiOf(viewer: Viewer, onSettled: () => void): RigscopeApi {
  const { director, engine, opening, transport } = viewer;
  return {
    open: (urls) => viewer.part(Sources).openUrls([urls].flat(), true),
    seek(frame): void {
      if (viewer.session.getState().opening) opening.done().then(() => transport.seek(frame));
      else transport.seek(frame);
    },
    async settled(): Promise<void> {
      await director.settled();
      onSettled();
    },
    getState(): RigscopeState {
      const session = viewer.session.getState();
      const { moment } = viewer;
      const { frame = moment?.frame ?? 0, pointsDrawn, projected } = director.shown();
      const problems = allProblems(session).map((message) => ({ message }));
      return {
        sequenceId: session.recording?.id ?? null,
        frame,
        frameCount: moment?.frameCount ?? 0,
        pointsDrawn,
        projected,
        problems,
      };
    },
    diagnostics: () => ({
      jobsStarted: { ...engine.started },
      loading: viewer.session.getState().loading,
      ...director.timings,
    }),
  };
}
