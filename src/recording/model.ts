import type { LensSpec } from "../geometry/lenses";
import type { Pose, Vec3 } from "../geometry/pose";
import type { PoseEdge } from "../geometry/poseGraph";
import type { Shutter } from "../geometry/shutter";
import type { BagLog } from "./bagLog";
import type { CuboidTable } from "./cuboids";
import type { Stored } from "./payload";

export interface Frame<S = Stored> {
  /** Both ends are inclusive and may be equal. Frames are in order of time. */
  startUs: number;
  endUs: number;
  /** The moment by which the dataset pairs this frame with other sensors and with cuboids, if not its middle. */
  matchUs?: number;
  /**
   * The pose of the sensor's rig at this frame's end, where the dataset states one for each frame. It replaces the
   * trajectory, but never the mount. Null says that the frame has no valid pose.
   */
  worldFromRig?: Pose | null;
  /** The dataset's own times, where a patch has changed them. */
  stated?: { startUs: number; endUs: number };
  /** What the dataset calls this frame, such as a file's stem. */
  name?: string;
  stored: S;
}

interface SensorBase {
  /** The dataset's own name, unique in the recording. */
  id: string;
  /** Its frame in the pose graph, if that is not `id`. */
  poseFrame?: string;
  /**
   * The frame that it is mounted on and that its frames' `worldFromRig` places, if that is not the recording's rig.
   * A sensor that is tracked by itself names its own frame, which is also the default where there is no rig.
   */
  rigFrame?: string;
  /** Set by a patch: the sensor's true pose in its pose frame. Nothing else in that frame moves with it. */
  correction?: Pose;
}

export interface Mask<S = Stored> {
  name: string;
  /** A raster of any size that covers the image. Non-zero is masked. */
  stored: S;
}

/** A 2D annotation, in pixels from the image's top-left corner. */
export interface ImageBox {
  classId: string;
  trackId?: string;
  x: number;
  y: number;
  width: number;
  height: number;
}

export interface CameraFrame<S = Stored> extends Frame<S> {
  /** Replaces the camera's lens for this frame. */
  lens?: LensSpec;
  masks?: Mask<S>[];
  boxes?: ImageBox[];
}

export interface CameraVideo {
  /** As people know it, such as `H.264`. */
  codec: string;
  width: number;
  height: number;
}

export interface Camera<S = Stored> extends SensorBase {
  kind: "camera";
  /** Left out where there is no calibration: the images still show, without overlays. */
  lens?: LensSpec;
  /** Set where its frames are those of a video. They cost more to reach, and may have no decoder. */
  video?: CameraVideo;
  shutter: Shutter;
  masks: Mask<S>[];
  frames: CameraFrame<S>[];
}

/** Makes a sensor's frames depth rasters, which become one point per pixel. Zero is no reading. */
export interface DepthSource {
  /** A raster of another size than the lens is taken to cover the same view. */
  lens: LensSpec;
  /** Depth along the optical axis, or the length of the ray. */
  measure: "z" | "ray";
  /** Metres = stored * scale + offset. */
  scale: number;
  offset?: number;
  shutter?: Shutter;
  /** The lens of the colour images, which share the depth camera's pose, where they do not cover the same view. */
  colourLens?: LensSpec;
}

export interface PointFrame<S = Stored> extends Frame<S> {
  /** For depth: replaces the sensor's lens for this frame. */
  lens?: LensSpec;
  /** For depth: the image that colours the points. */
  colour?: S;
}

export interface PointSensor<S = Stored> extends SensorBase {
  kind: "lidar" | "radar" | "cloud";
  /**
   * Each point is in the sensor's frame at its own time, so motion compensation applies. Otherwise all of a frame's
   * points go to the world with one pose, the sensor's at the frame's end.
   */
  needsCompensation?: boolean;
  /** Each frame has one time, and only its points say when the sweep began and ended. */
  instantFrames?: boolean;
  depth?: DepthSource;
  /** The camera from whose depth labels these points are made. Its patches apply to them too. */
  cameraId?: string;
  /** Not shown until asked for, such as a second copy of the same points. */
  hidden?: boolean;
  frames: PointFrame<S>[];
}

export type Sensor<S = Stored> = Camera<S> | PointSensor<S>;

export type LabelCategory = "depth" | "flow" | "segmentation" | "mask" | "normals" | "material" | "feature" | "other";

export interface LabelFrame<S = Stored> {
  timeUs: number;
  /** Where set, a value is class * divisor + instance. */
  panopticDivisor?: number;
  /** A raster of any size that covers the camera's image. */
  stored: S;
}

