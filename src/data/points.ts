import type { NumericArray } from "./arrays";

export interface FieldInfo {
  /** The dataset's own name, except for `intensity`, `rgb`, `normal`, `model_row` and `model_column`. */
  name: string;
  /**
   * `rgb` is three bytes. `direction` (normals, velocities) turns with the points and `position` moves with them;
   * both are three numbers in the frame of the positions.
   */
  kind: "continuous" | "categorical" | "rgb" | "direction" | "position";
  /** Numbers per point. */
  width: number;
  /** Marks speed along the ray (width 1, positive away from the sensor) or a velocity vector, both in m/s. */
  role?: "radial-velocity" | "velocity";
  /** The span to colour over, where the format fixes one. Otherwise it is measured. */
  range?: [number, number];
  classNames?: Record<number, string>;
}

export interface PointField extends FieldInfo {
  values: NumericArray;
}

/** One frame of points as stored: in the sensor's frame, in file order, with nothing dropped. */
export interface StoredPoints {
  /** x, y, z for each point. NaN marks a ray without a return. Float64 where float32 would lose digits. */
  positions: Float32Array | Float64Array;
  /** Each point's time after the frame's `startUs`. */
  timeOffsetsUs?: Float32Array;
  fields: PointField[];
  /** Fields that exist but were not asked for, in formats where each one costs a read. */
  otherFields?: FieldInfo[];
  /** Returns per ray; 1 when left out. */
  returnCount?: number;
  /** What is wrong with a frame that can still be shown, such as rows that were skipped. */
  warnings?: string[];
}

export interface DecodedCloud extends StoredPoints {
  /** What the columns were taken for, where the file leaves them unnamed. */
  columnNames?: string[];
}

export interface TriangleMesh {
  positions: Float32Array | Float64Array;
  indices: Uint32Array;
  /** Three bytes per vertex. */
  colours?: Uint8Array;
}
