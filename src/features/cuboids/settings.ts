import { type CuboidFilter, cuboidsInView, passes } from "../../frames/cuboids";
import { shortClassName } from "../../frames/objectClasses";
import type { TrackedCuboid } from "../../recording/cuboids";
import { flag, listOf, text } from "../../state/codecs";
import type { Moment } from "../../state/moment";
import { optional, setting } from "../../state/settings";
import { shortId } from "../../ui/format";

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
  const compared = sources.filter((name) => name !== main && name === moment.get(CUBOIDS.compared));
  return { sources: main === undefined ? [] : [main, ...compared], hiddenClasses: moment.get(CUBOIDS.hiddenClasses) };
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
