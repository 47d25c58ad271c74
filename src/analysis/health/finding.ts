import type { Adjustment } from "../../recording/adjustment";

export type Status = "pass" | "warn" | "fail" | "skipped";

/** Every check in the order of the report, with its title. */
export const CHECKS = {
  diagnosis: "Diagnosis",
  opening: "Opening",
  "pose-continuity": "Pose continuity",
  fusion: "Fusion",
  "camera-alignment": "Camera alignment",
  "frame-order": "Frame order",
  "frame-intervals": "Frame intervals",
  "ray-times": "Ray times",
  "dropped-frames": "Dropped frames",
  "sensor-offsets": "Offsets between sensors",
  decoding: "Decoding",
  intensity: "Intensity",
  "unit-directions": "Unit directions",
  "image-size": "Image size",
  "ego-mask": "Ego masks",
  checksums: "Checksums",
  "pose-tree": "Pose tree",
  "pose-rotations": "Rotations",
  "pose-coverage": "Pose coverage",
  "cuboid-points": "Points in cuboids",
  "cuboid-overlap": "Overlapping cuboids",
  "cuboid-tracks": "Cuboid tracks",
  "bag-stamps": "Stamps and log times",
  "bag-tf-gaps": "Gaps in tf",
  "bag-parents": "Parents in tf",
  "bag-camera-info": "CameraInfo",
} as const;

export type CheckId = keyof typeof CHECKS;

/** Plain data, so it passes between threads and is saved as JSON as it is. */
export interface Finding {
  check: CheckId;
  status: Status;
  sensor?: string;
  /** Where to look: a frame of `sensor`, or of the default reference sensor where there is none. */
  frame?: number;
  /** The tracks that a finding about cuboids names, and the cuboid source of the first. */
  trackIds?: string[];
  source?: string;
  /** What was measured and, for an alarm, its likely cause; for `skipped`, the reason. */
  message: string;
  /** What it was compared with: a camera's lidar, or the other sweep of a pair. */
  against?: { sensor: string; frame?: number };
  /** What to draw on the cameras to see it. */
  overlay?: "lidar" | "radar" | "cloud" | "cuboids" | "mask";
  /** The correction that makes the camera agree with the points, on top of any patches that it was checked with. */
  adjustment?: Adjustment;
  /** The message's main figures, for scripts. Each key ends in its unit. */
  measured?: Record<string, number>;
}

export const STATUSES: Status[] = ["fail", "warn", "pass", "skipped"];

export function isAlarm({ status }: { status: Status }): boolean {
  return status === "fail" || status === "warn";
}

export function skipped(check: CheckId, reason: string, sensor?: string): Finding {
  return { check, status: "skipped", sensor, message: reason };
}

/** Such as "1 failed, 2 warnings, 30 passed, 4 skipped". */
export function tally(findings: readonly { status: Status }[]): string {
  const [fail, warn, pass, skip] = STATUSES.map((status) => findings.filter((f) => f.status === status).length);
  return `${fail} failed, ${warn} ${warn === 1 ? "warning" : "warnings"}, ${pass} passed, ${skip} skipped`;
}
