import type { Box } from "../../geometry/cuboid";
import { compose, invert, transformPoint, type Vec3 } from "../../geometry/pose";
import { type Cuboid, cuboidsAt, cuboidsIn, trackAt } from "../../recording/cuboids";
import { detectionSources } from "../../recording/detections";
import type { Frame, Recording } from "../../recording/model";
import { defaultReference, matchUs, nearestFrame } from "../../recording/sensors";
import { describeFault, FAULTS, type Fault, type FaultKind, type TrackSurvey } from "../tracks/faults";
import { surveyTracks } from "../tracks/survey";
import type { CheckContext } from "./checkContext";
import type { Break } from "./continuity";
import { type Finding, skipped } from "./finding";
import { highest, norm, spread } from "./numbers";
import { counted, listed, rounded, sampleOfFrames } from "./wording";

const OVERLAP_FRAMES = 200;
/** Further faults of a check share one finding. */
const MOST_NAMED = 20;

const KINDS: Record<FaultKind, { check: "cuboid-points" | "cuboid-tracks"; figure: string; cause: string }> = {
  empty: {
    check: "cuboid-points",
    figure: "raysThrough",
    cause: "a misplaced label, or a track that outlasts its object",
  },
  offset: { check: "cuboid-points", figure: "offsetM", cause: "a misplaced box, or one that is too large" },
  floating: { check: "cuboid-points", figure: "floatingM", cause: "a box that was placed from above only" },
  jump: { check: "cuboid-tracks", figure: "jumpM", cause: "one track id on two objects, or a misplaced box" },
  flip: { check: "cuboid-tracks", figure: "flipDeg", cause: "front and back were confused" },
  size: {
    check: "cuboid-tracks",
    figure: "sizeFactor",
    cause: "a box drawn around a part of its object, or around two",
  },
  gap: { check: "cuboid-tracks", figure: "missingAnnotations", cause: "frames that were left out in labelling" },
};

function nameOf({ classId, trackId }: Cuboid): string {
  return `${classId} ${trackId}`;
}

function cuboidsOf({ cuboids }: Recording, frame: Frame): Cuboid[] {
  const inside = cuboidsIn(cuboids, frame.startUs, frame.endUs);
  return inside.length > 0 ? inside : cuboidsAt(cuboids, matchUs(frame));
}

export async function checkCuboids(context: CheckContext, breaks: Break[]): Promise<Finding[]> {
  // A detector's mistakes are no faults of the recording.
  const detections = detectionSources(context.recording);
  const sources = context.recording.cuboids.sources.filter((source) => !detections.includes(source));
  if (sources.length === 0) {
    return (["cuboid-points", "cuboid-overlap", "cuboid-tracks"] as const).map((check) =>
      skipped(check, detections.length > 0 ? "There are only detections." : "There are no cuboids."),
    );
  }
  const survey = await surveyTracks(context, breaks, { sources });
  return [...fitFindings(context, survey), await overlaps(context, sources), ...trackFindings(context, survey)];
}

/** One finding for each track and kind of fault, at its worst. Frames are the lidar's, where one is given. */
function alarmsOf(context: CheckContext, survey: TrackSurvey, check: Finding["check"], lidarId?: string): Finding[] {
  const { cuboids, sensors } = context.recording;
  const lidar = sensors.find(({ id }) => id === lidarId);
  const byKind = (Object.keys(FAULTS) as FaultKind[])
    .filter((kind) => KINDS[kind].check === check)
    .map((kind) =>
      survey.tracks
        .flatMap(({ track, faults }) => {
          const ofKind = faults.filter((fault) => fault.kind === kind);
          return ofKind.length > 0
            ? { track, times: ofKind.length, worst: highest(ofKind, ({ amount }) => amount) }
            : [];
        })
        .sort((a, b) => b.worst.amount - a.worst.amount),
    );
  const findingOf = ({ track, times, worst }: { track: number; times: number; worst: Fault }): Finding => {
    const box = trackAt(cuboids, track, worst.timeUs, Number.POSITIVE_INFINITY) as Cuboid;
    const frame = lidar ? nearestFrame(lidar, worst.timeUs) : context.referenceFrame(worst.timeUs);
    const { figure, cause } = KINDS[worst.kind];
    const name = cuboids.sources.length > 1 ? `${nameOf(box)} of ${box.source}` : nameOf(box);
    const where =
      frame === undefined ? "" : ` ${worst.kind === "gap" && worst.amount > 1 ? "from" : "in"} frame ${frame}`;
    const more = times > 1 ? `, and has this fault in ${counted(times - 1, "more place")}` : "";
    return {
      check,
      status: "warn",
      sensor: lidarId,
      frame,
      trackIds: [box.trackId],
      source: box.source,
      overlay: "cuboids",
      measured: { [figure]: rounded(worst.amount, 2) },
      message: `${name} ${describeFault(worst)}${where}${more}. Likely cause: ${cause}.`,
    };
  };
  // The kinds take turns, so that many faults of one kind hide no other.
  const ranked = byKind
    .flatMap((found) => found.map((fault, rank) => ({ fault, rank })))
    .sort((a, b) => a.rank - b.rank);
  const findings = ranked.map(({ fault }) => findingOf(fault));
  const rest = findings.splice(MOST_NAMED);
  if (rest.length === 0) return findings;
  const trackIds = [...new Set(rest.flatMap((finding) => finding.trackIds ?? []))];
  const message = `${counted(rest.length, "more fault")} in ${counted(trackIds.length, "track")} (${listed(trackIds)}). The viewer's Tracks tab lists them all.`;
  return [...findings, { ...rest[0], trackIds, measured: { faults: rest.length }, message }];
}

