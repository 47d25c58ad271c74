import type { Engine } from "../../engine/engine";
import type { JobResult } from "../../engine/jobs";
import { cssColour } from "../../frames/colours";
import { classColour, shortClassName } from "../../frames/objectClasses";
import { boxLineWidth, composePicture, type PictureParts, type Placement } from "../../frames/picture/compositor";
import type { Figure } from "../../frames/picture/outlines";
import { cameraById, locateInShot } from "../../frames/picture/shot";
import type { CuboidTable } from "../../recording/cuboids";
import { matchUs } from "../../recording/sensors";
import { type OrderedText, PINNED, paintMarks, paintText, withoutOverlaps } from "../../scene/annotations";
import { type Highlights, INSPECTION, rulerEnds, selectedTrack } from "../../state/inspection";
import type { Moment } from "../../state/moment";
import { shortId } from "../../ui/format";
import { cuboidFilter } from "../cuboids/settings";
import { verdictsAt } from "../review/verdicts";
import { CanvasSurface } from "./CanvasSurface";
import { jobsOf, type PicturePlan } from "./picturePlan";
import { CAMERA_OVERLAYS } from "./settings";

/** A plan with everything that it asked for. A part that failed is left out, and its cause is in `errors`. */
export interface LoadedPicture {
  plan: PicturePlan;
  image?: JobResult<"image">;
  label?: JobResult<"label">;
  mask?: JobResult<"mask">;
  points?: JobResult<"points">;
  figures?: Figure[];
  /** Boxes that are drawn only while they are hovered or selected. */
  otherFigures: Figure[];
  errors: string[];
}

/** The camera's name covers this much of the top. */
const CAPTION_PX = 14;

/** Undefined while any part is still loading. */
export function loadedPicture(engine: Engine, plan: PicturePlan): LoadedPicture | undefined {
  if (!jobsOf(plan).every((job) => engine.outcome(job))) return undefined;
  return {
    plan,
    image: engine.outcome(plan.image)?.value,
    label: plan.label && engine.outcome(plan.label)?.value,
    mask: plan.mask && engine.outcome(plan.mask)?.value,
    points: plan.points && engine.outcome(plan.points)?.value,
    figures: plan.figures && engine.outcome(plan.figures)?.value,
    otherFigures: plan.marked.flatMap((job) => engine.outcome(job)?.value ?? []),
    errors: jobsOf(plan).flatMap((job) => engine.failuresOf(job)),
  };
}

function partsOf(
  { plan, label, mask, points }: LoadedPicture,
  moment: Moment,
): Omit<PictureParts<ImageBitmap>, "image"> {
  const job = plan.points;
  return {
    label: label && { layer: label.bitmap, opacity: moment.get(CAMERA_OVERLAYS.labelOpacity) },
    mask: mask && { layer: mask.bitmap, opacity: moment.get(CAMERA_OVERLAYS.maskOpacity) },
    points: points &&
      job && { layer: points.bitmap, region: job.region, count: points.count, size: job.overlays[0].style.size },
  };
}

/** A cuboid's text goes above its highest corner, and an axis's at its tip. */
function textPlace({ segments, track }: Figure): [number, number] {
  let place = segments.length - 2;
  for (let at = 0; track !== undefined && at < segments.length; at += 2)
    if (segments[at + 1] < segments[place + 1]) place = at;
  return [segments[place], segments[place + 1]];
}

function className({ classes, classIndices, tracks }: CuboidTable, track: number): string {
  return shortClassName(classes[classIndices[tracks[track].first]]);
}

