import { grouped } from "../../data/groups";
import { countInside } from "../../geometry/cuboid";
import { compose, interpolator, translationPose } from "../../geometry/pose";
import { observationsOf, type TrackedCuboid, trackAt } from "../../recording/cuboids";
import { missedTimesUs } from "../../recording/gaps";
import type { PointSensor, Recording } from "../../recording/model";
import { defaultPointSensor, framePeriodUs, matchUs, nearestFrame, pointSensorsOf } from "../../recording/sensors";
import type { CheckContext } from "../health/checkContext";
import type { Break } from "../health/continuity";
import { median, medianVector, norm, sampled, scaled } from "../health/numbers";
import { rayStarts } from "../health/rays";
import type { SurveyOptions, TrackMeasures, TrackSurvey } from "./faults";
import { type Fit, fitOf, MARGIN_M, POINTS_TO_JUDGE } from "./fit";
import { flipsIn, jumpsIn, sizeChangesIn, stepsOf, unexplainedM } from "./motion";
import { RayFan } from "./rayFan";

/** Sweeps that are evenly spread, those where a track twitches, and those in gaps. */
const SWEEPS = { spread: 40, twitching: 20, gaps: 40 };
/** A box that is misplaced in one frame shows as a twitch of its track, so that sweep is worth reading. */
const TWITCH_M = 0.3;
/** A slower object moves too little during a sweep to matter. */
const FAST_MS = 2;
/** With this many points, an object is in plain sight. */
const VISIBLE_POINTS = 5;
/** Where the lidar cannot tell, a longer gap is taken to be an object that was out of sight. */
const LONGEST_LAPSE_US = 2_600_000;

interface Gap {
  measures: TrackMeasures;
  timesUs: number[];
  /** The track's box in the middle of it. */
  box: TrackedCuboid;
  fit?: Fit;
}

function lidarsOf(recording: Recording): PointSensor[] {
  const main = defaultPointSensor(recording);
  return pointSensorsOf(recording)
    .filter(({ kind, frames, hidden }) => kind === "lidar" && frames.length > 0 && !hidden)
    .sort((a, b) => Number(b === main) - Number(a === main));
}

/** Sorts boxes into the lidar's frames. One that was annotated between sweeps is moved to its sweep's time. */
function bySweep(recording: Recording, lidar: PointSensor, boxes: TrackedCuboid[]): Map<number, TrackedCuboid[]> {
  const isExact = recording.independentFrames || !recording.hasClock;
  const reachUs = isExact ? 0 : Math.min(framePeriodUs(lidar) / 2 || 50_000, 50_000);
  const sorted = new Map<number, TrackedCuboid[]>();
  for (const box of boxes) {
    const index = nearestFrame(lidar, box.timeUs);
    const frame = lidar.frames[index];
    const apartUs = Math.abs(matchUs(frame) - box.timeUs);
    const isInside = [frame, frame.stated ?? frame].some(
      ({ startUs, endUs }) => box.timeUs >= startUs && box.timeUs <= endUs,
    );
    if (!isInside && apartUs > reachUs) continue;
    const placed = isInside ? box : trackAt(recording.cuboids, box.track, matchUs(frame), reachUs);
    const group = sorted.get(index) ?? [];
    sorted.set(index, group);
    group.push({ ...(placed ?? box), timeUs: box.timeUs });
  }
  return sorted;
}

function gapsOf(recording: Recording, measures: TrackMeasures, track: TrackedCuboid[]): Gap[] {
  const { cuboids } = recording;
  return track.flatMap((after, at) => {
    const timesUs = missedTimesUs(recording, after.track, cuboids.tracks[after.track].first + at);
    if (timesUs.length === 0) return [];
    const [before, timeUs] = [track[at - 1], timesUs[timesUs.length >> 1]];
    const share = (timeUs - before.timeUs) / (after.timeUs - before.timeUs);
    const worldFromBox = interpolator(before.worldFromBox, after.worldFromBox)(share);
    return { measures, timesUs, box: { ...after, timeUs, worldFromBox } };
  });
}

