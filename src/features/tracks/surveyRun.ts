import { createStore } from "zustand";
import type { TrackSurvey } from "../../analysis/tracks/faults";
import { messageOf } from "../../io/errors";
import type { Outline } from "../../recording/model";
import type { Viewer } from "../../scene/viewer";
import type { Order } from "./rows";

interface Run {
  /** With the What If patches applied. */
  recording: Outline;
  source: string;
  everySweep: boolean;
  done?: number;
  survey?: TrackSurvey;
  error?: string;
}

/** The measuring of one source's tracks. It goes on, and is kept, while another tab is shown. */
export class SurveyRun {
  readonly store = createStore<{ run?: Run; order?: Order }>(() => ({}));
  private controller = new AbortController();

  constructor(private readonly viewer: Viewer) {
    viewer.session.subscribe((session, before) => {
      if (session.recording === before.recording) return;
      this.controller.abort();
      this.store.setState({ run: undefined });
    });
  }

  async start(source: string, everySweep: boolean): Promise<void> {
    const { moment, pool } = this.viewer;
    if (!moment) return;
    this.controller.abort();
    this.controller = new AbortController();
    const { signal } = this.controller;
    let run: Run = { recording: moment.recording, source, everySweep };
    const update = (change: Partial<Run>): void => {
      run = { ...run, ...change };
      if (!signal.aborted) this.store.setState({ run });
    };
    update({});
    try {
      const options = { sources: [source], everySweep };
      await pool.adopted;
      update({ survey: await pool.runTask("tracks", options, (_, done) => update({ done }), signal, moment.patches) });
    } catch (error) {
      update({ error: `The tracks could not be measured: ${messageOf(error)}` });
    }
  }
}
