import { type Camera, MathUtils, Matrix4, MOUSE, OrthographicCamera, PerspectiveCamera, Vector3 } from "three";
import { OrbitControls } from "three/examples/jsm/controls/OrbitControls.js";
import { fieldOfView } from "../geometry/lenses/fieldOfView";
import {
  compose,
  identityPose,
  interpolator,
  invert,
  type Pose,
  poseFromEuler,
  poseFromRotation,
  poseFromRows,
  transformPoint,
  type Vec3,
} from "../geometry/pose";
import { exposureOf } from "../recording/poses";
import { camerasOf } from "../recording/sensors";
import type { Moment } from "../state/moment";
import type { Settings } from "../state/settings";
import { defaultOrbit, isMirrored, type Orbit, roundOrbit, sceneRadius, VIEW, worldFromAnchor } from "./framing";
import { matrixOf } from "./layer";

const FIELD_OF_VIEW = 50;
const FLIGHT_MS = 450;
/** Sensors look along +z with y down, and three.js cameras along -z with y up. */
const SENSOR_FROM_EYE = poseFromEuler(Math.PI, 0, 0);

const MIRRORED_SENSOR_FROM_EYE = poseFromRotation([1, 0, 0, 0, 1, 0, 0, 0, -1]);

interface Eye {
  worldFromEye: Pose;
  fieldOfView: number;
}

/** Where the 3D view is seen from: an orbit that follows the rig, straight from above, or through a camera. */
export class Viewpoint {
  /** The user's hand is on the view. */
  dragging = false;
  private readonly perspective = new PerspectiveCamera();
  private readonly orthographic = new OrthographicCamera();
  /** The controls move this stand-in within the followed frame. */
  private readonly orbiter = new PerspectiveCamera(FIELD_OF_VIEW);
  private readonly controls: OrbitControls;
  private worldFromAnchor = identityPose();
  private appliedOrbit = "";
  private radius = 40;
  private top = false;
  private through: { cameraId: string; eye: Eye; horizontalView: number } | undefined;
  private flight: { from: Eye; startMs: number } | undefined;
  private wantsFlight = false;
  private lastEye: Eye | undefined;

  constructor(
    element: HTMLElement,
    private readonly settings: Settings,
    onMove: () => void,
  ) {
    this.orbiter.up.set(0, 0, 1);
    this.controls = new OrbitControls(this.orbiter, element);
    this.controls.zoomToCursor = true;
    this.controls.zoomSpeed = 1.6;
    let moved = false;
    this.controls.addEventListener("start", () => {
      this.dragging = true;
      this.wantsFlight = false;
      moved = false;
    });
    this.controls.addEventListener("change", () => {
      if (!this.dragging) return;
      moved = true;
      this.settings.set(VIEW.through, undefined);
      onMove();
    });
    this.controls.addEventListener("end", () => {
      this.dragging = false;
      if (moved) this.save();
    });
  }

  get flying(): boolean {
    return this.flight !== undefined;
  }

  get orbit(): Orbit {
    return [...this.orbiter.position.toArray(), ...this.controls.target.toArray()];
  }

  update(moment: Moment): void {
    this.worldFromAnchor = worldFromAnchor(moment);
    this.radius = sceneRadius(moment);
    this.top = moment.get(VIEW.top);
    const { controls, orbiter } = this;
    controls.enableRotate = !this.top;
    controls.mouseButtons.LEFT = this.top ? MOUSE.PAN : MOUSE.ROTATE;
    controls.minDistance = this.radius / 5000;
    controls.maxDistance = this.radius * 500;
    const orbit = moment.get(VIEW.orbit) ?? defaultOrbit(moment);
    const signature = `${orbit} ${this.top}`;
    if (signature !== this.appliedOrbit && !this.dragging) {
      this.appliedOrbit = signature;
      if (this.wantsFlight && !this.top)
        this.flight = this.lastEye && { from: this.lastEye, startMs: performance.now() };
      this.wantsFlight = false;
      orbiter.position.fromArray(orbit);
      controls.target.fromArray(orbit, 3);
      if (this.top) this.tilt(1e-4, 2.2);
      controls.update();
    }
    const through = this.cameraEye(moment);
    if (through?.cameraId !== this.through?.cameraId && this.lastEye)
      this.flight = { from: this.lastEye, startMs: performance.now() };
    this.through = through;
  }

  /** The next change of the orbit's setting is flown, and not jumped. */
  flyToNextOrbit(): void {
    this.wantsFlight = true;
  }

  /** Orbits about a place in the world from now on, keeping the direction and distance of the view. */
  pivotOn(position: Vec3): void {
    const pivot = new Vector3(...transformPoint(invert(this.worldFromAnchor), position));
    if (this.top) this.orbiter.position.add(pivot).sub(this.controls.target);
    this.controls.target.copy(pivot);
    this.flight = this.lastEye && { from: this.lastEye, startMs: performance.now() };
    this.settings.set(VIEW.through, undefined);
    this.save();
  }

