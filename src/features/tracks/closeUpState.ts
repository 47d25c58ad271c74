import { createStore } from "zustand";
import type { Viewer } from "../../scene/viewer";
import { INSPECTION, selectedTrack } from "../../state/inspection";
import { notify } from "../../state/session";
import { goTo } from "../cuboids/boxView";

/** Whether the selected box is shown from three sides. It follows the selection until it is closed. */
export class CloseUpState {
  readonly isOpen = createStore<boolean>(() => false);

  constructor(private readonly viewer: Viewer) {
    viewer.settings.store.subscribe(() => {
      if (!viewer.settings.get(INSPECTION.track)) this.isOpen.setState(false);
    });
  }

  /** Flies to the selected box, or to the nearer end of its track where that is not in this frame. */
  open(): void {
    const { moment, session } = this.viewer;
    if (!moment) return;
    const track = selectedTrack(moment.recording, moment.get(INSPECTION.track));
    if (track === undefined) {
      notify(session, "Select a cuboid first: F then shows it close up.");
      return;
    }
    const { tracks, timesUs } = moment.recording.cuboids;
    const { first, count } = tracks[track];
    goTo(this.viewer, { track, timeUs: Math.min(timesUs[first + count - 1], Math.max(timesUs[first], moment.timeUs)) });
    this.isOpen.setState(true);
  }
}
