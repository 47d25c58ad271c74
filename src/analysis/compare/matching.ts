import type { Box } from "../../geometry/cuboid";
import { positionOf, type Vec3 } from "../../geometry/pose";
import { type CuboidTable, ROW } from "../../recording/cuboids";
import { frameHolding, RESULT_DIALECTS } from "../../recording/detections";
import type { Outline, Sensor } from "../../recording/model";
import { worldFromSensor } from "../../recording/poses";
import { defaultReference, matchUs } from "../../recording/sensors";
import { type ClassMap, classMapOf } from "./classes";
import { overlapOf } from "./overlap";
import type { MatchRule } from "./rule";

export interface CompareRequest {
  /** Two sources of cuboids. */
  truth: string;
  detections: string;
  rule: MatchRule;
  renamed?: [name: string, classId: string][];
  /** Boxes further from the reference sensor, along the ground, are left out. */
  maxRangeM?: number;
}

/** A label or a detection that takes part. */
export interface ComparedBox {
  /** Its places in the table of cuboids. */
  track: number;
  row: number;
  frame: number;
  classId: string;
  /** Infinity where it has none, so that no threshold drops it. */
  score: number;
  rangeM: number;
  partner?: ComparedBox;
  /** For a pair: the distance or the overlap, as the rule has it. */
  measure?: number;
}

export interface ComparedFrame {
  labels: ComparedBox[];
  detections: ComparedBox[];
}

/** Detections are matched in order of falling score, so one matching serves every threshold of the score. */
export interface Matching {
  request: CompareRequest;
  /** The sensor whose frames are counted. */
  reference: Sensor<unknown>;
  classMap: ClassMap;
  /** The classes as the two sources name them. */
  names: { labelled: string[]; detected: string[] };
  /** The annotated frames, by their index. */
  frames: Map<number, ComparedFrame>;
  /** Boxes that do not take part, by the cause. */
  leftOut: { unannotated: number; labelsByClass: number; detectionsByClass: number; frameless: number };
}

/** Rounding must not part two equal boxes at an overlap of 1. */
const OVERLAP_SLACK = 1e-7;

export function boxAt({ numbers }: CuboidTable, row: number): Box {
  const at = row * ROW;
  return { worldFromBox: numbers.subarray(at, at + 12), size: [numbers[at + 12], numbers[at + 13], numbers[at + 14]] };
}

function groundDistance(x: number, y: number, z: number, up: Vec3): number {
  const height = x * up[0] + y * up[1] + z * up[2];
  return Math.sqrt((x - height * up[0]) ** 2 + (y - height * up[1]) ** 2 + (z - height * up[2]) ** 2);
}

/** Of equal scores the later box comes first, as in nuScenes' devkit. */
export function byFallingScore(a: ComparedBox, b: ComparedBox): number {
  return a.score === b.score ? b.frame - a.frame || b.row - a.row : b.score - a.score;
}

function matchFrame(table: CuboidTable, { labels, detections }: ComparedFrame, rule: MatchRule, up: Vec3): void {
  const { numbers } = table;
  const radius = (at: number): number =>
    Math.sqrt(numbers[at + 12] ** 2 + numbers[at + 13] ** 2 + numbers[at + 14] ** 2) / 2;
  for (const detection of detections.sort(byFallingScore)) {
    const from = detection.row * ROW;
    let best: ComparedBox | undefined;
    let bestMeasure = rule.by === "iou" ? Math.max(OVERLAP_SLACK, rule.limit - OVERLAP_SLACK) : rule.limit;
    for (const label of labels) {
      if (label.partner || label.classId !== detection.classId) continue;
      const to = label.row * ROW;
      let measure = groundDistance(
        numbers[to + 3] - numbers[from + 3],
        numbers[to + 7] - numbers[from + 7],
        numbers[to + 11] - numbers[from + 11],
        up,
      );
      if (rule.by === "iou")
        measure =
          measure < radius(from) + radius(to) ? overlapOf(boxAt(table, label.row), boxAt(table, detection.row)) : 0;
      if (rule.by === "iou" ? measure > bestMeasure : measure < bestMeasure) [best, bestMeasure] = [label, measure];
    }
    if (!best) continue;
    [best.partner, detection.partner] = [detection, best];
    best.measure = detection.measure = bestMeasure;
  }
}

