import type { Sensor } from "../../recording/model";

const CAMERA_AXES = {
  turns: ["Pitch", "Yaw", "Roll"],
  shifts: ["Shift Right", "Shift Down", "Shift Forward"],
  axes: ["x (right)", "y (down)", "z (forward)"],
};

/** Datasets disagree on which way a lidar's x points, so its axes get no other names. */
const PLAIN_AXES = {
  turns: ["Turn About x", "Turn About y", "Turn About z"],
  shifts: ["Shift Along x", "Shift Along y", "Shift Along z"],
  axes: ["x", "y", "z"],
};

export function axesOf({ kind }: Sensor<unknown>): typeof PLAIN_AXES {
  return kind === "camera" ? CAMERA_AXES : PLAIN_AXES;
}
