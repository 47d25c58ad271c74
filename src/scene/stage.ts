import { Color, LinearSRGBColorSpace, Matrix4, Scene, Vector3 } from "three";
import type { Leases } from "../engine/engine";
import { type Job, priorityOf } from "../engine/jobs";
import type { Moment } from "../state/moment";
import type { ViewerState } from "../state/viewerState";
import { layOut, type Mark, paintMarks, showMarks } from "./annotations";
import type { Director, Presenter, Shown } from "./director";
import { measureFit, VIEW } from "./framing";
import type { Hit, Layer, Pointer } from "./layer";
import { isStageCovered } from "./layout";
import { Reads, sameItems } from "./reads";
import type { Screen } from "./screen";
import { Viewpoint } from "./viewpoint";

/** Things are at rest once nothing has moved for this long. Changes closer together than this are a movement. */
const REST_MS = 130;
/** With the points loaded, the view waits this long for the rest, since each picture may be costly. */
const PATIENCE_MS = 400;
const BUSY_MS = 8;
const MANY_POINTS = 20_000;

interface Member {
  layer: Layer;
  reads: Reads;
  outcomes: unknown[];
  /** On the results that the layer was last updated with. */
  leases: Leases;
}

/** The 3D view. It draws only when something has changed, and thins points only while things move too fast for it. */
export class Stage implements Presenter {
  readonly viewpoint: Viewpoint;
  private readonly scene = new Scene();
  private readonly viewReads = new Reads();
  private members: Member[] = [];
  private readonly stops: (() => void)[];
  private size = { width: 0, height: 0 };
  private applied: Moment | undefined;
  private asked = { frame: -1, atMs: 0, pointsAtMs: 0 };
  private movedAtMs = Number.NEGATIVE_INFINITY;
  private dirty = true;
  /** Only the points are on show. */
  private sketched = false;
  /** One point in this many was in the last picture. */
  private step = 1;
  private drawn: { frame: number; points: number; clipFromWorld?: Matrix4 } = { frame: 0, points: 0 };
  private marks: Mark[] = [];

  constructor(
    private readonly viewer: ViewerState & { director: Director },
    private readonly screen: Screen,
    private readonly svg: SVGSVGElement,
    private readonly createLayers: () => Layer[],
  ) {
    const { canvas } = screen;
    const listening = new AbortController();
    this.scene.background = new Color().setHex(0x0b0d11, LinearSRGBColorSpace);
    this.viewpoint = new Viewpoint(canvas, viewer.settings, () => this.redraw(true));
    canvas.addEventListener("webglcontextlost", () => this.redraw(), listening);
    canvas.addEventListener("webglcontextrestored", () => this.restart(), listening);
    this.restart();
    this.stops = [
      () => listening.abort(),
      viewer.director.add(this),
      viewer.inspection.highlights.subscribe(() => this.annotate()),
    ];
  }

  /** Starts again with fresh layers: for another recording, or after the GPU has lost the old ones. */
  restart(): void {
    this.disposeLayers();
    this.members = this.createLayers().map((layer) => ({
      layer,
      reads: new Reads(),
      outcomes: [],
      leases: this.viewer.engine.leases(),
    }));
    this.scene.clear().add(...this.members.map(({ layer }) => layer.object));
    this.applied = undefined;
    this.sketched = false;
    this.redraw();
  }

  resize(width: number, height: number): void {
    this.size = { width, height };
    this.redraw(this.applied !== undefined);
  }

  needs(moment: Moment): Job[] {
    return this.members.flatMap(({ layer }) => layer.needs?.(moment) ?? []);
  }

  extras(moment: Moment): Job[] {
    return this.members.flatMap(({ layer }) => layer.extras?.(moment) ?? []);
  }

