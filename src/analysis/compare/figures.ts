import { lowerBound } from "../../geometry/search";
import { byFallingScore, type Matching } from "./matching";

/** The detections of one class in order of falling score, and whether each is a hit. */
export interface Ranking {
  classId: string;
  labels: number;
  scores: Float64Array;
  hits: Uint8Array;
}

export interface ClassFigures {
  classId: string;
  truePositives: number;
  falsePositives: number;
  misses: number;
  averagePrecision: number;
}

const LEAST_PRECISION = 0.1;
const FIRST_RECALL_STEP = 11;

function byClass(a: { classId: string }, b: { classId: string }): number {
  return a.classId < b.classId ? -1 : 1;
}

export function rankingsOf({ frames }: Matching): Ranking[] {
  const all = [...frames.values()];
  const [labels, detections] = [all.flatMap((frame) => frame.labels), all.flatMap((frame) => frame.detections)];
  const classes = new Set([...labels, ...detections].map(({ classId }) => classId));
  return [...classes]
    .map((classId) => {
      const own = detections.filter((box) => box.classId === classId).sort(byFallingScore);
      return {
        classId,
        labels: labels.filter((box) => box.classId === classId).length,
        scores: new Float64Array(own.map(({ score }) => score)),
        hits: new Uint8Array(own.map(({ partner }) => (partner ? 1 : 0))),
      };
    })
    .sort(byClass);
}

/** The rankings of several sequences as one for each class. */
export function pooled(rankings: Ranking[]): Ranking[] {
  return [...new Set(rankings.map(({ classId }) => classId))]
    .map((classId) => {
      // Of equal scores, those of the later sequence come first.
      const parts = rankings.filter((part) => part.classId === classId).reverse();
      const scores = parts.flatMap((part) => [...part.scores]);
      const hits = parts.flatMap((part) => [...part.hits]);
      const order = [...scores.keys()].sort((a, b) => (scores[a] === scores[b] ? a - b : scores[b] - scores[a]));
      return {
        classId,
        labels: parts.reduce((sum, { labels }) => sum + labels, 0),
        scores: new Float64Array(order.map((at) => scores[at])),
        hits: new Uint8Array(order.map((at) => hits[at])),
      };
    })
    .sort(byClass);
}

function countReaching({ scores }: Ranking, minScore: number): number {
  return lowerBound(scores.length, (at) => (scores[at] < minScore ? 1 : 0), 1);
}

/** Precision at the recalls 0, 0.01, ..., 1, interpolated as NumPy does it. Beyond the last recall it is 0. */
export function precisionCurve(ranking: Ranking, minScore = Number.NEGATIVE_INFINITY): Float64Array {
  const { labels, hits } = ranking;
  const count = labels > 0 ? countReaching(ranking, minScore) : 0;
  const curve = new Float64Array(101);
  let [taken, found] = [0, 0];
  for (let step = 0; step <= 100 && count > 0; step++) {
    const recall = step * 0.01;
    while (taken < count && (found + hits[taken]) / labels <= recall) found += hits[taken++];
    if (taken === 0) curve[step] = 1;
    else if (taken === count) curve[step] = found / labels === recall ? found / taken : 0;
    else curve[step] = found / taken + (recall * labels - found) * ((found + 1) / (taken + 1) - found / taken);
  }
  return curve;
}

/** For the detections that reach a score. Average precision is nuScenes'. */
export function figuresOf(ranking: Ranking, minScore = Number.NEGATIVE_INFINITY): ClassFigures {
  const count = countReaching(ranking, minScore);
  let truePositives = 0;
  for (let at = 0; at < count; at++) truePositives += ranking.hits[at];
  const curve = precisionCurve(ranking, minScore).subarray(FIRST_RECALL_STEP);
  const sum = curve.reduce(
    (total, precision) => total + Math.max(0, precision - LEAST_PRECISION) / (1 - LEAST_PRECISION),
    0,
  );
  return {
    classId: ranking.classId,
    truePositives,
    falsePositives: count - truePositives,
    misses: ranking.labels - truePositives,
    averagePrecision: sum / curve.length,
  };
}

/** Over the classes that have labels; undefined without any. */
export function meanAveragePrecision(classes: ClassFigures[]): number | undefined {
  const labelled = classes.filter(({ truePositives, misses }) => truePositives + misses > 0);
  return labelled.length > 0
    ? labelled.reduce((sum, one) => sum + one.averagePrecision, 0) / labelled.length
    : undefined;
}