/** An object that was hidden, or out of the lidar's sight, is rightly left without a box. */
function isLapse({ fit, timesUs, measures }: Gap, wasSkipped: boolean): boolean {
  if (fit && fit.ofObject >= Math.max(VISIBLE_POINTS, 0.1 * (measures.points ?? 0))) return true;
  if (wasSkipped || fit?.isHidden || (fit && (measures.points ?? 0) >= VISIBLE_POINTS)) return false;
  return timesUs[timesUs.length - 1] - timesUs[0] < LONGEST_LAPSE_US;
}

/** A fast object has moved on between its annotation and the moment at which the lidar swept over it. */
function fitInMotion(
  { cuboids, worldUp }: Recording,
  fan: RayFan,
  startUs: number,
  box: TrackedCuboid,
  others: TrackedCuboid[],
): Fit {
  const fit = fitOf(fan, box, others, worldUp);
  if (!fit.fault || fit.fault.kind === "floating") return fit;
  // The median keeps a misplaced box from explaining itself.
  const reachUs = 2.5 * cuboids.tracks[box.track].periodUs;
  const steps = stepsOf(
    observationsOf(cuboids, box.track).filter(({ timeUs }) => Math.abs(timeUs - box.timeUs) <= reachUs),
  );
  const velocity = medianVector(steps.map((step) => step.velocity));
  const fitsAt = (offsetUs: number): boolean => {
    const move = translationPose(scaled(velocity, (startUs + offsetUs - box.timeUs) / 1e6));
    return !fitOf(fan, { size: box.size, worldFromBox: compose(move, box.worldFromBox) }, others, worldUp).fault;
  };
  return norm(velocity) > FAST_MS && fan.offsetsUsAt(box).some(fitsAt) ? { ...fit, fault: undefined } : fit;
}

