import { useMemo } from "react";
import { useStore } from "zustand";
import { useRecording, useViewer } from "../../ui/useViewer";
import { goTo } from "../cuboids/boxView";
import type { TimelineMark } from "../feature";
import { FlagList } from "./flagList";
import { placeOf, titleOf } from "./flagPlaces";

export function useFlagMarks(): TimelineMark[] {
  const viewer = useViewer();
  const recording = useRecording();
  const listed = useStore(viewer.part(FlagList).store, (list) => list.flags);
  return useMemo(
    () =>
      listed.flatMap((flag): TimelineMark | [] => {
        const place = placeOf(recording, flag);
        const label = [titleOf(flag), flag.note].filter(Boolean).join(": ");
        return place ? { timeUs: place.timeUs, tone: "info", label, activate: () => goTo(viewer, place) } : [];
      }),
    [viewer, recording, listed],
  );
}
