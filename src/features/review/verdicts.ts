import type { Matching, matchSources } from "../../analysis/compare/matching";
import { isFound, parseRenaming } from "../../analysis/compare/rule";
import type { Rgb } from "../../frames/colours";
import { frameHolding } from "../../recording/detections";
import type { Outline } from "../../recording/model";
import { defaultReference } from "../../recording/sensors";
import type { Moment } from "../../state/moment";
import { cuboidFilter, isReviewing } from "../cuboids/settings";
import { REVIEW } from "./settings";

export interface Verdict {
  name: string;
  colour: Rgb;
  line?: "dashed" | "dotted";
  /** Written before the class. */
  word?: string;
}

/** Each mistake has its own line and word as well as its colour. */
export const VERDICTS = {
  hit: { name: "Hit", colour: [100, 255, 110] },
  miss: { name: "Missed (dotted)", colour: [255, 220, 40], line: "dotted", word: "missed" },
  false: { name: "False (dashed)", colour: [255, 70, 110], line: "dashed", word: "false" },
  other: { name: "Found label, or not counted", colour: [130, 140, 155] },
} satisfies Record<string, Verdict>;

let match: typeof matchSources | undefined;

/** The start page does without this code. The workspace waits for it, so that nothing is drawn unjudged. */
export async function loadMatching(): Promise<void> {
  match = (await import("../../analysis/compare/matching")).matchSources;
}

const latest = new WeakMap<Outline, { key: string; matching: Matching }>();

/** Undefined while nothing is reviewed. The score has no part in it, so the slider matches nothing again. */
export function matchingOf(moment: Moment): Matching | undefined {
  const { recording } = moment;
  const [truth, detections] = cuboidFilter(moment).sources;
  if (!match || detections === undefined || !isReviewing(moment) || !defaultReference(recording)) return undefined;
  const renamed = moment
    .get(REVIEW.renamed)
    .map(parseRenaming)
    .filter((pair) => pair !== undefined);
  const request = {
    truth,
    detections,
    renamed,
    rule: moment.get(REVIEW.rule),
    maxRangeM: moment.get(REVIEW.maxRangeM),
  };
  const key = JSON.stringify(request);
  if (latest.get(recording)?.key !== key) latest.set(recording, { key, matching: match(recording, request) });
  return latest.get(recording)?.matching;
}

export function minScoreOf(moment: Moment): number {
  return moment.get(REVIEW.minScore) ?? Number.NEGATIVE_INFINITY;
}

/** The verdict on each track at a time. Undefined where that time's frame is not compared. */
export function verdictsAt(moment: Moment, timeUs: number): ((track: number) => Verdict) | undefined {
  const matching = matchingOf(moment);
  const frame = matching?.frames.get(frameHolding(moment.recording, matching.reference, timeUs));
  if (!frame) return undefined;
  const minScore = minScoreOf(moment);
  const verdicts = new Map<number, Verdict>();
  const missed = frame.labels.filter((label) => !isFound(label, minScore));
  for (const { track } of missed) verdicts.set(track, VERDICTS.miss);
  for (const { track, partner } of frame.detections) verdicts.set(track, partner ? VERDICTS.hit : VERDICTS.false);
  return (track) => verdicts.get(track) ?? VERDICTS.other;
}
