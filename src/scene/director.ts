import { byPriority, type Job, priorityOf } from "../engine/jobs";
import { Playback } from "../engine/playback";
import { type Moment, TIME } from "../state/moment";
import type { ViewerState } from "../state/viewerState";

/** What is on screen now, for `window.rigscope.getState`. */
export interface Shown {
  frame?: number;
  pointsDrawn: number;
  projected: Record<string, number>;
}

/** A part of the screen that shows a moment: the 3D view, or a camera. */
export interface Presenter {
  /** What it cannot show a moment without. It is also asked about moments to come. */
  needs(moment: Moment): Job[];
  /** What it adds as it arrives. */
  extras?(moment: Moment): Job[];
  /** Shows what has arrived. False while it has more to do than to wait for jobs; it then asks for a tick itself. */
  present(moment: Moment): boolean;
  report(shown: Shown): void;
}

/** Prefetching waits this long after the picture is complete, so that it never delays a run of seeks. */
const PREFETCH_DELAY_MS = 120;
/** A hidden tab gets no animation frames, and scripts still wait for it. */
const HIDDEN_TICK_MS = 100;
/** Results that come within this time are shown together, since each new picture of the page has a cost of its own. */
const GATHER_MS = 250;
/** A local recording's first sweep has the machine to itself until it is drawn, for at most this long. */
const HEAD_START_MS = 700;
const THINNING_STEPS = [1, 3, 5, 7];

/** Turns each change of state into wishes for the engine, and each result into a new picture. It idles at rest. */
export class Director {
  /** When the workers last delivered all that was on show, and when the GPU last finished, by `performance.now`. */
  readonly timings = { deliveredAtMs: 0, drawnAtMs: 0 };
  /** What is worth loading for a recording while the workspace is still putting its presenters up. */
  foresee: (moment: Moment) => Job[] = () => [];
  private awaited: Job[] = [];
  private headStartUntilMs = 0;
  private readonly plannedAhead = new Map<string, Job[]>();
  private readonly presenters = new Set<Presenter>();
  private waiting: (() => void)[] = [];
  private tickRequested = false;
  private tickQueued = false;
  private ticking = false;
  private gatherTimer: ReturnType<typeof setTimeout> | undefined;
  private wakeTimer: ReturnType<typeof setTimeout> | undefined;
  private playback: { clock: Playback; plan: string; thinnedAtMs: number } | undefined;
  private complete: { moment: Moment; sinceMs: number } | undefined;
  /** The recording that the workspace has its presenters up for. */
  private staged: unknown;

  private readonly isDone = (job: Job): boolean => this.viewer.engine.outcome(job) !== undefined;

  constructor(
    private readonly viewer: ViewerState,
    private readonly lacksGpu: () => boolean,
  ) {
    viewer.signal.addEventListener("abort", () => this.stop());
    viewer.settings.store.subscribe(() => this.invalidate());
    viewer.results.subscribe(() => {
      const waited = this.awaited.length > 0;
      this.awaited = this.awaited.filter((job) => !this.isDone(job));
      if (waited && this.awaited.length === 0) {
        this.timings.deliveredAtMs = performance.now();
        this.invalidate();
      } else if (waited) {
        this.gatherTimer ??= setTimeout(() => this.requestTick(), GATHER_MS);
      } else {
        this.requestTick();
      }
    });
    viewer.session.subscribe((now, before) => {
      if (now.recording !== before.recording || now.playing !== before.playing || now.opening !== before.opening)
        this.invalidate();
    });
  }

  add(presenter: Presenter): () => void {
    this.presenters.add(presenter);
    this.invalidate();
    return () => {
      this.presenters.delete(presenter);
      this.invalidate();
    };
  }

  setStaged(recording: unknown): void {
    if (recording !== this.staged) this.headStartUntilMs = this.isRemote ? 0 : performance.now() + HEAD_START_MS;
    this.staged = recording;
    this.invalidate();
  }