/** Measures every track: its motion over all of its annotations, and its fit in a choice of sweeps. */
export async function surveyTracks(
  context: CheckContext,
  breaks: readonly Break[],
  { sources, everySweep }: SurveyOptions = {},
): Promise<TrackSurvey> {
  const { recording } = context;
  const { cuboids } = recording;
  const tracks = new Map<number, TrackMeasures>();
  const annotated: TrackedCuboid[][] = [];
  const twitches: { timeUs: number; byM: number }[] = [];
  const gaps: Gap[] = [];
  for (const [index, { source }] of cuboids.tracks.entries()) {
    if (sources && !sources.includes(source)) continue;
    await context.checkpoint();
    const track = observationsOf(cuboids, index);
    const measures: TrackMeasures = { track: index, missing: 0, sizeFactor: 1, faults: [] };
    tracks.set(index, measures);
    annotated.push(track);
    if (recording.independentFrames) continue;
    const steps = stepsOf(track);
    const sizes = sizeChangesIn(track);
    // Boxes that are stored relative to the rig jump with it, through no fault of their own.
    const reachUs = 2 * cuboids.tracks[index].periodUs;
    const moves = [...jumpsIn(steps, recording.hasClock), ...flipsIn(steps)].filter(
      ({ timeUs }) => !breaks.some(({ startUs, endUs }) => startUs <= timeUs + reachUs && endUs >= timeUs - reachUs),
    );
    Object.assign(measures, { sizeFactor: sizes.factor, faults: [...moves, ...sizes.faults] });
    steps.forEach(({ to }, at) => {
      const byM = steps.length > 1 ? unexplainedM(steps, at) : 0;
      if (byM > TWITCH_M) twitches.push({ timeUs: to.timeUs, byM });
    });
    for (const gap of gapsOf(recording, measures, track)) {
      gaps.push(gap);
      measures.missing += gap.timesUs.length;
    }
  }

  const [lidar, ...otherLidars] = lidarsOf(recording);
  const survey: TrackSurvey = {
    tracks: [...tracks.values()],
    lidarId: lidar?.id,
    sweeps: [0, 0],
    boxes: 0,
    emptyBoxes: 0,
  };
  const skippedGaps = new Set<Gap>();
  if (lidar) {
    const frameAt = ({ timeUs }: { timeUs: number }): number => nearestFrame(lidar, timeUs);
    const boxesIn = bySweep(recording, lidar, annotated.flat());
    const gapsIn = grouped(gaps, ({ box }) => frameAt(box));
    const all = [...boxesIn.keys()].sort((a, b) => a - b);
    const twitching = [...new Set(twitches.sort((a, b) => b.byM - a.byM).map(frameAt))].slice(0, SWEEPS.twitching);
    // The shortest gaps come first, since those are the likeliest to be lapses.
    const ofGaps = [
      ...new Set(gaps.toSorted((a, b) => a.timesUs.length - b.timesUs.length).map(({ box }) => frameAt(box))),
    ];
    const chosen = new Set(
      everySweep
        ? [...all, ...ofGaps]
        : [...sampled(all, SWEEPS.spread), ...twitching, ...ofGaps.slice(0, SWEEPS.gaps)],
    );
    for (const gap of gaps) if (!chosen.has(frameAt(gap.box))) skippedGaps.add(gap);
    const counts = new Map<TrackMeasures, number[]>();
    survey.sweeps[1] = all.length;
    for (const [at, frame] of [...chosen].sort((a, b) => a - b).entries()) {
      context.progress("Measuring how cuboids fit their points", at / chosen.size);
      const sweep = await context.sweep(lidar, frame);
      if (!sweep?.count || sweep.unplaced) continue;
      const timeUs = matchUs(lidar.frames[frame]);
      const otherSweeps = await Promise.all(
        otherLidars.map((other) => context.sweep(other, nearestFrame(other, timeUs))),
      );
      const inOthers = (box: TrackedCuboid, marginM: number): number =>
        otherSweeps.reduce(
          (sum, other) => sum + (other ? countInside(box, other.positions, other.origin, marginM) : 0),
          0,
        );
      const fan = new RayFan(sweep, rayStarts(recording, lidar, frame, sweep), recording.worldUp);
      const bySource = grouped(boxesIn.get(frame) ?? [], ({ source }) => source);
      const measure = (box: TrackedCuboid): Fit => {
        const others = (bySource.get(box.source) ?? []).filter(({ track }) => track !== box.track);
        return fitInMotion(recording, fan, lidar.frames[frame].startUs, box, others);
      };
      if (bySource.size > 0) survey.sweeps[0]++;
      for (const gap of gapsIn.get(frame) ?? []) gap.fit = measure(gap.box);
      for (const box of boxesIn.get(frame) ?? []) {
        await context.checkpoint();
        const measures = tracks.get(box.track) as TrackMeasures;
        const { inside, ofObject, fault } = measure(box);
        const isEmpty = ofObject === 0 && inOthers(box, MARGIN_M) === 0;
        survey.boxes++;
        if (isEmpty) survey.emptyBoxes++;
        if (!counts.has(measures)) counts.set(measures, []);
        counts.get(measures)?.push(inside + inOthers(box, 0));
        if (ofObject >= POINTS_TO_JUDGE) measures.misfitM ??= 0;
        // A box of the wrong size cannot fit, and is reported for its size.
        if (!fault || (fault.kind === "empty" ? !isEmpty : measures.faults.some(({ kind }) => kind === "size")))
          continue;
        measures.faults.push({ ...fault, timeUs: box.timeUs });
        if (fault.kind !== "empty") measures.misfitM = Math.max(measures.misfitM ?? 0, fault.amount);
      }
    }
    for (const [measures, inside] of counts) measures.points = Math.round(median(inside));
  }
  for (const gap of gaps)
    if (isLapse(gap, skippedGaps.has(gap)))
      gap.measures.faults.push({ kind: "gap", timeUs: gap.timesUs[0], amount: gap.timesUs.length });
  for (const { faults } of survey.tracks) faults.sort((a, b) => a.timeUs - b.timeUs);
  return survey;
}
