import { type ReactElement, useEffect, useState } from "react";
import { useStore } from "zustand";
import { adjustmentOfPose } from "../../analysis/health/corrections";
import { cross, dot, unit } from "../../analysis/health/numbers";
import { cameraById, type Picture } from "../../frames/picture/shot";
import { lensOf } from "../../geometry/lenses";
import { poseFromQuaternion, type Vec3 } from "../../geometry/pose";
import type { Viewer } from "../../scene/viewer";
import { WHAT_IF } from "../../state/adjustments";
import { Toggle } from "../../ui/controls";
import { useViewer } from "../../ui/useViewer";
import { type Place, ToolInHand } from "../cameras/tool";
import { Calibrating, correctedBy } from "./calibrating";
import { Pairing } from "./pairing";

/** The least turn of the camera that takes what lay at one place to the other, through any lens. */
function turn(viewer: Viewer, { cameraId, frame }: Picture, from: Place, to: Place): void {
  const { moment } = viewer;
  const camera = moment && cameraById(moment.recording, cameraId);
  const spec = camera?.frames[frame].lens ?? camera?.lens;
  if (!moment || !spec) return;
  const lens = lensOf(spec);
  const [before, after] = [from, to].map(([across, down]) => {
    const ray = new Float64Array(3);
    return lens.unproject(across * lens.width, down * lens.height, ray) ? unit([...ray] as Vec3) : undefined;
  });
  if (!before || !after) return;
  const quaternion = [...cross(after, before), 1 + dot(after, before)];
  const length = Math.hypot(...quaternion);
  const change = adjustmentOfPose(poseFromQuaternion(quaternion.map((part) => part / length)));
  viewer.part(Calibrating).adjust(cameraId, correctedBy(moment.get(WHAT_IF, cameraId), change), "drag");
}

export function DragToggle({ cameraId }: { cameraId: string }): ReactElement {
  const viewer = useViewer();
  const pairing = viewer.part(Pairing);
  const picking = useStore(pairing.store, (state) => state.picking);
  const [wanted, setWanted] = useState(false);
  const on = wanted && !picking;
  useEffect(
    () => (on ? viewer.part(ToolInHand).take({ cameraId, drag: (...move) => turn(viewer, ...move) }) : undefined),
    [viewer, cameraId, on],
  );
  const onChange = (value: boolean): void => {
    setWanted(value);
    if (!value) return;
    pairing.stop();
    viewer.part(Calibrating).show(cameraId);
  };
  return (
    <Toggle
      label="Drag the Overlay"
      hint="Dragging on the enlarged camera turns it, so that the points follow the pointer. W, A, S and D still pan."
      value={on}
      onChange={onChange}
    />
  );
}
