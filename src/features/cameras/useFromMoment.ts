import { useSyncExternalStore } from "react";
import type { Moment } from "../../state/moment";
import { useViewer } from "../../ui/useViewer";

/** Renders again only when the selected value changes, and not with every frame. */
export function useFromMoment<T>(select: (moment: Moment) => T): T | undefined {
  const viewer = useViewer();
  return useSyncExternalStore(viewer.subscribe, () => viewer.moment && select(viewer.moment));
}
