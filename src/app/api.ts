import { director } from "../scene/director";
import { currentMoment, seek } from "../state/moment";
import { openingDone } from "../state/opening";
import { allProblems, engine, useSession } from "../state/session";
import { flushAddress } from "./addressBar";
import { openUrls } from "./sources";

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

export function publishApi(): void {
  window.rigscope = {
    open: (urls) => openUrls([urls].flat(), true),
    seek(frame): void {
      if (useSession.getState().opening) openingDone().then(() => seek(frame));
      else seek(frame);
    },
    async settled(): Promise<void> {
      await director.settled();
      flushAddress();
    },
    getState(): RigscopeState {
      const session = useSession.getState();
      const moment = currentMoment();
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
      loading: useSession.getState().loading,
      ...director.timings,
    }),
  };
}
