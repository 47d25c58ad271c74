import type { Leases } from "../../engine/engine";
import type { Job } from "../../engine/jobs";
import type { Placement } from "../../frames/picture/compositor";
import { type Picture, rectifierFor } from "../../frames/picture/shot";
import type { Camera } from "../../recording/model";
import type { Presenter, Shown } from "../../scene/director";
import { Reads, sameItems } from "../../scene/reads";
import type { Viewer } from "../../scene/viewer";
import type { Target } from "../../state/inspection";
import type { Moment } from "../../state/moment";
import type { Size } from "../../ui/useSize";
import { type Detail, WHOLE, withinPicture, zoomedAbout } from "./detail";
import { type LoadedPicture, loadedPicture, paintPicture, shownFigures } from "./paintPicture";
import { overlayLegends, type PictureLegend } from "./pictureLegends";
import { asOpened, jobsOf, type PicturePlan, planPicture, type Window, withoutWhatIf } from "./picturePlan";
import { CAMERAS } from "./settings";
import { ToolInHand } from "./tool";
import { paintWipe, wipeOf } from "./wipe";

/** What a camera's caption says about the picture that is on its canvas. */
export interface Caption {
  /** Left out where the camera has no frame at this moment. */
  frame?: number;
  notes: string[];
  legends: PictureLegend[];
  error?: string;
  /** The image itself could not be shown. */
  blank: boolean;
}

const POINT_REACH_PX = 8;
const EDGE_REACH_PX = 3;

function distanceToSegment(x: number, y: number, [x0, y0, x1, y1]: number[]): number {
  const share = Math.min(
    1,
    Math.max(0, ((x - x0) * (x1 - x0) + (y - y0) * (y1 - y0)) / ((x1 - x0) ** 2 + (y1 - y0) ** 2 || 1)),
  );
  return Math.hypot(x0 + share * (x1 - x0) - x, y0 + share * (y1 - y0) - y);
}

/** One camera on one canvas: a tile, or the enlarged view. Places are in CSS pixels from the canvas's corner. */
export class CameraSurface implements Presenter {
  private readonly context: CanvasRenderingContext2D | null;
  private readonly reads = new Reads();
  private readonly stops: (() => void)[];
  private size: Size = { width: 0, height: 0, pixelRatio: 1 };
  private imageAspect = 16 / 9;
  private shown: LoadedPicture | undefined;
  /** The same without What If, while there is a wipe. */
  private before: LoadedPicture | undefined;
  /** On the parts of `shown`, which is painted again until the next whole picture is there. */
  private readonly leases: Leases;
  private outcomes: unknown[] | undefined;
  private dirty = false;

  constructor(
    private readonly viewer: Viewer,
    private readonly canvas: HTMLCanvasElement,
    private readonly camera: Camera<unknown>,
    private readonly onCaption: (caption: Caption) => void,
    private readonly zoomable = false,
  ) {
    // This keeps the canvas off the GPU, which the 3D view needs and which may be emulated.
    this.context = canvas.getContext("2d", { willReadFrequently: true, alpha: false });
    this.leases = viewer.engine.leases();
    this.stops = [viewer.director.add(this), viewer.inspection.highlights.subscribe(() => this.repaint())];
    if (zoomable) this.stops.push(viewer.part(ToolInHand).store.subscribe(() => this.repaint()));
  }

  resize(size: Size): void {
    this.size = size;
    this.repaint();
  }

  /** Keeps a place where it is: the one under the pointer, or else the middle. */
  zoomBy(factor: number, x?: number, y?: number): void {
    const detail = this.detail();
    const kept: [number, number] = x === undefined || y === undefined ? [detail[1], detail[2]] : this.placeAt(x, y);
    this.viewer.settings.set(CAMERAS.detail, zoomedAbout(detail, factor, kept), this.camera.id);
  }

  panBy(dx: number, dy: number): void {
    const { width, height } = this.placement();
    const { pixelRatio } = this.size;
    const [zoom, across, down] = this.detail();
    const moved = withinPicture([zoom, across - (dx * pixelRatio) / width, down - (dy * pixelRatio) / height]);
    this.viewer.settings.set(CAMERAS.detail, moved, this.camera.id);
  }

  needs(moment: Moment): Job[] {
    return this.plans(moment).flatMap(jobsOf);
  }