function fitFindings(context: CheckContext, survey: TrackSurvey): Finding[] {
  const check = "cuboid-points";
  const { lidarId, boxes, emptyBoxes, sweeps } = survey;
  if (lidarId === undefined) return [skipped(check, "There is no lidar.")];
  if (boxes === 0) return [skipped(check, "No sampled sweep has both points and cuboids.", lidarId)];
  const measured = { boxes, emptyBoxes };
  const alarms = alarmsOf(context, survey, check, lidarId).map((alarm) => ({
    ...alarm,
    measured: { ...measured, ...alarm.measured },
  }));
  const what = `${emptyBoxes} of ${counted(boxes, "box", "boxes")} in ${sampleOfFrames(...sweeps)} have no point inside`;
  if (alarms.length === 0) {
    const message = `${what}${emptyBoxes > 0 ? ", and those are hidden or too far away" : ""}. None was found to float or lie off its points.`;
    return [{ check, status: "pass", sensor: lidarId, measured, message }];
  }
  if (alarms.length === 1 || emptyBoxes <= boxes / 2) return alarms;
  const trackIds = [...new Set(alarms.flatMap((alarm) => alarm.trackIds ?? []))];
  const message = `${what} (${listed(trackIds)}). Likely cause: the cuboids are in another coordinate frame or on another clock.`;
  return [{ ...alarms[0], trackIds, measured, message }];
}

function trackFindings(context: CheckContext, survey: TrackSurvey): Finding[] {
  const check = "cuboid-tracks";
  const { cuboids, independentFrames } = context.recording;
  if (independentFrames) return [skipped(check, "The frames are unrelated scenes.")];
  if (!survey.tracks.some(({ track }) => cuboids.tracks[track].count > 1))
    return [skipped(check, "No object is labelled twice.")];
  const alarms = alarmsOf(context, survey, check);
  if (alarms.length > 0) return alarms;
  const gapped = survey.tracks.filter(({ missing }) => missing > 0).length;
  const excused =
    gapped > 0 ? ` In ${counted(gapped, "track")} annotations are missing, but the object was not seen there.` : "";
  const message = `No jump, flip, change of size or lapse in ${counted(survey.tracks.length, "track")}.${excused}`;
  return [{ check, status: "pass", message }];
}

/** The volume that two boxes share, from a grid of 216 points in the smaller. */
function sharedVolume(small: Box, large: Box): number {
  const largeFromSmall = compose(invert(large.worldFromBox), small.worldFromBox);
  let inside = 0;
  for (let cell = 0; cell < 216; cell++) {
    const point = small.size.map((extent, axis) => (extent * ((Math.floor(cell / 6 ** axis) % 6) - 2.5)) / 6) as Vec3;
    if (transformPoint(largeFromSmall, point).every((value, axis) => Math.abs(value) <= large.size[axis] / 2)) inside++;
  }
  return (volumeOf(small) * inside) / 216;
}

function volumeOf({ size }: Box): number {
  return size[0] * size[1] * size[2];
}

/** A rider shares a bicycle's space and a driver a car's, so boxes of two classes count only when they nearly coincide. */
function collide(a: Cuboid, b: Cuboid): boolean {
  if (a.source !== b.source || a.trackId === b.trackId) return false;
  const [p, q] = [a.worldFromBox, b.worldFromBox];
  if (Math.hypot(p[3] - q[3], p[7] - q[7], p[11] - q[11]) > Math.max(norm(a.size), norm(b.size)) / 2) return false;
  const [small, large] = volumeOf(a) < volumeOf(b) ? [a, b] : [b, a];
  const shared = sharedVolume(small, large);
  return a.classId === b.classId ? shared > 0.5 * volumeOf(small) : shared > 0.8 * volumeOf(large);
}

async function overlaps(context: CheckContext, sources: string[]): Promise<Finding> {
  const check = "cuboid-overlap";
  const all = defaultReference(context.recording)?.frames ?? [];
  const frames = spread(all.length, OVERLAP_FRAMES);
  const pairs = new Map<string, { frame: number; boxes: Cuboid[] }>();
  let total = 0;
  for (const frame of frames) {
    await context.checkpoint();
    const cuboids = cuboidsOf(context.recording, all[frame]).filter(({ source }) => sources.includes(source));
    total += cuboids.length;
    cuboids.forEach((a, at) => {
      for (const b of cuboids.slice(at + 1)) {
        if (!collide(a, b)) continue;
        const name = `${nameOf(a)} with ${nameOf(b)}`;
        pairs.set(name, pairs.get(name) ?? { frame, boxes: [a, b] });
      }
    });
  }
  if (total === 0) return skipped(check, "No sampled frame has cuboids.");
  const among = sampleOfFrames(frames.length, all.length);
  if (pairs.size === 0)
    return { check, status: "pass", message: `No two boxes of one source fill the same space, in ${among}.` };
  const found = [...pairs.values()];
  return {
    check,
    status: "warn",
    frame: found[0].frame,
    trackIds: [...new Set(found.flatMap(({ boxes }) => boxes.map(({ trackId }) => trackId)))],
    source: found[0].boxes[0].source,
    overlay: "cuboids",
    message: `In ${among}, ${counted(pairs.size, "pair of tracks shares", "pairs of tracks share")} over half of a box (${listed([...pairs.keys()], 3)}). Likely cause: one object labelled twice.`,
  };
}