  present(moment: Moment): boolean {
    const nowMs = performance.now();
    if (this.applied && this.applied.opened !== moment.opened) this.restart();
    if (moment.frame !== this.asked.frame) {
      if (nowMs - this.asked.atMs < REST_MS) this.movedAtMs = nowMs;
      this.asked = { frame: moment.frame, atMs: nowMs, pointsAtMs: nowMs };
    }
    if (this.screen.busy) return false;
    // Until a moment's points are there the last one stays whole, so boxes never stand among another frame's points.
    const missing = this.needs(moment).filter((job) => !this.viewer.engine.outcome(job));
    const waitsForPoints = missing.some((job) => priorityOf(job) === "geometry");
    if (waitsForPoints) this.asked.pointsAtMs = nowMs;
    const ready = missing.length === 0 || nowMs - this.asked.pointsAtMs > PATIENCE_MS;
    if (!this.bringIn(moment, ready, waitsForPoints)) {
      this.viewer.director.requestTick();
      return false;
    }

    const filling = this.extras(moment).some((job) => !this.viewer.engine.outcome(job));
    const moving =
      this.viewer.transport.playing || this.viewpoint.flying || filling || nowMs - this.movedAtMs < REST_MS;
    const covered = isStageCovered(moment) && moving && !this.viewpoint.flying;
    const owed = this.dirty || this.viewpoint.flying || (this.step > 1 && !moving && ready);
    if (owed && !covered) this.draw(moving);
    if (this.screen.busy) return false;
    if (this.sketched) {
      this.viewer.director.requestTick();
      return false;
    }
    const resting =
      this.viewer.transport.playing || filling || (this.step === 1 && !this.dirty && !this.viewpoint.flying);
    // What remains then is a matter of time: coming to rest, or running out of patience.
    if (!waitsForPoints && !(resting && ready)) this.viewer.director.requestTick();
    return resting && ready;
  }

  report(shown: Shown): void {
    if (!this.applied) return;
    // Under an enlarged camera the view is not redrawn while things move.
    shown.frame = isStageCovered(this.applied) ? this.applied.frame : this.drawn.frame;
    shown.pointsDrawn = this.drawn.points;
  }

  /** What lies under a place in the view, given in CSS pixels. */
  pick(x: number, y: number, accepts: (hit: Hit) => boolean = () => true): Hit | undefined {
    const { clipFromWorld } = this.drawn;
    if (!clipFromWorld) return undefined;
    const worldFromClip = clipFromWorld.clone().invert();
    const { width, height } = this.size;
    const [near, far] = [-1, 0.5].map((depth) =>
      new Vector3((2 * x) / width - 1, 1 - (2 * y) / height, depth).applyMatrix4(worldFromClip),
    );
    const direction = far.sub(near).normalize().toArray();
    const pointer: Pointer = {
      x,
      y,
      width,
      height,
      clipFromWorld,
      origin: near.toArray(),
      direction,
      measuring: this.viewer.inspection.measuring,
    };
    return this.members
      .flatMap(({ layer }) => layer.pick?.(pointer) ?? [])
      .filter(accepts)
      .sort((a, b) => a.rank - b.rank)[0];
  }

  /** Copies the view with its annotations to the origin of a context that is scaled to CSS pixels. */
  paintOnto(context: CanvasRenderingContext2D): void {
    context.drawImage(this.screen.canvas, 0, 0, this.size.width, this.size.height);
    paintMarks(context, this.marks);
  }

  dispose(): void {
    for (const stop of this.stops) stop();
    this.disposeLayers();
    this.viewpoint.dispose();
  }

  private disposeLayers(): void {
    for (const { layer, leases } of this.members) {
      layer.dispose();
      leases.keep([]);
    }
  }

  private redraw(moving = false): void {
    this.dirty = true;
    if (moving) this.movedAtMs = performance.now();
    this.viewer.director.requestTick();
  }