  present(moment: Moment): boolean {
    if (!moment.opened.sensors.includes(this.camera) || this.size.width === 0) return true;
    const plans = this.plans(moment);
    const outcomes = plans.flatMap(jobsOf).map((job) => this.viewer.engine.outcome(job));
    const loaded = plans.map((plan) => loadedPicture(this.viewer.engine, plan));
    const unchanged =
      this.outcomes && sameItems(outcomes, this.outcomes) && `${plans[0]?.notes}` === `${this.shown?.plan.notes}`;
    if (loaded.every(Boolean) && !unchanged) {
      this.outcomes = outcomes;
      this.accept(moment, loaded[0], loaded[1]);
    }
    if ((this.dirty || this.reads.differAt(moment)) && this.context) {
      const [width, height] = this.canvasSize();
      if (this.canvas.width !== width || this.canvas.height !== height) Object.assign(this.canvas, { width, height });
      this.paint(this.context, this.reads.watch(moment));
      this.dirty = false;
    }
    return true;
  }

  report(shown: Shown): void {
    shown.projected[this.camera.id] = (this.shown?.image && this.shown.points?.count) || 0;
  }

  /** The cuboid edge or the projected point at a place. */
  async targetAt(x: number, y: number, pointsOnly: boolean): Promise<Target | undefined> {
    const [across, down] = this.placeAt(x, y);
    const { pixelRatio } = this.size;
    const [width, height] = [this.placement().width / pixelRatio, this.placement().height / pixelRatio];
    const { moment } = this.viewer;
    for (const { segments, track } of !pointsOnly && this.shown && moment ? shownFigures(this.shown, moment) : []) {
      for (let at = 0; track !== undefined && at < segments.length; at += 4) {
        const ends = Array.from(segments.subarray(at, at + 4), (share, part) => share * (part % 2 ? height : width));
        if (distanceToSegment(across * width, down * height, ends) < EDGE_REACH_PX) return { track };
      }
    }
    const job = this.shown?.plan.points;
    const point =
      job &&
      (await this.viewer.engine.ask({
        kind: "pick",
        shot: job.shot,
        overlays: job.overlays,
        across,
        down,
        reach: POINT_REACH_PX / width,
      }));
    return point && { point };
  }

  /** What is at a place, in shares of the stored image, whether or not that is shown rectified. */
  storedPlaceAt(x: number, y: number): { picture: Picture; place: [number, number] } | undefined {
    const [across, down] = this.placeAt(x, y);
    const picture = this.shown?.image && this.shown.plan.shot;
    const { moment } = this.viewer;
    if (!picture || !moment || !(across >= 0 && across < 1 && down >= 0 && down < 1)) return undefined;
    const rectifier = rectifierFor(moment.recording, picture);
    const place: [number, number] | undefined = rectifier ? rectifier.storedPlace(across, down) : [across, down];
    return place && { picture, place };
  }

  /** The pixel at a place, in the calibration's own convention, and the label's value there. */
  async readoutAt(x: number, y: number): Promise<string | undefined> {
    const [across, down] = this.placeAt(x, y);
    const { shown, camera } = this;
    if (!shown?.image || !(across >= 0 && across < 1 && down >= 0 && down < 1)) return undefined;
    const { label, shot } = shown.plan;
    const value = label && (await this.viewer.engine.ask({ ...label, kind: "labelValue", across, down }));
    const offset = ((camera.frames[shot.frame].lens ?? camera.lens)?.pixelCentre ?? 0.5) - 0.5;
    const pixel = `${(across * shown.image.width + offset).toFixed(1)}, ${(down * shown.image.height + offset).toFixed(1)} px`;
    return value ? `${value} at ${pixel}` : pixel;
  }

  dispose(): void {
    for (const stop of this.stops) stop();
    this.leases.keep([]);
  }

  private paint(context: CanvasRenderingContext2D, moment: Moment): void {
    const { shown, before, viewer } = this;
    const { pixelRatio } = this.size;
    const at = this.placement(moment);
    paintPicture(context, shown, at, moment, viewer.inspection.highlights.getState(), pixelRatio);
    if (!this.zoomable || !shown?.image) return;
    const share = moment.get(CAMERAS.wipe);
    if (before && share !== undefined)
      paintWipe(context, share, pixelRatio, () =>
        paintPicture(context, before, at, withoutWhatIf(moment), {}, pixelRatio),
      );
    viewer.part(ToolInHand).on(this.camera.id)?.paint?.(context, at, shown.plan.shot, pixelRatio);
  }

