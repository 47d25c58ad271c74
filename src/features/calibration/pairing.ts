import { createStore } from "zustand";
import type { Calibration, Pair, Solved } from "../../analysis/calibration/result";
import type { PointId } from "../../engine/jobs";
import { sweepFor } from "../../frames/picture/overlays";
import { cameraById, type Picture } from "../../frames/picture/shot";
import { calibrationOffset } from "../../frames/projection";
import { compose, poseFromRows, positionOf, quaternionOf } from "../../geometry/pose";
import { adjustmentPose } from "../../recording/adjustment";
import { matchUs, nearestFrame, pointSensorsOf } from "../../recording/sensors";
import type { Viewer } from "../../scene/viewer";
import { NO_ADJUSTMENT, WHAT_IF } from "../../state/adjustments";
import { type Moment, TIME } from "../../state/moment";
import { ShownTab } from "../../ui/shownTab";
import type { Place } from "../cameras/tool";
import { typedAddOn } from "../rig/addOnFiles";
import { addAddOns, removeAddOn } from "../rig/changeAddOns";
import { Calibrating, correctedBy, isOtherRecording } from "./calibrating";
import { CALIBRATION_TAB } from "./title";

export interface PickedPair extends Pair {
  cameraId: string;
  /** Its index means nothing in another sweep. */
  point: PointId;
}

export type PointSource = "picture" | "scene";

interface State {
  picking: boolean;
  source: PointSource;
  /** Of all cameras. */
  pairs: readonly PickedPair[];
  /** The point that waits for its pixel. */
  picked?: PointId;
  /** Why the last click made nothing. */
  refusal?: string;
  /** Those that the last solution left out. */
  wrong: ReadonlySet<PickedPair>;
}

/** The solver takes a pair's point from the sweep nearest to its image, and a time offset can make that another one. */
export function isInItsSweep({ recording }: Moment, cameraId: string, frame: number, { sweep }: PointId): boolean {
  const sensor = pointSensorsOf(recording).find(({ id }) => id === sweep.sensorId);
  const camera = cameraById(recording, cameraId);
  return sensor !== undefined && frame >= 0 && sweepFor(recording, camera, frame, sensor) === sweep.frame;
}

/** Points and their pixels, picked by hand. */
export class Pairing {
  readonly store = createStore<State>(() => ({ picking: false, source: "picture", pairs: [], wrong: new Set() }));

  constructor(private readonly viewer: Viewer) {
    viewer.session.subscribe((now, before) => {
      if (now.recording === before.recording) return;
      this.stop();
      if (isOtherRecording(now, before)) this.store.setState({ pairs: [] });
    });
  }

  stop(): void {
    this.store.setState({ picking: false });
    this.hold(undefined);
  }

  /** The first click of a pair. The camera goes to the image that belongs to the point's sweep. */
  pick(cameraId: string, lidarId: string, point: PointId): void {
    const { moment, settings } = this.viewer;
    const { sensorId, frame: sweepFrame, returnIndex } = point.sweep;
    const lidar = moment && pointSensorsOf(moment.recording).find(({ id }) => id === lidarId);
    if (!moment || !lidar) return;
    if (sensorId !== lidarId || returnIndex !== 0) {
      this.hold(undefined, `Pairs take first returns of ${lidarId}, the sensor that is projected.`);
      return;
    }
    const camera = cameraById(moment.recording, cameraId);
    const frame = [moment.frameOf(camera), nearestFrame(camera, matchUs(lidar.frames[sweepFrame]))].find((candidate) =>
      isInItsSweep(moment, cameraId, candidate, point),
    );
    if (frame === undefined) {
      this.hold(undefined, `No image of ${cameraId} belongs to that point's sweep. Go to another frame.`);
      return;
    }
    if (frame !== moment.frameOf(camera)) settings.set(TIME.ownFrame, frame, cameraId);
    this.hold(point);
  }

  /** The second click. Returns whether a point was waiting for it. */
  place({ cameraId, frame }: Picture, [across, down]: Place): boolean {
    const { moment } = this.viewer;
    const { picked: point, pairs } = this.store.getState();
    const camera = moment && cameraById(moment.recording, cameraId);
    const lens = camera?.frames[frame].lens ?? camera?.lens;
    if (!point || !moment || !camera || !lens) return false;
    if (!isInItsSweep(moment, cameraId, frame, point)) {
      this.hold(undefined, "That point is of another frame than this image. Pick it again.");
      return true;
    }
    const offset = calibrationOffset(camera, frame);
    const [u, v] = [across * lens.width + offset, down * lens.height + offset];
    this.change(cameraId, [...pairs, { cameraId, point, frame, index: point.index, u, v }]);
    this.hold(undefined);
    return true;
  }

  remove(pair: PickedPair): void {
    this.change(
      pair.cameraId,
      this.store.getState().pairs.filter((other) => other !== pair),
    );
  }

  /** Changes nothing. */
  solve(moment: Moment, pairs: readonly PickedPair[], signal: AbortSignal): Promise<Calibration> {
    const [{ cameraId, point }] = pairs;
    const request = {
      sensorId: cameraId,
      againstId: point.sweep.sensorId,
      pairs: pairs.map(({ frame, index, u, v }) => ({ frame, index, u, v })),
    };
    return this.viewer.pool.runTask("calibrate", request, () => {}, signal, moment.patches);
  }

  /** `from` is the moment that was solved. A first mount becomes an add-on, which links, Health and exports then have. */
  async apply({ id, mount, adjustment, against }: Solved, from: Moment): Promise<void> {
    const { viewer } = this;
    const calibrating = viewer.part(Calibrating);
    if (!mount) {
      calibrating.adjust(id, correctedBy(from.get(WHAT_IF, id), adjustment));
      return;
    }
    // A correction of the lidar does not take along what is mounted on it.
    const lidarChange = adjustmentPose(from.get(WHAT_IF, against) ?? NO_ADJUSTMENT);
    const pose = compose(lidarChange, poseFromRows(mount.parentFromSensor));
    const [x, y, z, w] = quaternionOf(pose);
    const parentFromSensor = { translation: positionOf(pose), quaternion: { w, x, y, z } };
    const addOn = typedAddOn("mount", { id }, { parent: mount.parent, parentFromSensor });
    if (!(await addAddOns(viewer, [addOn]))) return;
    viewer.part(ShownTab).show(CALIBRATION_TAB);
    const before = from.get(WHAT_IF, id);
    if (before) calibrating.adjust(id, { ...before, rotationDeg: [0, 0, 0], shiftM: [0, 0, 0] });
    calibrating.remember(id, () => {
      const laid = viewer.session.getState().addOns.find(({ name }) => name === addOn.name);
      if (laid) removeAddOn(viewer, laid);
    });
    calibrating.show(id, against);
  }

  private change(cameraId: string, pairs: readonly PickedPair[]): void {
    const { store } = this;
    const before = store.getState().pairs.filter((pair) => pair.cameraId === cameraId);
    this.viewer
      .part(Calibrating)
      .remember(cameraId, () =>
        store.setState((now) => ({ pairs: [...now.pairs.filter((pair) => pair.cameraId !== cameraId), ...before] })),
      );
    store.setState({ pairs });
  }

  private async hold(picked: PointId | undefined, refusal?: string): Promise<void> {
    const { store, viewer } = this;
    store.setState({ picked, refusal });
    const facts = picked && (await viewer.engine.ask({ kind: "pointFacts", point: picked }));
    if (store.getState().picked === picked) viewer.inspection.highlights.setState({ picked: facts?.position });
  }
}
