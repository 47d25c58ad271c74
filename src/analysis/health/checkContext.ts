import { loadSweep, type Sweep } from "../../frames/sweep";
import { Cache } from "../../io/cache";
import { NoDecoderError } from "../../io/errors";
import { onDamage } from "../../io/passing";
import type { PointSensor, Recording } from "../../recording/model";
import { defaultReference, nearestFrame } from "../../recording/sensors";

const BUSY_MS = 25;
const KEPT_BYTES = 96 << 20;

function bytesOf({ positions, ranges, indices, timeOffsetsUs, fields }: Sweep): number {
  const arrays = [positions, ranges, indices, timeOffsetsUs, ...fields.map(({ values }) => values)];
  return arrays.reduce((sum, array) => sum + (array?.byteLength ?? 0), 0);
}

/** What the checks of one run share: the recording, decoded sweeps, and the way to be cancelled. */
export class CheckContext {
  private restedAt = performance.now();
  private readonly sweeps = new Cache<Sweep>({ budgetBytes: KEPT_BYTES, bytesOf });

  constructor(
    readonly recording: Recording,
    readonly signal?: AbortSignal,
    /** Told what is under way, and how much of the current step is done. */
    public progress: (message: string, done: number) => void = () => {},
  ) {}

  /** Lets the event loop run now and then, which is the only way that a request to cancel can arrive. */
  async checkpoint(): Promise<void> {
    if (performance.now() - this.restedAt > BUSY_MS) {
      await new Promise((resolve) => setTimeout(resolve));
      this.restedAt = performance.now();
    }
    this.signal?.throwIfAborted();
  }

  /** Undefined where the data is damaged: the checks of decoding and of pose coverage say why. */
  async tolerating<T>(load: () => Promise<T>): Promise<T | undefined> {
    await this.checkpoint();
    return load().catch((error) => {
      // No other frame would do better, so the check is skipped with this reason.
      if (error instanceof NoDecoderError) throw error;
      return onDamage(undefined, this.signal)(error);
    });
  }

  sweep(sensor: PointSensor, frame: number): Promise<Sweep | undefined> {
    const read = (signal: AbortSignal): Promise<Sweep> => loadSweep(this.recording, sensor, frame, { signal });
    return this.tolerating(() => this.sweeps.load(`${frame} ${sensor.id}`, this.signal, read));
  }

  /** The frame of the timeline at a moment, for findings that belong to no sensor. */
  referenceFrame(timeUs: number): number | undefined {
    const reference = defaultReference(this.recording);
    return reference && nearestFrame(reference, timeUs);
  }
}

/** Why nothing can be compared from one frame to the next, if that is so. */
export function whyNoTimeline(recording: Recording): string | undefined {
  if (recording.independentFrames) return "The frames are unrelated scenes.";
  return recording.hasClock ? undefined : "The dataset has no clock.";
}
