import { type ReactElement, useEffect } from "react";
import { useStore } from "zustand";
import type { Viewer } from "../../scene/viewer";
import { INSPECTION, selectedTrack } from "../../state/inspection";
import { notify } from "../../state/session";
import { onDemand } from "../../ui/onDemand";
import { useViewer } from "../../ui/useViewer";
import { goTo } from "../cuboids/boxView";
import { CloseUpState } from "./closeUpState";

const CloseUp = onDemand(async () => (await import("./CloseUp")).CloseUp);

/** Flies to the selected box, or to the nearer end of its track where that is not in this frame. */
function openCloseUp(viewer: Viewer): void {
  const { moment, session } = viewer;
  if (!moment) return;
  const track = selectedTrack(moment.recording, moment.get(INSPECTION.track));
  if (track === undefined) {
    notify(session, "Select a cuboid first: F then shows it close up.");
    return;
  }
  const { tracks, timesUs } = moment.recording.cuboids;
  const { first, count } = tracks[track];
  goTo(viewer, { track, timeUs: Math.min(timesUs[first + count - 1], Math.max(timesUs[first], moment.timeUs)) });
  viewer.part(CloseUpState).isOpen.setState(true);
}

export function CloseUpHolder(): ReactElement | null {
  const viewer = useViewer();
  const state = viewer.part(CloseUpState);
  useEffect(() => {
    state.open = () => openCloseUp(viewer);
    return viewer.settings.store.subscribe(() => {
      if (!viewer.settings.get(INSPECTION.track)) state.isOpen.setState(false);
    });
  }, [viewer, state]);
  return useStore(state.isOpen) ? <CloseUp /> : null;
}
