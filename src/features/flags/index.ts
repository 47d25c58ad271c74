import { useMemo } from "react";
import { useStore } from "zustand";
import { onDemand } from "../../ui/onDemand";
import { useRecording, useViewer } from "../../ui/useViewer";
import { goTo } from "../cuboids/boxView";
import type { Feature, TimelineMark } from "../feature";
import { FlagList, placeOf, titleOf } from "./flagList";

const Panel = onDemand(async () => (await import("./FlagsPanel")).FlagsPanel);

function useMarks(): TimelineMark[] {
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

export const flags: Feature = {
  settings: {},
  tabs: [{ title: "Flags", isOffered: () => true, Panel }],
  markRows: [{ title: "Flags", useMarks }],
};
