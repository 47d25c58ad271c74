import type { Box } from "../../../geometry/cuboid";
import { compose, type Pose, poseFromEuler, type Vec3 } from "../../../geometry/pose";
import { keepsLidarAxes } from "../../common/kitti/calibration";
import { boxOf, type Label, type Solid, standingBox } from "../../common/kitti/labels";
import { UP_AXES } from "../../common/upAxes";
import type { OpenContext } from "../../format";

export interface BoxAxes {
  /** In the lidar's frame. */
  up: Vec3;
  boxOf(solid: Solid, worldFromReference: Pose): Box;
}

/** Where Tr does not turn the axes, either the labels have a lidar's, with z up, or the scans have a camera's. */
export function chooseBoxAxes(labels: Label[], referenceFromLidar: Pose | undefined, context: OpenContext): BoxAxes {
  const bases = labels.flatMap(({ solid }) => (solid ? [solid.base] : []));
  if (!keepsLidarAxes(referenceFromLidar) || bases.length === 0) return { up: UP_AXES.z, boxOf };
  const areAhead = bases.filter(([, y, z]) => z > 3 && z > Math.abs(y)).length > bases.length / 2;
  const up = context.choose({
    key: "up",
    label: "Up",
    value: areAhead ? "-y" : "z",
    options: ["z", "-y"],
    hint: `The calibration gives the lidar and the labels the same axes. Most boxes lie ${areAhead ? "far along z, as ahead of a camera" : "near z = 0, as around a lidar"}.`,
  });
  if (up === "-y") return { up: UP_AXES[up], boxOf };
  const origin = context.choose({
    key: "box-origin",
    label: "Box position",
    value: "bottom",
    options: ["bottom", "centre"],
    hint: "KITTI states the middle of a box's bottom face. Some tools that write z-up labels state its centre; then the boxes float until this is changed. The rotation is about z, from x.",
  });
  return {
    up: UP_AXES.z,
    boxOf({ size, base, rotation }, worldFromReference): Box {
      const pose = compose(worldFromReference, poseFromEuler(0, 0, rotation, base));
      return origin === "centre" ? { worldFromBox: pose, size } : standingBox(pose, size);
    },
  };
}