  /** Something has changed what is needed or shown. It is dealt with before the browser does anything else. */
  invalidate(): void {
    if (this.ticking) this.requestTick();
    if (this.ticking || this.tickQueued) return;
    this.tickQueued = true;
    queueMicrotask(() => {
      this.tickQueued = false;
      this.tick();
    });
  }

  settled(): Promise<void> {
    this.invalidate();
    return new Promise((resolve) => this.waiting.push(resolve));
  }

  /** Why something that should be on screen is not. */
  failureOnShow(): string | undefined {
    const moment = this.moment();
    return moment && this.demand(moment).flatMap((job) => this.viewer.engine.failuresOf(job))[0];
  }

  shown(): Shown {
    // Without a prototype, a camera may have any name.
    const shown: Shown = { pointsDrawn: 0, projected: Object.create(null) };
    for (const presenter of this.presenters) presenter.report(shown);
    return { ...shown, projected: { ...shown.projected } };
  }

  /** For what goes on over time: a tick with the screen's next frame. */
  requestTick(): void {
    if (this.tickRequested) return;
    this.tickRequested = true;
    const run = (): void => {
      cancelAnimationFrame(frame);
      clearTimeout(timer);
      this.tickRequested = false;
      this.tick();
    };
    const frame = requestAnimationFrame(run);
    const timer = setTimeout(run, HIDDEN_TICK_MS);
  }

  private get isRemote(): boolean {
    return Boolean(this.viewer.session.getState().library?.data.length);
  }

  /** Nothing more will be shown, so nobody is kept waiting. */
  private stop(): void {
    clearTimeout(this.gatherTimer);
    clearTimeout(this.wakeTimer);
    for (const resolve of this.waiting.splice(0)) resolve();
  }

  private moment(): Moment | undefined {
    const moment = this.viewer.moment;
    return moment?.opened === this.staged ? moment : undefined;
  }

  private needs(moment: Moment): Job[] {
    return [...this.presenters].flatMap((presenter) => presenter.needs(moment)).sort(byPriority);
  }

  /** Planned once in a tick. */
  private needsAhead(moment: Moment, frame: number): Job[] {
    const key = `${frame} ${moment.thinning.overlays}`;
    const jobs = this.plannedAhead.get(key) ?? this.needs(moment.at(frame));
    this.plannedAhead.set(key, jobs);
    return jobs;
  }

  /** Returns what is to be on screen. */
  private demand(moment: Moment): Job[] {
    const needs = this.needs(moment);
    const extras = [...this.presenters].flatMap((presenter) => presenter.extras?.(moment) ?? []);
    const next = this.framesAhead(moment).map((frame) => this.needsAhead(moment, frame));
    const ahead = next.flat();
    const first = this.goingFirst(needs);
    const all = this.playback ? [...needs, ...ahead, ...extras] : [...needs, ...extras, ...ahead];
    this.viewer.engine.demand(first.length > 0 ? first : all);
    // Given a core for it, the 3D view is drawn while the overlays are projected. Playback waits for a whole frame.
    const early = navigator.hardwareConcurrency > 2 ? needs.filter((job) => priorityOf(job) !== "overlay") : [];
    const lacking = [first, early, needs, ...(this.playback ? next : [])].map((jobs) =>
      jobs.filter((job) => !this.isDone(job)),
    );
    this.awaited = lacking.find((jobs) => jobs.length > 0) ?? [];
    return [...needs, ...extras];
  }

  /** The jobs that have their head start now. */
  private goingFirst(needs: Job[]): Job[] {
    const leftMs = this.headStartUntilMs - performance.now();
    const undrawn = leftMs > 0 && this.timings.drawnAtMs < this.headStartUntilMs - HEAD_START_MS;
    const geometry = undrawn ? needs.filter((job) => priorityOf(job) === "geometry") : [];
    if (geometry.length > 0) this.wakeIn(leftMs + 1);
    else this.headStartUntilMs = 0;
    return geometry;
  }

