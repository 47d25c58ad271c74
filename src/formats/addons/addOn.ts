import type { FileRef } from "../../io/file";
import type { Folder } from "../../io/folder";

export type AddOnKind = "calibration" | "trajectory";

export type AddOnSource =
  /** `beside` has the files that a rig file may name: those that came with it, or the folder that it lies in. */
  { file: FileRef; beside?: FileRef[] | Folder } | { url: string; token?: string } | { text: string };

/** A file that is laid over a recording. Without a `Folder` it is plain data. */
export interface AddOn {
  /** Left out, the content decides. */
  kind?: AddOnKind;
  /** What messages call it. Its last parts are clues to the sensor and the direction, so give the file's own name. */
  name: string;
  source: AddOnSource;
  /** The sensor that a calibration is for, or whose path a trajectory is, whatever the file suggests. */
  sensorId?: string;
}
