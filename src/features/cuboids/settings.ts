import { type CuboidFilter, cuboidsInView, passes } from "../../frames/cuboids";
import { shortClassName } from "../../frames/objectClasses";
import type { TrackedCuboid } from "../../recording/cuboids";
import { detectionSources } from "../../recording/detections";
import { flag, listOf, text } from "../../state/codecs";
import type { Moment } from "../../state/moment";
import { optional, setting } from "../../state/settings";
import { shortId } from "../../ui/format";
import { REVIEW } from "../review/settings";

export const CUBOIDS = {
  enabled: setting("cuboids", flag, true),
  source: optional("cuboids.source", text),
  compared: optional("cuboids.compare", text),
  labels: setting("cuboids.labels", flag, true),
  hiddenClasses: setting("cuboids.hide", listOf(text), []),
  search: setting("cuboids.search", text, "", { ofSequence: true }),
};

/** `source` replaces the tab's own choice. The source for comparison comes second. */
export function cuboidFilter(moment: Moment, source?: string): CuboidFilter {
  const { sources } = moment.recording.cuboids;
  const main = [source, moment.get(CUBOIDS.source), sources[0]].find(
    (name) => name !== undefined && sources.includes(name),
  );
  const second = secondSource(moment);
  const compared = sources.filter((name) => name !== main && name === second);
  const filter: CuboidFilter = {
    sources: main === undefined ? [] : [main, ...compared],
    hiddenClasses: moment.get(CUBOIDS.hiddenClasses),
  };
  const score = moment.get(REVIEW.minScore);
  return score !== undefined && second !== undefined && isReviewing(moment)
    ? { ...filter, least: { source: second, score } }
    : filter;
}

/** The chosen one if the recording has it, none for an empty name, and otherwise the last detections. */
function secondSource(moment: Moment): string | undefined {
  const chosen = moment.get(CUBOIDS.compared);
  const { recording } = moment;
  if (chosen === "") return undefined;
  return recording.cuboids.sources.find((name) => name === chosen) ?? detectionSources(recording).at(-1);
}

/** Whether the second source is judged against the first. */
export function isReviewing(moment: Moment): boolean {
  const second = secondSource(moment);
  return second !== undefined && (moment.get(REVIEW.enabled) ?? detectionSources(moment.recording).includes(second));
}

/** Of every source, at the reference frame. */
export function cuboidsOfMoment(moment: Moment): TrackedCuboid[] {
  return moment.reference ? cuboidsInView(moment.recording, moment.reference, moment.frameOf(moment.reference)) : [];
}

export function shownCuboids(moment: Moment): TrackedCuboid[] {
  const filter = cuboidFilter(moment);
  return moment.get(CUBOIDS.enabled) ? cuboidsOfMoment(moment).filter((cuboid) => passes(filter, cuboid)) : [];
}

/** The class, and then as much of the id as tells the track from its neighbours. */
export function cuboidName({ trackId, classId }: Pick<TrackedCuboid, "trackId" | "classId">): string {
  return `${shortClassName(classId)} ${shortId(trackId)}`;
}
