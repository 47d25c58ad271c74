import type { Sensor } from "../recording/model";
import { defaultReference, matchUs, nearestFrame } from "../recording/sensors";
import { type Moment, seeking, TIME } from "./moment";
import type { SessionStore } from "./session";
import { type Settings, withValue } from "./settings";

/** Seeking and playing. */
export class Transport {
  constructor(
    private readonly settings: Settings,
    private readonly session: SessionStore,
    private readonly moment: () => Moment | undefined,
  ) {}

  get playing(): boolean {
    return this.session.getState().playing;
  }

  seek(frame: number): void {
    const last = (this.moment()?.frameCount ?? Number.POSITIVE_INFINITY) - 1;
    if (!Number.isNaN(frame))
      this.settings.change((values) => seeking(values, Math.max(0, Math.min(last, Math.round(frame)))));
  }

  stepBy(frames: number): void {
    this.setPlaying(false);
    this.seek((this.moment()?.frame ?? 0) + frames);
  }

  seekTime(timeUs: number): void {
    const reference = this.moment()?.reference;
    if (reference) this.seek(nearestFrame(reference, timeUs));
  }

  /** Seeks to a frame of any sensor, and holds that sensor on exactly that frame. */
  seekSensor(sensor: Sensor<unknown>, frame: number): void {
    const moment = this.moment();
    if (!moment?.reference) return;
    this.seek(nearestFrame(moment.asOpened(moment.reference), matchUs(moment.asOpened(sensor).frames[frame])));
    if (this.moment()?.frameOf(sensor) !== frame) this.settings.set(TIME.ownFrame, frame, sensor.id);
  }

  /** Counts frames by another sensor, staying at the same time. */
  setReference(sensor: Sensor<unknown>): void {
    const moment = this.moment();
    if (!moment) return;
    const id = sensor.id === defaultReference(moment.recording)?.id ? undefined : sensor.id;
    this.settings.change((values) =>
      seeking(withValue(values, TIME.reference, id), nearestFrame(sensor, moment.timeUs)),
    );
  }

  setPlaying(playing: boolean): void {
    const moment = this.moment();
    if (!moment || moment.frameCount < 2) return;
    if (playing && moment.frame === moment.frameCount - 1 && !moment.get(TIME.loop)) this.seek(0);
    this.session.setState({ playing, skipping: false });
  }
}