/** Text, 2D boxes and rings, in CSS pixels. */
function paintMarkings(
  context: CanvasRenderingContext2D,
  { plan, figures = [] }: LoadedPicture,
  at: Placement,
  moment: Moment,
  { hoveredPoint, selectedPoint, picked }: Highlights,
  markedFigures: Figure[],
): void {
  const { recording } = moment;
  const lineWidth = boxLineWidth(at.width);
  const place = ([across, down]: [number, number]): [number, number] => [
    at.left + across * at.width,
    at.top + down * at.height,
  ];
  const texts: OrderedText[] = [];
  const withIds = moment.get(CAMERA_OVERLAYS.trackIds);
  for (const figure of new Set([...figures, ...markedFigures])) {
    const marked = markedFigures.includes(figure);
    if (figure.track !== undefined && !marked && !withIds) continue;
    const [x, y] = place(textPlace(figure));
    const colour = marked ? "#fff" : cssColour(figure.colour);
    texts.push({
      text: withIds || figure.track === undefined ? shortId(figure.text) : className(recording.cuboids, figure.track),
      x,
      y: y - 4,
      colour,
      order: marked || figure.track === undefined ? PINNED : -figure.segments.length,
    });
  }
  const { width, height } = context.canvas;
  const pixelRatio = context.getTransform().a;
  paintMarks(context, withoutOverlaps(texts, width / pixelRatio, height / pixelRatio, CAPTION_PX));

  const camera = cameraById(recording, plan.shot.cameraId);
  const frame = camera.frames[plan.shot.frame];
  const lens = frame.lens ?? camera.lens;
  for (const box of lens && moment.get(CAMERA_OVERLAYS.imageBoxes) && !plan.shot.rectified ? (frame.boxes ?? []) : []) {
    const [scaleX, scaleY] = [at.width / (lens?.width ?? 1), at.height / (lens?.height ?? 1)];
    const colour = cssColour(classColour(box.classId));
    const [x, y] = [at.left + box.x * scaleX, at.top + box.y * scaleY];
    Object.assign(context, { lineWidth, strokeStyle: colour }).strokeRect(
      x,
      y,
      box.width * scaleX,
      box.height * scaleY,
    );
    if (withIds)
      paintText(
        context,
        box.trackId === undefined ? shortClassName(box.classId) : shortId(box.trackId),
        x + (box.width * scaleX) / 2,
        y - 4,
        colour,
      );
  }

  const rings = [
    selectedPoint?.facts.position,
    hoveredPoint?.facts.position,
    picked,
    ...rulerEnds(moment.get(INSPECTION.ruler)),
  ];
  for (const position of plan.placed ? rings : []) {
    const seen = position && locateInShot(recording, plan.shot, position);
    if (!seen) continue;
    context.beginPath();
    context.arc(...place(seen), 6, 0, 2 * Math.PI);
    Object.assign(context, { lineWidth: 4, strokeStyle: "#000c" }).stroke();
    Object.assign(context, { lineWidth: 2, strokeStyle: "#fff" }).stroke();
  }
}

/** The boxes that reach the least score, each drawn as its verdict has it. */
export function shownFigures({ plan: { shot }, figures = [] }: LoadedPicture, moment: Moment): Figure[] {
  const { least } = cuboidFilter(moment);
  const { tracks } = moment.recording.cuboids;
  const frame = cameraById(moment.opened, shot.cameraId).frames[shot.frame];
  const verdictOf = verdictsAt(moment, matchUs(frame));
  return figures.flatMap((figure) => {
    const { track, score } = figure;
    if (track === undefined) return figure;
    if (least && tracks[track]?.source === least.source && score !== undefined && score < least.score) return [];
    if (!verdictOf) return figure;
    const { colour, line } = verdictOf(track);
    return { ...figure, colour, dashed: line === "dashed", dotted: line === "dotted" };
  });
}

export function paintPicture(
  context: CanvasRenderingContext2D,
  picture: LoadedPicture | undefined,
  at: Placement,
  moment: Moment,
  highlights: Highlights,
  pixelRatio: number,
): void {
  context.resetTransform();
  context.fillStyle = "#000";
  context.fillRect(0, 0, context.canvas.width, context.canvas.height);
  if (!picture?.image) return;
  const { image } = picture;
  const figures = shownFigures(picture, moment);
  const selected = selectedTrack(moment.recording, moment.get(INSPECTION.track));
  const marked = [...figures, ...picture.otherFigures].filter(
    ({ track }) => track !== undefined && (track === selected || track === highlights.hoveredTrack),
  );
  const parts = { ...partsOf(picture, moment), image: image.bitmap, figures, marked };
  composePicture(new CanvasSurface(context), parts, at, pixelRatio);
  context.scale(pixelRatio, pixelRatio);
  const { left, top, width, height } = at;
  paintMarkings(
    context,
    { ...picture, figures },
    { left: left / pixelRatio, top: top / pixelRatio, width: width / pixelRatio, height: height / pixelRatio },
    moment,
    highlights,
    marked,
  );
}