export interface LabelLayer<S = Stored> {
  id: string;
  cameraId: string;
  category: LabelCategory;
  unit?: string;
  /** Value = stored * scale + offset. */
  quantization?: { scale: number; offset: number };
  classNames?: Record<number, string>;
  /** For metric depth: how it is measured. With this the layer can be shown as points. */
  depthMeasure?: "z" | "ray";
  frames: LabelFrame<S>[];
}

export interface Mesh<S = Stored> {
  id: string;
  worldFromMesh: Pose;
  stored: S;
}

/** A series for the plots under the timeline. Its channels share the times and the unit. */
export interface Signal {
  id: string;
  unit: string;
  timesUs: Float64Array;
  channels: { name: string; values: Float64Array }[];
}

/** Something that the user may choose or correct. Changing it opens the sequence again with that option. */
export interface Choice {
  /** The key in `OpenOptions`. */
  key: string;
  label: string;
  /** The value in effect. */
  value: string;
  /** Left out where the value is typed. */
  options?: string[];
  /** What it does and, for a guess, why this value was taken. */
  hint: string;
}

export interface Problem {
  message: string;
}

export interface IgnoredFiles {
  /** A file, a folder, or a pattern such as `notes/*.txt`. */
  path: string;
  count: number;
  /** A folder that was not listed to its end holds at least `count` files. */
  partial?: boolean;
}

/** What became of one calibration, trajectory or set of detections. */
export interface AddOnReport {
  name: string;
  kind: "calibration" | "trajectory" | "detections";
  /** It was given as an add-on. Otherwise it lies in the recording's folder. */
  given: boolean;
  dialect?: string;
  /** A file that `asks` has left a choice without a value, or waits for another file. One that `failed` changed nothing. */
  status: "applied" | "asks" | "failed" | "unused";
  /** What of it is in effect, such as "the lens of front". */
  effects: string[];
  /** Why it failed, or what it asks. It is among the problems too. */
  message?: string;
  /** For detections: the source of cuboids that they became. */
  source?: string;
  /** For detections that failed: they may well be of another sequence. */
  fitsNoFrame?: boolean;
}

/** Where an own folder's files lie and how they are read, in a rig file's terms. */
export interface OwnFolder {
  sensors: {
    id: string;
    files: string | string[];
    kind?: "radar";
    times?: string;
    startUs?: number;
    framesPerSecond?: number;
    columns?: string[];
    pointTimes?: "start" | "end" | "none";
  }[];
  names?: string;
  trajectory?: { file: string; frame?: string; times?: string; quaternionOrder?: string };
}

/** One sequence of any format, as plain data. Times are integer microseconds and lengths are metres. */
export interface Recording<S = Stored> {
  /** The layout, as `info` reports it. */
  format: string;
  id: string;
  /** A decimal integer to add to every time, for clocks that pass 2^53. */
  timeBaseUs: string;
  startUs: number;
  /** The last microsecond. */
  endUs: number;
  /** False where the dataset has no clock, and the times only number its frames. */
  hasClock: boolean;
  /** The frames are unrelated scenes, so nothing is fused, interpolated or checked across them. */
  independentFrames: boolean;
  sensors: Sensor<S>[];
  poseEdges: PoseEdge[];
  worldFrame: string;
  /** The frame that the view follows; a vehicle's is x forward, y left, z up. */
  rigFrame?: string;
  /** Up, in the world. It turns the view only. */
  worldUp: Vec3;
  /** Earth-centred, Earth-fixed coordinates, where the dataset says how the world lies in them. */
  ecefFromWorld?: Pose;
  cuboids: CuboidTable;
  /** The times that a source of cuboids was made for, where that is known. At one without a box, there is no object. */
  labelled?: { source: string; timesUs: number[] }[];
  labels: LabelLayer<S>[];
  meshes: Mesh<S>[];
  signals: Signal[];
  /** Digests that the dataset states for its files. */
  checksums: { md5: string; stored: S }[];
  choices: Choice[];
  /** Label and value, for the Sequence tab. State here what was assumed. */
  facts: [string, string][];
  /** The dataset's own metadata, as JSON. */
  metadata?: unknown;
  bag?: BagLog;
  /** Only its start, shown while the rest is read. */
  isPreview?: boolean;
  problems: Problem[];
  /** What lay in the opened folders and was not used. */
  ignored?: IgnoredFiles[];
  /** The calibrations, trajectories and detections that it was opened with. Their patches are part of it, and not in `patches`. */
  addOns?: AddOnReport[];
  ownFolder?: OwnFolder;
  /** One sentence for each patch that was applied. Left out where the recording is as it was opened. */
  patches?: string[];
}

/** A recording for code that never reads a payload. */
export type Outline = Recording<unknown>;
