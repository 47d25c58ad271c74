import { useMemo, useSyncExternalStore } from "react";
import type { Matching } from "../../analysis/compare/matching";
import { isFound } from "../../analysis/compare/rule";
import { matchUs } from "../../recording/sensors";
import { useSetting, useViewer } from "../../ui/useViewer";
import type { TimelineMark } from "../feature";
import { REVIEW } from "./settings";
import { matchingOf } from "./verdicts";

/** It stays the same from frame to frame, so playing redraws no table. */
export function useMatching(): Matching | undefined {
  const viewer = useViewer();
  return useSyncExternalStore(viewer.subscribe, () => viewer.moment && matchingOf(viewer.moment));
}

/** A mark for each frame with errors. Those with more than the mean stand out. */
export function useErrorMarks(): TimelineMark[] {
  const matching = useMatching();
  const [minScore = Number.NEGATIVE_INFINITY] = useSetting(REVIEW.minScore);
  return useMemo(() => {
    if (!matching) return [];
    const frames = [...matching.frames].map(([frame, { labels, detections }]) => {
      const missed = labels.filter((label) => !isFound(label, minScore)).length;
      const wrong = detections.filter(({ partner, score }) => !partner && score >= minScore).length;
      return { frame, count: missed + wrong, label: `Frame ${frame}: ${missed} missed, ${wrong} false.` };
    });
    const mean = frames.reduce((sum, { count }) => sum + count, 0) / frames.length;
    return frames
      .filter(({ count }) => count > 0)
      .map(({ frame, count, label }) => ({
        timeUs: matchUs(matching.reference.frames[frame]),
        tone: count > mean ? "error" : "warning",
        label,
      }));
  }, [matching, minScore]);
}