  /** For the keyboard: turns about the pivot by angles in radians, and scales the distance. */
  nudge(around: number, over: number, scale: number): void {
    if (!this.top) this.controls.rotateLeft(around);
    if (!this.top) this.controls.rotateUp(over);
    this.orbiter.position.sub(this.controls.target).multiplyScalar(scale).add(this.controls.target);
    this.save();
  }

  /** The camera for the next picture, which moves a flight on. */
  camera(aspect: number): Camera {
    const distance = this.controls.getDistance();
    const orbitEye = { worldFromEye: compose(this.worldFromAnchor, this.orbiterPose()), fieldOfView: FIELD_OF_VIEW };
    const eye = this.inFlight(this.through ? this.fitted(this.through, aspect) : orbitEye);
    this.lastEye = eye;
    const flat = this.top && !this.through && !this.flight;
    const camera = flat ? this.orthographic : this.perspective;
    const far = 300 * Math.max(distance, this.radius);
    const half = distance * Math.tan(MathUtils.degToRad(FIELD_OF_VIEW / 2));
    if (flat)
      Object.assign(camera, {
        left: -half * aspect,
        right: half * aspect,
        top: half,
        bottom: -half,
        near: -far / 20,
        far: far / 20,
      });
    else
      Object.assign(camera, {
        aspect,
        fov: eye.fieldOfView,
        near: Math.min(distance, this.radius) / (this.through || this.flight ? 1000 : 100),
        far,
      });
    camera.updateProjectionMatrix();
    // Set by hand, because three.js would take a mirror out of the view matrix.
    camera.matrixWorldAutoUpdate = false;
    matrixOf(eye.worldFromEye, camera.matrixWorld);
    matrixOf(invert(eye.worldFromEye), camera.matrixWorldInverse);
    return camera;
  }

  dispose(): void {
    this.controls.dispose();
  }

  private orbiterPose(): Pose {
    const { position, quaternion, scale } = this.orbiter;
    return poseFromRows(new Matrix4().compose(position, quaternion, scale).transpose().elements);
  }

  /** Sets the angle from straight down, keeping the heading, and scales the distance. */
  private tilt(polar: number, scale: number): void {
    const offset = this.orbiter.position.sub(this.controls.target);
    const [distance, heading] = [offset.length() * scale, Math.atan2(offset.y, offset.x)];
    offset
      .set(Math.sin(polar) * Math.cos(heading), Math.sin(polar) * Math.sin(heading), Math.cos(polar))
      .multiplyScalar(distance)
      .add(this.controls.target);
  }

  /** The setting always holds a perspective orbit, so that leaving the top view comes back to one. */
  private save(): void {
    const before = this.orbiter.position.clone();
    if (this.top) this.tilt(1.05, 1 / 2.2);
    const orbit = roundOrbit(this.orbit);
    this.orbiter.position.copy(before);
    this.settings.set(VIEW.orbit, orbit);
  }

  private cameraEye(moment: Moment): Viewpoint["through"] {
    const cameraId = moment.get(VIEW.through);
    const camera = camerasOf(moment.recording).find(({ id }) => id === cameraId);
    const exposure = camera && exposureOf(moment.recording, camera, moment.frameOf(camera));
    if (!camera || !exposure) return undefined;
    const { horizontal, vertical } = fieldOfView(exposure.lens);
    const worldFromCamera = interpolator(exposure.worldFromCameraAtStart, exposure.worldFromCameraAtEnd)(0.5);
    return {
      cameraId: camera.id,
      horizontalView: horizontal,
      eye: {
        worldFromEye: compose(
          worldFromCamera,
          isMirrored(moment.recording) ? MIRRORED_SENSOR_FROM_EYE : SENSOR_FROM_EYE,
        ),
        fieldOfView: MathUtils.radToDeg(vertical),
      },
    };
  }

  /** Widens the view until the camera's whole image fits, as far as a flat screen allows. */
  private fitted({ eye, horizontalView }: NonNullable<Viewpoint["through"]>, aspect: number): Eye {
    const toFitWidth = MathUtils.radToDeg(2 * Math.atan(Math.tan(Math.min(horizontalView, 2.2) / 2) / aspect));
    return { ...eye, fieldOfView: MathUtils.clamp(1.04 * Math.max(eye.fieldOfView, toFitWidth), 1, 105) };
  }

  private inFlight(to: Eye): Eye {
    const elapsed = this.flight ? (performance.now() - this.flight.startMs) / FLIGHT_MS : 1;
    if (!this.flight || elapsed >= 1 || matchMedia("(prefers-reduced-motion: reduce)").matches) {
      this.flight = undefined;
      return to;
    }
    const { from } = this.flight;
    const share = MathUtils.smoothstep(elapsed, 0, 1);
    return {
      worldFromEye: compose(
        from.worldFromEye,
        interpolator(identityPose(), compose(invert(from.worldFromEye), to.worldFromEye))(share),
      ),
      fieldOfView: MathUtils.lerp(from.fieldOfView, to.fieldOfView, share),
    };
  }
}
