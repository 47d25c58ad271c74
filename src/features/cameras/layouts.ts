import type { Camera } from "../../recording/model";
import { camerasOf } from "../../recording/sensors";
import { VIEW } from "../../scene/framing";
import { LAYOUT } from "../../scene/layout";
import type { Moment } from "../../state/moment";
import { withValue } from "../../state/settings";
import type { ViewerState } from "../../state/viewerState";
import { shownCameras } from "./settings";

/** What fills the viewer. It follows from the `layout` and `camera` settings together. */
export type Arrangement = "scene" | "split" | "camera" | "grid";

export function enlargedCamera(moment: Moment): Camera<unknown> | undefined {
  return camerasOf(moment.opened).find(({ id, frames }) => id === moment.get(VIEW.enlarged) && frames.length > 0);
}

export function arrangementOf(moment: Moment): Arrangement {
  if (enlargedCamera(moment)) return moment.get(LAYOUT) === "split" ? "split" : "camera";
  return hasScene(moment) ? "scene" : "grid";
}

/** The grid has no 3D view, not even under a camera that is enlarged from it. Without tiles there is no grid. */
export function hasScene(moment: Moment): boolean {
  return moment.get(LAYOUT) !== "grid" || shownCameras(moment).length === 0;
}

/** `cameraId` is the one to enlarge, where the arrangement has such a camera. */
export function arrange({ settings }: ViewerState, arrangement: Arrangement, cameraId?: string): void {
  const layout = arrangement === "split" || arrangement === "grid" ? arrangement : "cover";
  const enlarged = arrangement === "split" || arrangement === "camera" ? cameraId : undefined;
  settings.change((values) => withValue(withValue(values, LAYOUT, layout), VIEW.enlarged, enlarged));
}