  private framesAhead(moment: Moment): number[] {
    if (this.playback) return this.playback.clock.upcoming;
    const rested = this.complete?.moment === moment && performance.now() - this.complete.sinceMs >= PREFETCH_DELAY_MS;
    // Over a network, bytes that nobody looks at cost time and money.
    const offsets = this.isRemote ? [1] : [1, -1, 2];
    return rested
      ? offsets.map((offset) => moment.frame + offset).filter((frame) => frame >= 0 && frame < moment.frameCount)
      : [];
  }

  private wakeIn(delayMs: number): void {
    clearTimeout(this.wakeTimer);
    this.wakeTimer = setTimeout(() => this.invalidate(), Math.max(1, delayMs));
  }

  private play(moment: Moment): void {
    const { playing, playbackThinning, skipping } = this.viewer.session.getState();
    const nowMs = performance.now();
    const plan = {
      frameCount: moment.frameCount,
      framesPerSecond: moment.get(TIME.framesPerSecond) ?? moment.naturalFramesPerSecond,
      loop: moment.get(TIME.loop),
    };
    // A frame other than playback's own means that the user has sought.
    if (!playing || this.playback?.plan !== JSON.stringify(plan) || this.playback.clock.frame !== moment.frame) {
      this.playback = playing
        ? { clock: new Playback(plan, moment.frame, nowMs), plan: JSON.stringify(plan), thinnedAtMs: nowMs }
        : undefined;
    }
    if (!this.playback) return;
    const { clock } = this.playback;
    clock.advance(nowMs, (frame) => this.needsAhead(moment, frame).every(this.isDone));
    if (clock.frame !== moment.frame) this.viewer.transport.seek(clock.frame);
    if (clock.finished) this.viewer.session.setState({ playing: false });
    else if (clock.nextDueMs > nowMs) this.wakeIn(clock.nextDueMs - nowMs);
    if (skipping !== clock.skipped > (skipping ? 0.03 : 0.2)) this.viewer.session.setState({ skipping: !skipping });
    const thinner = THINNING_STEPS.find((step) => step > playbackThinning.overlays);
    if (thinner && clock.skipped > 0.2 && nowMs - this.playback.thinnedAtMs > 700) {
      this.playback.thinnedAtMs = nowMs;
      // Without a GPU, drawing takes the workers' time.
      const view = this.lacksGpu() ? Math.min(3, thinner) : 1;
      this.viewer.session.setState({ playbackThinning: { overlays: thinner, view } });
    }
  }

  private tick(): void {
    clearTimeout(this.gatherTimer);
    this.gatherTimer = undefined;
    if (this.viewer.signal.aborted) {
      this.stop();
      return;
    }
    this.ticking = true;
    try {
      this.bringUpToDate();
    } finally {
      this.ticking = false;
      this.plannedAhead.clear();
    }
  }

  private bringUpToDate(): void {
    const before = this.moment();
    if (before) this.play(before);
    const moment = this.moment();
    const unstaged = moment ? undefined : this.viewer.moment;
    if (unstaged) this.viewer.engine.demand(this.foresee(unstaged));
    const loaded = !moment || this.demand(moment).every(this.isDone);
    const drawn = !moment || [...this.presenters].map((presenter) => presenter.present(moment)).every(Boolean);
    const { opening, loading, recording } = this.viewer.session.getState();
    if (loading === loaded) this.viewer.session.setState({ loading: !loaded });
    if (!loaded || !drawn || opening || (recording && moment !== this.viewer.moment)) return;
    if (moment && this.complete?.moment !== moment && !this.playback) {
      this.complete = { moment, sinceMs: performance.now() };
      this.wakeIn(PREFETCH_DELAY_MS + 1);
    }
    for (const resolve of this.waiting.splice(0)) resolve();
  }
}
