import type { Outline } from "../../recording/model";
import { csvList } from "../export/csvList";
import { boxAt, type ComparedBox, type Matching } from "./matching";
import { isFound } from "./rule";

export type MistakeKind = "miss" | "false" | "poor";

/** What is a mistake at some threshold of the score. `box` is the label of a miss, and otherwise the detection. */
export interface Candidate {
  kind: MistakeKind;
  box: ComparedBox;
  /** From 0 to 1. */
  severity: number;
}

export interface Mistake {
  kind: MistakeKind;
  frame: number;
  classId: string;
  /** With `source`, it names the box. */
  trackId: string;
  source: string;
  score?: number;
  rangeM: number;
  severity: number;
  detail: string;
}

/** A miss this far away weighs half as much as one at the sensor. */
const HALF_WEIGHT_RANGE_M = 50;
/** A hit is poor where one of its errors passes this share of the largest. */
const POOR_SHARE = 0.5;
const LARGEST_SIZE_RATIO = 3;

/** How far a detection is from its label in place, heading and size. Each `share` is from 0 to 1. */
function errorsOf(
  { cuboids }: Outline,
  { request: { rule } }: Matching,
  box: ComparedBox,
): { share: number; words(): string }[] {
  const { row, partner = box, measure = 0 } = box;
  const [{ worldFromBox: a, size }, { worldFromBox: b, size: trueSize }] = [
    boxAt(cuboids, row),
    boxAt(cuboids, partner.row),
  ];
  const turn = Math.acos(Math.max(-1, Math.min(1, a[0] * b[0] + a[4] * b[4] + a[8] * b[8])));
  const ratio = Math.max(
    ...size.map((extent, axis) => Math.max(extent / trueSize[axis], trueSize[axis] / extent) || 1),
  );
  return [
    rule.by === "iou"
      ? { share: rule.limit < 1 ? (1 - measure) / (1 - rule.limit) : 0, words: () => `overlap ${measure.toFixed(2)}` }
      : { share: measure / rule.limit, words: () => `${measure.toFixed(2)} m off` },
    { share: turn / Math.PI, words: () => `turned by ${((turn * 180) / Math.PI).toFixed(0)}°` },
    {
      share: Math.min(1, Math.log(ratio) / Math.log(LARGEST_SIZE_RATIO)),
      words: () => `size off by ${ratio.toFixed(1)} times`,
    },
  ];
}

/** Scores outside 0 to 1 are taken for logits. */
function confidenceOf(score: number, areShares: boolean): number {
  return areShares ? Math.min(1, score) : 1 / (1 + Math.exp(-score));
}

/** Worst first: a confident false box, a near miss, and at half their weight a hit that fits badly. */
export function candidatesOf(recording: Outline, matching: Matching): Candidate[] {
  const frames = [...matching.frames.values()];
  const isShare = ({ score }: ComparedBox): boolean => (score >= 0 && score <= 1) || score === Number.POSITIVE_INFINITY;
  const areShares = frames.every(({ detections }) => detections.every(isShare));
  const candidates: Candidate[] = [];
  for (const { labels, detections } of frames) {
    for (const box of labels)
      candidates.push({ kind: "miss", box, severity: 1 / (1 + box.rangeM / HALF_WEIGHT_RANGE_M) });
    for (const box of detections) {
      const error = box.partner ? Math.max(...errorsOf(recording, matching, box).map(({ share }) => share)) : 0;
      if (!box.partner) candidates.push({ kind: "false", box, severity: confidenceOf(box.score, areShares) });
      else if (error > POOR_SHARE) candidates.push({ kind: "poor", box, severity: Math.min(1, error) / 2 });
    }
  }
  return candidates.sort((a, b) => b.severity - a.severity);
}

export function isMistake({ kind, box }: Candidate, minScore = Number.NEGATIVE_INFINITY): boolean {
  return kind === "miss" ? !isFound(box, minScore) : box.score >= minScore;
}

function detailOf(recording: Outline, matching: Matching, { kind, box }: Candidate): string {
  if (kind === "miss") return box.partner ? `found only at score ${box.partner.score.toFixed(2)}` : "not found";
  if (kind === "false") return "matches no free label";
  const errors = errorsOf(recording, matching, box).filter(({ share }) => share > POOR_SHARE);
  return errors.map(({ words }) => words()).join(", ");
}

export function mistakeOf(recording: Outline, matching: Matching, candidate: Candidate): Mistake {
  const { kind, box, severity } = candidate;
  const { id: trackId, source } = recording.cuboids.tracks[box.track];
  const score = kind !== "miss" && Number.isFinite(box.score) ? box.score : undefined;
  const detail = detailOf(recording, matching, candidate);
  return { kind, frame: box.frame, classId: box.classId, trackId, source, score, rangeM: box.rangeM, severity, detail };
}

const COLUMNS = [
  "kind",
  "sequence",
  "frame",
  "classId",
  "source",
  "trackId",
  "score",
  "rangeM",
  "detail",
  "link",
] as const;

/** `link` opens the view of that box. */
export function mistakesCsv(mistakes: (Mistake & { sequence: string; link: string })[]): string {
  const rounded = mistakes.map((mistake) => ({ ...mistake, rangeM: Number(mistake.rangeM.toFixed(2)) }));
  return csvList(
    COLUMNS,
    rounded.map((mistake) => COLUMNS.map((column) => mistake[column])),
  );
}
