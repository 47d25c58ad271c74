import type { FileRef } from "../../io/file";
import type { Folder } from "../../io/folder";

/** What may also lie in a recording's own folder. */
export type SideFileKind = "calibration" | "trajectory";
export type AddOnKind = SideFileKind | "detections";

export type AddOnSource =
  /** `beside` has the files that a rig file may name: those that came with it, or the folder that it lies in. */
  | { file: FileRef; beside?: FileRef[] | Folder }
  | { url: string; token?: string }
  | { text: string }
  /** Detections may be a folder, with a file for each frame. */
  | { folder: Folder };

/** A file that is laid over a recording. Without a `Folder` it is plain data. */
export interface AddOn {
  /** Left out, the content decides between a calibration and a trajectory. */
  kind?: AddOnKind;
  /** What messages call it. Its last parts are clues to the sensor and the direction, so give the file's own name. */
  name: string;
  source: AddOnSource;
  /** The sensor that a calibration is for, or whose path a trajectory is, whatever the file suggests. */
  sensorId?: string;
}