/** The observations of a source, never what is interpolated between them. A track has one box in a frame at most. */
function boxesOf(recording: Outline, reference: Sensor<unknown>, source: string, up: Vec3): ComparedBox[] {
  const { tracks, timesUs, classes, classIndices, numbers } = recording.cuboids;
  const places = new Map<number, { frame: number; origin?: Vec3 }>();
  const placeAt = (timeUs: number): { frame: number; origin?: Vec3 } => {
    const frame = frameHolding(recording, reference, timeUs);
    const pose = frame < 0 ? undefined : worldFromSensor(recording, reference, reference.frames[frame]);
    return { frame, origin: pose && positionOf(pose) };
  };
  const boxes: ComparedBox[] = [];
  tracks.forEach(({ source: own, first, count }, track) => {
    for (let row = first; own === source && row < first + count; row++) {
      const place = places.get(timesUs[row]) ?? placeAt(timesUs[row]);
      places.set(timesUs[row], place);
      const { frame, origin } = place;
      const last = boxes[boxes.length - 1];
      if (frame >= 0 && last?.track === track && last.frame === frame && timesUs[last.row] !== timesUs[row]) {
        const middleUs = matchUs(reference.frames[frame]);
        if (Math.abs(timesUs[last.row] - middleUs) <= Math.abs(timesUs[row] - middleUs)) continue;
        boxes.pop();
      }
      const at = row * ROW;
      boxes.push({
        track,
        row,
        frame,
        classId: classes[classIndices[row]],
        score: Number.isNaN(numbers[at + 15]) ? Number.POSITIVE_INFINITY : numbers[at + 15],
        rangeM: origin
          ? groundDistance(numbers[at + 3] - origin[0], numbers[at + 7] - origin[1], numbers[at + 11] - origin[2], up)
          : 0,
        partner: undefined,
        measure: undefined,
      });
    }
  });
  return boxes;
}

/** Per class and annotated frame, in order of falling score, each detection takes the best label that is still free. */
export function matchSources(recording: Outline, request: CompareRequest): Matching {
  const reference = defaultReference(recording);
  if (!reference) throw new Error("The recording has no frames.");
  const up = recording.worldUp.map((part) => part / Math.hypot(...recording.worldUp)) as Vec3;
  const [labels, detections] = [request.truth, request.detections].map((source) =>
    boxesOf(recording, reference, source, up),
  );
  const [labelled, detected] = [labels, detections].map((boxes) =>
    [...new Set(boxes.map(({ classId }) => classId))].sort(),
  );
  const dialect = recording.addOns?.find(({ source }) => source === request.detections)?.dialect;
  const classMap = classMapOf(
    labelled,
    detected,
    new Map(request.renamed),
    dialect === RESULT_DIALECTS.nuscenesTracking,
  );

  const stated = recording.labelled?.find(({ source }) => source === request.truth)?.timesUs ?? [];
  const annotated = new Set([
    ...labels.map(({ frame }) => frame),
    ...stated.map((timeUs) => frameHolding(recording, reference, timeUs)),
  ]);
  annotated.delete(-1);
  const frames: Matching["frames"] = new Map(
    [...annotated].sort((a, b) => a - b).map((frame) => [frame, { labels: [], detections: [] }]),
  );
  const leftOut = { unannotated: 0, labelsByClass: 0, detectionsByClass: 0, frameless: 0 };
  const { maxRangeM = Number.POSITIVE_INFINITY } = request;
  for (const [side, boxes] of [
    ["labels", labels],
    ["detections", detections],
  ] as const) {
    for (const box of boxes) {
      const frame = frames.get(box.frame);
      box.classId = classMap.get(box.classId) ?? "";
      if (!frame) leftOut[box.frame < 0 ? "frameless" : "unannotated"]++;
      else if (box.classId === "") leftOut[`${side}ByClass`]++;
      else if (box.rangeM <= maxRangeM) frame[side].push(box);
    }
  }
  for (const frame of frames.values()) matchFrame(recording.cuboids, frame, request.rule, up);
  return { request, reference, classMap, names: { labelled, detected }, frames, leftOut };
}

/** Sentences on what a reader of the figures must know. */
export function remarksOn({ leftOut, classMap, names, frames }: Matching): string[] {
  const classes = new Set(names.labelled.map((name) => classMap.get(name)));
  const strangers = names.detected.filter((name) => classMap.get(name) && !classes.has(classMap.get(name)));
  const dropped = (all: string[]): string => all.filter((name) => !classMap.get(name)).join(", ");
  const blank = [...frames.values()].filter(({ detections }) => detections.length === 0).length;
  return [
    strangers.length > 0 && `No label is of the class ${strangers.join(", ")}, so those detections are all false.`,
    blank > 0 && `${blank} of the ${frames.size} annotated frames have no detections; their labels count as missed.`,
    leftOut.unannotated > 0 && `${leftOut.unannotated} detections in frames without annotations are not counted.`,
    leftOut.labelsByClass > 0 &&
      `${leftOut.labelsByClass} labels are not counted, by their class: ${dropped(names.labelled)}.`,
    leftOut.detectionsByClass > 0 &&
      `${leftOut.detectionsByClass} detections are not counted, by their class: ${dropped(names.detected)}.`,
    leftOut.frameless > 0 && `${leftOut.frameless} boxes at times without a frame are not counted.`,
  ].filter((remark) => remark !== false);
}
