import { type ReactElement, useEffect } from "react";
import { useStore } from "zustand";
import { onDemand } from "../../ui/onDemand";
import { useViewer } from "../../ui/useViewer";
import { FlagList } from "./flagList";
import { FlagKeeper } from "./keeping";

const FlagDialog = onDemand(async () => (await import("./FlagDialog")).FlagDialog);

/** Brings back the open recording's flags, and asks for a note when one is to be added. */
export function FlagPrompt(): ReactElement | null {
  const viewer = useViewer();
  useEffect(() => viewer.part(FlagKeeper).load(), [viewer]);
  return useStore(viewer.part(FlagList).store, (list) => list.isAsking) ? <FlagDialog /> : null;
}
