import type { Viewer } from "../../scene/viewer";
import { readAddOns } from "./addOnFiles";
import { addAddOns } from "./changeAddOns";
import { detectionAddOns } from "./detectionFiles";

export { areAddOns } from "./addOnFiles";
export { areDetections } from "./detectionFiles";

/** Lays files over the open recording; with a sensor, they are that sensor's whatever their names suggest. */
export function layOver(viewer: Viewer, files: File[], sensorId?: string): void {
  const open = viewer.session.getState().library?.opener.source;
  viewer.opening.gather(
    () => readAddOns(files, open, sensorId),
    (addOns) => addAddOns(viewer, addOns),
  );
}

export function layOverDetections(viewer: Viewer, paths: string[], files: File[]): void {
  addAddOns(viewer, detectionAddOns(paths, files));
}
