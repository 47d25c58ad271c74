import { trackAt } from "../../recording/cuboids";
import { nearestFrame } from "../../recording/sensors";
import { orbitAround, VIEW } from "../../scene/framing";
import type { Viewer } from "../../scene/viewer";
import { addressOf, currentLink } from "../../state/address";
import { INSPECTION } from "../../state/inspection";
import { type Moment, seeking } from "../../state/moment";
import { type SettingValues, without, withValue } from "../../state/settings";
import { CUBOIDS, cuboidFilter } from "./settings";

/** A moment and, by its place in the table, perhaps a track. */
export interface Place {
  timeUs: number;
  track?: number;
}

/** The settings that show a place: its frame, and its box selected, visible and close. */
function showing(values: SettingValues, now: Moment, { timeUs, track }: Place): SettingValues {
  const frame = now.reference ? nearestFrame(now.reference, timeUs) : 0;
  const atFrame = without(seeking(values, frame), [INSPECTION.point, INSPECTION.track]);
  if (track === undefined) return atFrame;
  const box = trackAt(now.recording.cuboids, track, timeUs, Number.POSITIVE_INFINITY);
  if (!box) return atFrame;
  const { sources, hiddenClasses } = cuboidFilter(now);
  let shown = without(atFrame, [VIEW.through, VIEW.enlarged, CUBOIDS.enabled]);
  if (!sources.includes(box.source)) shown = withValue(shown, CUBOIDS.source, box.source);
  const stillHidden = hiddenClasses.filter((name) => name !== box.classId);
  if (stillHidden.length < hiddenClasses.length) shown = withValue(shown, CUBOIDS.hiddenClasses, stillHidden);
  shown = withValue(shown, INSPECTION.track, [box.source, box.trackId]);
  return withValue(shown, VIEW.orbit, orbitAround(now.at(frame), box));
}

/** Seeks to a place, and flies to its box. */
export function goTo(viewer: Viewer, place: Place): void {
  const { moment } = viewer;
  if (!moment) return;
  viewer.transport.setPlaying(false);
  if (place.track !== undefined) viewer.stage?.viewpoint.flyToNextOrbit();
  viewer.settings.change((values) => showing(values, moment, place));
}

/** The address of what `goTo` would show. */
export function linkTo(viewer: Viewer, place: Place): string {
  const link = currentLink(viewer, viewer.linkSettings);
  if (!link || !viewer.moment) return "";
  return addressOf({ ...link, values: showing(link.values, viewer.moment, place) }, viewer.linkSettings);
}
