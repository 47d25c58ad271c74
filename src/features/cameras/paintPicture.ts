import type { Engine } from "../../engine/engine";
import type { JobResult } from "../../engine/jobs";
import { classColour, cssColour } from "../../frames/colours";
import type { Figure } from "../../frames/picture/outlines";
import { cameraById, locateInShot } from "../../frames/picture/shot";
import { type OrderedText, PINNED, paintMarks, paintText, withoutOverlaps } from "../../scene/annotations";
import { type Highlights, INSPECTION, rulerEnds, selectedTrack } from "../../state/inspection";
import type { Moment } from "../../state/moment";
import { shortId } from "../../ui/format";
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
  errors: string[];
}

/** Where the whole picture lies on a canvas, in device pixels. It may reach beyond it. */
export interface Placement {
  left: number;
  top: number;
  width: number;
  height: number;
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
    errors: jobsOf(plan).flatMap((job) => engine.failuresOf(job)),
  };
}

function paintLayers(
  context: CanvasRenderingContext2D,
  { plan, image, label, mask, points }: LoadedPicture,
  at: Placement,
  moment: Moment,
): void {
  const draw = (
    bitmap: ImageBitmap | undefined,
    opacity: number,
    smooth: boolean,
    { left, top, width, height } = at,
  ): void => {
    if (!bitmap) return;
    context.globalAlpha = opacity;
    context.imageSmoothingEnabled = smooth;
    context.drawImage(bitmap, left, top, width, height);
  };
  // Far zoomed in, square pixels show exactly where a point lies.
  draw(image?.bitmap, 1, at.width < 3 * (image?.bitmap.width ?? 0));
  draw(label?.bitmap, moment.get(CAMERA_OVERLAYS.labelOpacity), at.width < (label?.bitmap.width ?? 0));
  draw(mask?.bitmap, moment.get(CAMERA_OVERLAYS.maskOpacity), at.width < (mask?.bitmap.width ?? 0));
  if (points && plan.points) {
    const { region, width, height, overlays } = plan.points;
    // Where there are more points than pixels, the image must still show through them.
    const cover = (points.count * overlays[0].style.size ** 2 * region.width * region.height) / (width * height);
    const part = {
      left: at.left + region.left * at.width,
      top: at.top + region.top * at.height,
      width: region.width * at.width,
      height: region.height * at.height,
    };
    draw(points.bitmap, Math.min(1, Math.max(0.45, 1.1 - 1.3 * cover)), false, part);
  }
  context.globalAlpha = 1;
}

/** Figures that look alike share a path, since a crowded scene has hundreds. */
function paintFigures(
  context: CanvasRenderingContext2D,
  figures: Figure[],
  at: Placement,
  lineWidth: number,
  sharedColour?: string,
): void {
  const pens = new Map<string, { path: Path2D; colour: string; width: number; dash: number[] }>();
  for (const figure of figures) {
    const { segments, track, dashed } = figure;
    const colour = sharedColour ?? cssColour(figure.colour);
    const width = track === undefined ? 2 : lineWidth;
    const key = `${colour} ${width} ${dashed}`;
    const pen = pens.get(key) ?? { path: new Path2D(), colour, width, dash: dashed ? [4, 3] : [] };
    pens.set(key, pen);
    for (let from = 0; from < segments.length; from += 4) {
      const continues = segments[from] === segments[from - 2] && segments[from + 1] === segments[from - 1];
      if (!continues) pen.path.moveTo(at.left + segments[from] * at.width, at.top + segments[from + 1] * at.height);
      pen.path.lineTo(at.left + segments[from + 2] * at.width, at.top + segments[from + 3] * at.height);
    }
  }
  context.lineJoin = "round";
  for (const rim of [true, false])
    for (const { path, colour, width, dash } of pens.values()) {
      context.setLineDash(dash);
      context.lineWidth = rim ? width + 1.5 : width;
      context.strokeStyle = rim ? "#0007" : colour;
      context.stroke(path);
    }
  context.setLineDash([]);
}

/** A cuboid's text goes above its highest corner, and an axis's at its tip. */
function textPlace({ segments, track }: Figure): [number, number] {
  let place = segments.length - 2;
  for (let at = 0; track !== undefined && at < segments.length; at += 2)
    if (segments[at + 1] < segments[place + 1]) place = at;
  return [segments[place], segments[place + 1]];
}

function paintMarkings(
  context: CanvasRenderingContext2D,
  { plan, figures = [] }: LoadedPicture,
  at: Placement,
  moment: Moment,
  { hoveredPoint, hoveredTrack, selectedPoint }: Highlights,
): void {
  const { recording } = moment;
  const selected = selectedTrack(recording, moment.get(INSPECTION.track));
  const lineWidth = at.width < 500 ? 1 : 1.5;
  const place = ([across, down]: [number, number]): [number, number] => [
    at.left + across * at.width,
    at.top + down * at.height,
  ];
  const texts: OrderedText[] = [];
  const isMarked = ({ track }: Figure): boolean =>
    track !== undefined && (track === selected || track === hoveredTrack);
  // Marked ones are painted again on top. Taken out of their paths, they would change how the others overlap.
  paintFigures(context, figures, at, lineWidth);
  paintFigures(context, figures.filter(isMarked), at, lineWidth + 1, "#fff");
  for (const figure of figures) {
    const marked = isMarked(figure);
    if (figure.track !== undefined && !marked && !moment.get(CAMERA_OVERLAYS.trackIds)) continue;
    const [x, y] = place(textPlace(figure));
    const colour = marked ? "#fff" : cssColour(figure.colour);
    texts.push({
      text: shortId(figure.text),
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
    const colour = cssColour(classColour(recording.cuboids.classes, box.classId));
    const [x, y] = [at.left + box.x * scaleX, at.top + box.y * scaleY];
    Object.assign(context, { lineWidth, strokeStyle: colour }).strokeRect(
      x,
      y,
      box.width * scaleX,
      box.height * scaleY,
    );
    if (moment.get(CAMERA_OVERLAYS.trackIds))
      paintText(context, shortId(box.trackId ?? box.classId), x + (box.width * scaleX) / 2, y - 4, colour);
  }

  const rings = [
    selectedPoint?.facts.position,
    hoveredPoint?.facts.position,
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
  paintLayers(context, picture, at, moment);
  context.scale(pixelRatio, pixelRatio);
  const { left, top, width, height } = at;
  paintMarkings(
    context,
    picture,
    { left: left / pixelRatio, top: top / pixelRatio, width: width / pixelRatio, height: height / pixelRatio },
    moment,
    highlights,
  );
}
