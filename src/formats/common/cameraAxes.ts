import { type Pose, poseFromRotation } from "../../geometry/pose";

/** From a camera's optical axes (x right, y down, z forward) to a body's (x forward, y left, z up). */
export const BODY_FROM_OPTICAL: Pose = poseFromRotation([0, 0, 1, -1, 0, 0, 0, -1, 0]);
