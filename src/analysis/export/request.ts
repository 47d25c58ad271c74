import type { CuboidFilter } from "../../frames/cuboids";
import type { Overlay } from "../../frames/picture/overlays";
import type { ProjectionMode } from "../../geometry/shutter";

/** A file in pieces. The consumer may keep each piece. */
export type Chunks = AsyncGenerator<Uint8Array, void>;

/** A whole file for a download. */
export interface ExportedFile {
  name: string;
  content: Blob;
  /** What it lacks, such as rows that could not be read. */
  warnings: string[];
}

export const CLOUD_FORMATS = ["csv", "ply", "pcd"] as const;
export type CloudFormat = (typeof CLOUD_FORMATS)[number];

export interface FrameRange {
  first: number;
  /** Included. Left out, it is the sensor's last frame. */
  last?: number;
  step: number;
}

export interface PointsRequest {
  kind: "points";
  format: CloudFormat;
  /** Left out, the first lidar, else the first source of points. */
  sensorId?: string;
  /** A range is fused into one cloud, with a `frame` column. */
  frames: number | FrameRange;
  returnIndex?: number;
  /** `sensor` is the sensor's frame at the end of the first exported frame. */
  space?: "world" | "sensor";
  /** On unless false. */
  motionCompensation?: boolean;
  /** Adds what the cameras see at each point, as the cloud's colour. */
  cameraColours?: boolean;
  /** Keeps the first point in each cube of this size, over all frames. */
  voxelM?: number;
  /** Leaves out points that are further from the sensor. */
  maxRangeM?: number;
  /** Which pose of each camera the colours are looked up with. */
  mode?: ProjectionMode;
  /** Moves the points in one source's cuboids to where the view shows those at a frame of its reference sensor. */
  carry?: { source: string; referenceId: string; frame: number };
}

export interface ProjectionRequest {
  kind: "projection";
  cameraId: string;
  frame: number;
  sensorId?: string;
  mode?: ProjectionMode;
}

/** A camera frame with overlays, as PNG. */
export interface PictureRequest extends Omit<ProjectionRequest, "kind"> {
  kind: "picture";
  overlays: Overlay[];
}

export interface CuboidsRequest {
  kind: "cuboids";
  /** Any sensor, cameras included. */
  sensorId?: string;
  frame: number;
  /** In place of `frame`. Each cuboid then says which frame it is of. */
  frames?: FrameRange;
  /** Gives those that the 3D view shows with that sensor as its reference, not all that are stored for the frame. */
  shown?: CuboidFilter;
}

export interface LabelsRequest {
  kind: "labels";
  layerId: string;
  /** Counts the layer's own time stamps. */
  frame: number;
}

export interface ImageRequest {
  kind: "image";
  cameraId: string;
  frame: number;
}

export const CALIBRATION_FORMATS = ["rigscope", "ros", "kalibr", "kitti", "nuscenes"] as const;
export type CalibrationFormat = (typeof CALIBRATION_FORMATS)[number];

export interface CalibrationRequest {
  kind: "calibration";
  format: CalibrationFormat;
  /** Left out, all sensors. `ros` and `kitti` hold one camera. */
  cameraId?: string;
  /** Whose calibration, where it changes from frame to frame. */
  frame?: number;
}

export const POSE_FORMATS = ["tum", "csv"] as const;

export interface PosesRequest {
  kind: "poses";
  format: (typeof POSE_FORMATS)[number];
  /** That sensor's pose at each of its frames. Left out, every pose of the rig. */
  sensorId?: string;
}

/** What to export, as plain data that can be sent to a worker. */
export type ExportRequest =
  | PointsRequest
  | ProjectionRequest
  | PictureRequest
  | CuboidsRequest
  | LabelsRequest
  | ImageRequest
  | CalibrationRequest
  | PosesRequest;
