/** While things move, a picture may take this long before points are left out of the next. */
const MOVING_MS = 40;
const FEWEST_POINTS = 20_000;
const STEPS = [1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128, 256, 512];

/**
 * Learns how many points the GPU draws in time. WebGL calls return before the work is done, so a fence tells when it
 * is; waiting for that also keeps pictures from queueing up behind a slow one.
 */
export class Pace {
  private budget = Number.POSITIVE_INFINITY;
  private pending: { fence: WebGLSync; startMs: number; points: number } | undefined;

  constructor(
    private readonly gl: WebGL2RenderingContext,
    private readonly onDrawn: () => void,
  ) {}

  get busy(): boolean {
    return this.pending !== undefined;
  }

  /** Draw one point in this many while moving. It is 1 wherever the GPU keeps up. */
  stepFor(points: number): number {
    return STEPS.find((step) => points / step <= this.budget) ?? 1024;
  }

  /** Call after submitting a picture. */
  submitted(points: number, startMs: number): void {
    const fence = this.gl.fenceSync(this.gl.SYNC_GPU_COMMANDS_COMPLETE, 0);
    this.gl.flush();
    this.pending = fence ? { fence, startMs, points } : undefined;
    this.poll();
  }

  private poll(): void {
    const { gl, pending } = this;
    if (!pending) return;
    if (!gl.isContextLost() && gl.getSyncParameter(pending.fence, gl.SYNC_STATUS) !== gl.SIGNALED) {
      setTimeout(() => this.poll(), 3);
      return;
    }
    gl.deleteSync(pending.fence);
    this.pending = undefined;
    const tookMs = performance.now() - pending.startMs;
    const affordable = Math.max(FEWEST_POINTS, (pending.points * MOVING_MS) / Math.max(tookMs, 1));
    // A quick picture only says that the GPU can do at least this much, and one slow picture may be a hiccup.
    if (tookMs > 1.5 * MOVING_MS) this.budget = affordable;
    else if (tookMs < 0.6 * MOVING_MS) this.budget = Math.max(this.budget, 2 * pending.points, affordable);
    this.onDrawn();
  }
}
