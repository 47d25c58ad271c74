import { createStore } from "zustand";
import type { Finding } from "../../analysis/health/finding";
import { messageOf } from "../../io/errors";
import type { Viewer } from "../../scene/viewer";
import type { Moment } from "../../state/moment";

export interface Checked {
  /** The recording and the What If settings that the findings are about. */
  moment: Moment;
  findings: Finding[];
}

interface Progress {
  running?: { controller: AbortController; message: string; done?: number };
  checked?: Checked;
  error?: string;
}

/** The check of the open recording. It goes on, and is kept, while another tab is shown. */
export class HealthRun {
  readonly store = createStore<Progress>(() => ({}));

  constructor(private readonly viewer: Viewer) {
    // Findings are about one recording as it was opened, also when only its choice of poses changes.
    viewer.session.subscribe((session, before) => {
      if (session.recording === before.recording) return;
      this.cancel();
      this.store.setState({ checked: undefined, error: undefined });
    });
  }

  cancel(): void {
    this.store.getState().running?.controller.abort();
    this.store.setState({ running: undefined });
  }

  async start(checksums: boolean): Promise<void> {
    const { store } = this;
    const { moment } = this.viewer;
    if (!moment) return;
    this.cancel();
    const controller = new AbortController();
    // A worker's last messages can arrive after its run has ended.
    const update = (change: Progress): void => {
      if (store.getState().running?.controller === controller) store.setState(change);
    };
    const progress = (message: string, done?: number): void => update({ running: { controller, message, done } });
    store.setState({ running: { controller, message: "Starting" }, error: undefined });
    try {
      const findings = await this.viewer.pool.runTask(
        "health",
        { checksums },
        progress,
        controller.signal,
        moment.patches,
      );
      update({ checked: { moment, findings }, running: undefined });
    } catch (error) {
      update({ error: `The check stopped: ${messageOf(error)}`, running: undefined });
    }
  }
}
