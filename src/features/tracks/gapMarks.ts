import { useMemo } from "react";
import { missedTimesUs } from "../../recording/gaps";
import { formatCount } from "../../ui/format";
import { useRecording, useViewer } from "../../ui/useViewer";
import { useFromMoment } from "../cameras/useFromMoment";
import { goTo } from "../cuboids/boxView";
import { cuboidFilter, cuboidName } from "../cuboids/settings";
import type { TimelineMark } from "../feature";

/** Where a track of the source on show lacks annotations, whether or not its object was hidden. */
export function useGapMarks(): TimelineMark[] {
  const viewer = useViewer();
  const recording = useRecording();
  const shown = useFromMoment((moment) => cuboidFilter(moment).sources[0]);
  return useMemo(() => {
    const { tracks, classes, classIndices } = recording.cuboids;
    const marks: TimelineMark[] = [];
    tracks.forEach(({ id, source, first, count }, track) => {
      for (let row = first + 1; source === shown && row < first + count; row++) {
        const missed = missedTimesUs(recording, track, row);
        if (missed.length === 0) continue;
        const name = cuboidName({ trackId: id, classId: classes[classIndices[row]] });
        const label = `${name} lacks ${formatCount(missed.length, "annotation")}`;
        marks.push({
          timeUs: missed[0],
          tone: "info",
          label,
          activate: () => goTo(viewer, { timeUs: missed[0], track }),
        });
      }
    });
    return marks;
  }, [viewer, recording, shown]);
}