  /**
   * Brings the layers to a moment, once it is ready. For the first picture they are built over several tasks: while its
   * points load or, where those come sooner and are many, after they have been drawn alone. False until it may be drawn.
   */
  private bringIn(moment: Moment, ready: boolean, waitsForPoints: boolean): boolean {
    const untilMs = performance.now() + BUSY_MS;
    const first = this.applied === undefined;
    const clouds = this.members.filter(({ layer }) => layer.points);
    if (first && !waitsForPoints) {
      this.updateLayers(moment, clouds);
      this.sketched = clouds.some(({ layer }) => (layer.points?.count() ?? 0) > MANY_POINTS);
    }
    if (first && this.sketched) {
      this.apply(moment, clouds);
      return true;
    }
    if ((first || this.sketched) && !this.updateLayers(moment, this.members, untilMs)) return false;
    if (this.sketched && !ready) return false;
    this.sketched = false;
    if (ready || (first && !waitsForPoints)) this.apply(moment, this.members);
    return !first || !this.dirty || performance.now() < untilMs;
  }

  private apply(asked: Moment, members: Member[]): void {
    let moment = asked;
    this.updateLayers(moment, members);
    if (!moment.get(VIEW.fit)) {
      const samples = members
        .map(({ layer }) => layer.sample?.() ?? [])
        .reduce((most, next) => (next.length > most.length ? next : most));
      this.viewer.settings.setAutomatic(VIEW.fit, measureFit(moment, samples));
    }
    // Layers may have noted what they measured, and others depend on it.
    if (this.viewer.moment !== moment) {
      moment = this.viewer.moment ?? moment;
      this.updateLayers(moment, members);
    }
    if (this.viewReads.differAt(moment)) {
      const watched = this.viewReads.watch(moment);
      this.viewpoint.update(watched);
      this.screen.shadesDepth = watched.get(VIEW.depthShading);
      this.dirty = true;
    }
    // The pointer was over a point of the last frame.
    if (this.applied?.frame !== moment.frame && this.viewer.inspection.highlights.getState().hoveredPoint)
      this.viewer.inspection.hover(undefined);
    const changed = this.applied !== moment;
    this.applied = moment;
    if (changed && !this.dirty) this.annotate();
  }

  /** False if it stopped at `untilMs`. */
  private updateLayers(moment: Moment, members: Member[], untilMs = Number.POSITIVE_INFINITY): boolean {
    for (const member of members) {
      const { layer, reads } = member;
      const jobs = [...(layer.needs?.(moment) ?? []), ...(layer.extras?.(moment) ?? [])];
      const outcomes = jobs.map((job) => this.viewer.engine.outcome(job));
      if (!reads.differAt(moment) && sameItems(outcomes, member.outcomes)) continue;
      member.outcomes = outcomes;
      layer.update(reads.watch(moment));
      member.leases.keep(jobs);
      this.dirty = true;
      if (performance.now() > untilMs) return false;
    }
    return true;
  }

  private draw(moving: boolean): void {
    const { screen, size, applied } = this;
    this.dirty = false;
    this.step = 1;
    const camera = this.viewpoint.camera(size.width / size.height);
    if (!applied || size.width === 0 || size.height === 0 || screen.lost) {
      this.drawn = { frame: applied?.frame ?? 0, points: 0 };
      return;
    }
    const clouds = this.members.flatMap(({ layer }) => layer.points ?? []);
    if (moving) this.step = screen.pace.stepFor(clouds.reduce((sum, cloud) => sum + cloud.count(), 0));
    const points = clouds.reduce((sum, cloud) => sum + cloud.thin(this.step), 0);
    const clipFromWorld = new Matrix4().multiplyMatrices(camera.projectionMatrix, camera.matrixWorldInverse);
    const onShown = (): void => {
      this.drawn = { frame: applied.frame, points, clipFromWorld };
      this.annotate();
    };
    screen.draw(this.scene, camera, size, points, onShown).then(() => {
      this.viewer.director.timings.drawnAtMs = performance.now();
      if (moving) this.viewer.director.requestTick();
      else this.viewer.director.invalidate();
    });
  }

  private annotate(): void {
    const { applied, drawn, size } = this;
    if (!applied || !drawn.clipFromWorld) return;
    const annotations = this.members.flatMap(({ layer }) => layer.annotate?.(applied) ?? []);
    this.marks = layOut(annotations, drawn.clipFromWorld, size.width, size.height);
    showMarks(this.svg, this.marks);
  }
}
