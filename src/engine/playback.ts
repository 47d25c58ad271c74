export interface PlaybackPlan {
  frameCount: number;
  framesPerSecond: number;
  loop: boolean;
}

interface Planned {
  /** Counts on past the last frame when looping. */
  position: number;
  plannedAtMs: number;
  ready: boolean;
}

/** Frames that load at once: enough to keep every worker busy, few enough to stay current. */
const IN_FLIGHT = 3;

/**
 * Keeps the recording's time. It loads the frames that will be due when they arrive, and leaves out those between,
 * so that a slow machine or link shows fewer frames instead of playing slowly or showing none.
 */
export class Playback {
  /** The share of frames that were left out lately. */
  skipped = 0;
  private planned: Planned[] = [];
  private shown: number;
  private latencyMs = 0;

  constructor(
    private readonly plan: PlaybackPlan,
    private readonly firstFrame: number,
    private readonly startMs: number,
  ) {
    this.shown = firstFrame;
    this.refill(startMs);
  }

  get frame(): number {
    return this.shown % this.plan.frameCount;
  }

  get upcoming(): number[] {
    return this.planned.map(({ position }) => position % this.plan.frameCount);
  }

  get finished(): boolean {
    return this.planned.length === 0;
  }

  /** When the next frame should be shown. */
  get nextDueMs(): number {
    return this.dueMs(this.planned[0]?.position ?? this.shown);
  }

  /** Moves on to the latest frame that is both due and loaded. */
  advance(nowMs: number, isLoaded: (frame: number) => boolean): void {
    for (const entry of this.planned) {
      if (entry.ready || !isLoaded(entry.position % this.plan.frameCount)) continue;
      entry.ready = true;
      this.latencyMs += 0.5 * (nowMs - entry.plannedAtMs - this.latencyMs);
    }
    const latest = this.planned.findLastIndex((entry) => entry.ready && this.dueMs(entry.position) <= nowMs);
    if (latest < 0) return;
    const { position } = this.planned[latest];
    this.skipped += 0.2 * (1 - 1 / (position - this.shown) - this.skipped);
    this.shown = position;
    this.planned = this.planned.slice(latest + 1);
    this.refill(nowMs);
  }

  private dueMs(position: number): number {
    return this.startMs + ((position - this.firstFrame) * 1000) / this.plan.framesPerSecond;
  }

  private refill(nowMs: number): void {
    const { frameCount, framesPerSecond, loop } = this.plan;
    const lastPosition = loop ? Number.POSITIVE_INFINITY : frameCount - 1;
    const onArrival = this.firstFrame + Math.floor(((nowMs + this.latencyMs - this.startMs) * framesPerSecond) / 1000);
    while (this.planned.length < IN_FLIGHT) {
      const previous = this.planned.at(-1)?.position ?? this.shown;
      if (previous >= lastPosition) return;
      this.planned.push({
        position: Math.min(lastPosition, Math.max(previous + 1, onArrival)),
        plannedAtMs: nowMs,
        ready: false,
      });
    }
  }
}