  private repaint(): void {
    this.dirty = true;
    this.viewer.director.invalidate();
  }

  private detail(moment = this.viewer.moment): Detail {
    return this.zoomable && moment ? withinPicture(moment.get(CAMERAS.detail, this.camera.id)) : WHOLE;
  }

  private accept(moment: Moment, loaded?: LoadedPicture, before?: LoadedPicture): void {
    this.shown = loaded;
    this.before = before;
    this.dirty = true;
    const { image, plan, errors = [] } = loaded ?? {};
    this.leases.keep([loaded, before].flatMap((picture) => (picture ? jobsOf(picture.plan) : [])));
    const lens = plan && (this.camera.frames[plan.shot.frame].lens ?? this.camera.lens);
    const notes = [...(plan?.notes ?? [])];
    if (image && lens && (image.width !== lens.width || image.height !== lens.height)) {
      notes.push("size differs from calibration");
      this.viewer.reportProblem(
        `${this.camera.id}: an image is ${image.width}×${image.height}, but its calibration is for ${lens.width}×${lens.height}. Overlays are scaled to fit, which is wrong if the image was cropped.`,
      );
    }
    if (image && image.width / image.height !== this.imageAspect) {
      this.imageAspect = image.width / image.height;
      this.viewer.director.invalidate();
    }
    // An overlay that drew nothing has no legend.
    const drawn = plan && image && { label: plan.label, points: loaded?.points?.count ? plan.points : undefined };
    const legends = drawn ? overlayLegends(this.viewer, moment, drawn) : [];
    this.onCaption({ frame: plan?.shot.frame, notes, legends, error: errors[0] ?? before?.errors[0], blank: !image });
  }

  private canvasSize(): [number, number] {
    const { width, height, pixelRatio } = this.size;
    return [Math.round(width * pixelRatio), Math.round(height * pixelRatio)];
  }

  private placement(moment = this.viewer.moment): Placement {
    const [canvasWidth, canvasHeight] = this.canvasSize();
    const [zoom, across, down] = this.detail(moment);
    const lens =
      this.camera.lens ?? this.camera.frames[Math.max(0, this.viewer.moment?.frameOf(this.camera) ?? 0)]?.lens;
    const aspect = lens ? lens.width / lens.height : this.imageAspect;
    const fitted = Math.min(canvasWidth, canvasHeight * aspect) * zoom;
    const [width, height] = [Math.max(1, Math.round(fitted)), Math.max(1, Math.round(fitted / aspect))];
    return {
      left: Math.round(canvasWidth / 2 - across * width),
      top: Math.round(canvasHeight / 2 - down * height),
      width,
      height,
    };
  }

  private placeAt(x: number, y: number): [number, number] {
    const { left, top, width, height } = this.placement();
    return [(x * this.size.pixelRatio - left) / width, (y * this.size.pixelRatio - top) / height];
  }

  /** The picture, and after it the other side of a wipe. */
  private plans(moment: Moment): PicturePlan[] {
    const plan = this.plan(moment);
    const before = this.zoomable && wipeOf(moment) !== undefined && this.plan(withoutWhatIf(moment));
    return plan ? [plan, ...(before ? [asOpened(before)] : [])] : [];
  }

  private plan(moment: Moment): PicturePlan | undefined {
    if (this.size.width === 0 || this.size.height === 0 || !moment.opened.sensors.includes(this.camera))
      return undefined;
    const at = this.placement();
    const [canvasWidth, canvasHeight] = this.canvasSize();
    const [left, top] = [Math.max(0, -at.left), Math.max(0, -at.top)];
    const width = Math.max(1, Math.min(at.width, canvasWidth - at.left) - left);
    const height = Math.max(1, Math.min(at.height, canvasHeight - at.top) - top);
    const region = { left: left / at.width, top: top / at.height, width: width / at.width, height: height / at.height };
    const window: Window = { region, width, height, pixelRatio: this.size.pixelRatio };
    return planPicture(moment, this.camera, window, this.viewer.inspection.highlights.getState().hoveredTrack);
  }
}
