import { createStore } from "zustand";
import type { Calibration, CalibrationRequest } from "../../analysis/calibration/result";
import { followedBy } from "../../analysis/health/corrections";
import type { Vec3 } from "../../geometry/pose";
import { messageOf } from "../../io/errors";
import type { Adjustment } from "../../recording/adjustment";
import { VIEW } from "../../scene/framing";
import type { Viewer } from "../../scene/viewer";
import { changesAnything, WHAT_IF } from "../../state/adjustments";
import type { Moment } from "../../state/moment";
import type { Session } from "../../state/session";
import { type SettingValues, withValue } from "../../state/settings";
import { CAMERAS } from "../cameras/settings";
import { reveal } from "../health/reveal";

/** Changes by one slider, key or drag that follow each other within this time are undone together. */
const GESTURE_MS = 1000;

interface Step {
  sensorId: string;
  gesture?: string;
  atMs: number;
  undo(): void;
}

export interface Outcome {
  result: Calibration;
  /** The settings under which it is what the screen shows. */
  applied: SettingValues;
}

interface Work {
  sensorId?: string;
  running?: { controller: AbortController; sensorId: string; message: string; done?: number };
  /** The last of each sensor. */
  outcomes: ReadonlyMap<string, Outcome>;
  error?: string;
  steps: readonly Step[];
}

/** One change on top of another, without digits that no solver or hand could mean. */
export function correctedBy(first: Adjustment | undefined, change: Adjustment): Adjustment {
  const { rotationDeg, shiftM, ...timing } = followedBy(first, change);
  const rounded = (values: Vec3, digits: number): Vec3 =>
    values.map((value) => Number(value.toFixed(digits)) + 0) as Vec3;
  return { ...timing, rotationDeg: rounded(rotationDeg, 3), shiftM: rounded(shiftM, 4) };
}

/** Another recording, and not the same one with other add-ons. */
export function isOtherRecording(now: Session, before: Session): boolean {
  return (
    now.library !== before.library ||
    now.sequenceId !== before.sequenceId ||
    JSON.stringify(now.options) !== JSON.stringify(before.options)
  );
}

/** The sensor that is being calibrated, its solving, and what can be undone. It goes on while another tab is shown. */
export class Calibrating {
  readonly store = createStore<Work>(() => ({ outcomes: new Map(), steps: [] }));

  constructor(private readonly viewer: Viewer) {
    viewer.session.subscribe((now, before) => {
      if (now.recording === before.recording) return;
      this.cancel();
      this.store.setState({ outcomes: new Map(), error: undefined });
      if (isOtherRecording(now, before)) this.store.setState({ steps: [] });
    });
    let enlarged = viewer.settings.get(VIEW.enlarged);
    viewer.settings.store.subscribe(() => {
      const before = enlarged;
      enlarged = viewer.settings.get(VIEW.enlarged);
      if (enlarged !== before && enlarged !== undefined) this.choose(enlarged);
    });
  }

  choose(sensorId: string): void {
    this.store.setState({ sensorId, error: undefined });
  }

  /** Enlarges a camera with the points on it. Any other sensor is shown in the 3D view. */
  show(sensorId: string, againstId?: string): void {
    const { moment } = this.viewer;
    if (!moment) return;
    const isCamera = moment.opened.sensors.some(({ id, kind }) => id === sensorId && kind === "camera");
    const against = againstId === undefined || !isCamera ? undefined : { sensor: againstId };
    reveal(this.viewer, moment.opened, { sensor: sensorId, against, overlay: isCamera ? "lidar" : undefined });
    this.choose(sensorId);
  }

  remember(sensorId: string, undo: () => void, gesture?: string): void {
    const { steps } = this.store.getState();
    const last = steps.at(-1);
    const atMs = performance.now();
    const goesOn = gesture && last?.gesture === gesture && last.sensorId === sensorId && atMs - last.atMs < GESTURE_MS;
    this.store.setState({
      steps: goesOn ? steps.with(-1, { ...last, atMs }) : [...steps, { sensorId, gesture, atMs, undo }],
    });
  }

  undo(sensorId: string): void {
    const { steps } = this.store.getState();
    const step = steps.findLast((one) => one.sensorId === sensorId);
    this.store.setState({ steps: steps.filter((one) => one !== step) });
    step?.undo();
  }

  adjust(sensorId: string, adjustment: Adjustment, gesture?: string): void {
    const { settings } = this.viewer;
    const before = settings.get(WHAT_IF, sensorId);
    this.remember(sensorId, () => settings.set(WHAT_IF, before, sensorId), gesture);
    settings.set(WHAT_IF, changesAnything(adjustment) ? adjustment : undefined, sensorId);
  }

  cancel(): void {
    this.store.getState().running?.controller.abort();
    this.store.setState({ running: undefined });
  }

  /** Solves the recording as it is shown, and applies the result. */
  async solve(request: CalibrationRequest): Promise<void> {
    const { store, viewer } = this;
    const { moment } = viewer;
    const { sensorId } = request;
    if (!moment) return;
    this.cancel();
    const controller = new AbortController();
    // A worker's last messages can arrive after its run has ended.
    const isCurrent = (): boolean => store.getState().running?.controller === controller;
    const progress = (message: string, done?: number): void => {
      if (isCurrent()) store.setState({ running: { controller, sensorId, message, done } });
    };
    store.setState({ running: { controller, sensorId, message: "Starting" }, error: undefined });
    try {
      const result = await viewer.pool.runTask("calibrate", request, progress, controller.signal, moment.patches);
      if (isCurrent()) this.accept(result, moment);
    } catch (error) {
      if (isCurrent()) store.setState({ error: `Solving stopped: ${messageOf(error)}`, running: undefined });
    }
  }

  private accept(result: Calibration, from: Moment): void {
    const { store, viewer } = this;
    const { id } = result;
    let applied = from.values;
    if (result.status === "solved") {
      // It was measured from the What If of that time, whatever the controls say by now.
      const corrected = correctedBy(from.get(WHAT_IF, id), result.adjustment);
      applied = withValue(applied, WHAT_IF, corrected, id);
      this.adjust(id, corrected);
      if (viewer.settings.get(VIEW.enlarged) === id) {
        this.show(id, result.against);
        viewer.settings.set(CAMERAS.wipe, viewer.settings.get(CAMERAS.wipe) ?? 0.5);
      }
    }
    store.setState(({ outcomes }) => ({
      outcomes: new Map(outcomes).set(id, { result, applied }),
      running: undefined,
    }));
  }
}
