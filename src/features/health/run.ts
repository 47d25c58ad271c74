import { create } from "zustand";
import type { Finding } from "../../analysis/health/finding";
import { messageOf } from "../../io/errors";
import { pool, useSession } from "../../state/session";

/** The check of the open recording. It goes on, and is kept, while another tab is shown. */
interface HealthRun {
  running?: { controller: AbortController; message: string; done?: number };
  findings?: Finding[];
  error?: string;
}

export const useHealth = create<HealthRun>(() => ({}));

export function cancelCheck(): void {
  useHealth.getState().running?.controller.abort();
  useHealth.setState({ running: undefined });
}

export async function startCheck(checksums: boolean): Promise<void> {
  cancelCheck();
  const controller = new AbortController();
  // A worker's last messages can arrive after its run has ended.
  const update = (change: HealthRun): void => {
    if (useHealth.getState().running?.controller === controller) useHealth.setState(change);
  };
  const progress = (message: string, done?: number): void => update({ running: { controller, message, done } });
  useHealth.setState({ running: { controller, message: "Starting" }, error: undefined });
  try {
    update({ findings: await pool.runTask("health", { checksums }, progress, controller.signal), running: undefined });
  } catch (error) {
    update({ error: `The check stopped: ${messageOf(error)}`, running: undefined });
  }
}

// Findings are about one recording as it was opened, also when only its choice of poses changes.
useSession.subscribe((session, before) => {
  if (session.recording === before.recording) return;
  cancelCheck();
  useHealth.setState({ findings: undefined, error: undefined });
});
