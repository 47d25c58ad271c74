/** While things move, a picture may take this long before points are left out of the next. */
const MOVING_MS = 40;
const FEWEST_POINTS = 20_000;
const STEPS = [1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128, 256, 512];
const POLL_MS = 2;

/** WebGL calls return before their work is done, so a fence tells when it is. */
export async function gpuFinished(gl: WebGL2RenderingContext): Promise<void> {
  const fence = gl.fenceSync(gl.SYNC_GPU_COMMANDS_COMPLETE, 0);
  gl.flush();
  do await new Promise((resolve) => setTimeout(resolve, POLL_MS));
  while (fence && !gl.isContextLost() && gl.getSyncParameter(fence, gl.SYNC_STATUS) !== gl.SIGNALED);
  gl.deleteSync(fence);
}

/** Learns how many points can be drawn in time. */
export class Pace {
  private budget = Number.POSITIVE_INFINITY;
  private last = { points: 0, tookMs: Number.POSITIVE_INFINITY };

  /** Draw one point in this many while moving. It is 1 wherever drawing keeps up. */
  stepFor(points: number): number {
    return STEPS.find((step) => points / step <= this.budget) ?? 1024;
  }

  isQuick(points: number): boolean {
    return this.last.tookMs < 0.6 * MOVING_MS && points <= 1.5 * this.last.points;
  }

  learn(points: number, tookMs: number): void {
    const affordable = Math.max(FEWEST_POINTS, (points * MOVING_MS) / Math.max(tookMs, 1));
    // The first picture also compiles the shaders, and a quick one only says that at least this much can be done.
    // One slow picture among quick ones was held up by something else.
    const slow = tookMs > 1.5 * MOVING_MS && (this.last.tookMs > MOVING_MS || points > 1.5 * this.last.points);
    if (slow && this.last.points > 0) this.budget = affordable;
    else if (tookMs < 0.6 * MOVING_MS) this.budget = Math.max(this.budget, 2 * points, affordable);
    this.last = { points, tookMs };
  }
}
