import type { PinholeSpec } from "../../geometry/lenses/pinhole";
import {
  compose,
  identityPose,
  interpolator,
  invert,
  type Pose,
  poseFromQuaternion,
  positionOf,
  quaternionOf,
  rotateVector,
} from "../../geometry/pose";
import type { ImageSize } from "../common/imageSize";

export interface StereoBench {
  left: PinholeSpec;
  right: PinholeSpec;
  rightFromLeft: Pose;
}

export interface Rectification {
  /** Both rectified images have this lens. */
  lens: PinholeSpec;
  /** Left, then right. */
  rectifiedFromRaw: Pose[];
}

/** Its releases place the principal point some pixels apart. 3.3 is the one in ROS Kinetic, of the set's time. */
export const OPENCV_VERSIONS = ["3.3", "5.0"];

type Point = [number, number];

/** Each camera turns half way to the other, and then both turn until the baseline is an image axis. */
function rectifyingTurns(rightFromLeft: Pose): { turns: Pose[]; sideBySide: boolean } {
  const half = interpolator(identityPose(), poseFromQuaternion(quaternionOf(rightFromLeft)))(0.5);
  const [x, y, z] = rotateVector(invert(half), positionOf(rightFromLeft));
  const sideBySide = Math.abs(x) > Math.abs(y);
  const [axisX, axisY] = sideBySide ? [Math.sign(x), 0] : [0, Math.sign(y)];
  const onto = poseFromQuaternion([
    -z * axisY,
    z * axisX,
    x * axisY - y * axisX,
    Math.hypot(x, y, z) + x * axisX + y * axisY,
  ]);
  return { turns: [compose(onto, half), compose(onto, invert(half))], sideBySide };
}

/** Where a raw pixel lies on the rectified plane at depth 1. OpenCV stops after five rounds, so the same is done here. */
function onRectifiedPlane(lens: PinholeSpec, turn: Pose, [u, v]: Point): Point {
  const [k1 = 0, k2 = 0, k3 = 0, k4 = 0, k5 = 0, k6 = 0] = lens.radial ?? [];
  const [p1 = 0, p2 = 0] = lens.tangential ?? [];
  const [startX, startY] = [(u - lens.cx) / lens.fx, (v - lens.cy) / lens.fy];
  let [x, y] = [startX, startY];
  for (let round = 0; round < 5; round++) {
    const s = x * x + y * y;
    const gain = (1 + s * (k1 + s * (k2 + s * k3))) / (1 + s * (k4 + s * (k5 + s * k6)));
    [x, y] = [
      (startX - 2 * p1 * x * y - p2 * (s + 2 * x * x)) / gain,
      (startY - 2 * p2 * x * y - p1 * (s + 2 * y * y)) / gain,
    ];
  }
  const [a, b, depth] = rotateVector(turn, [x, y, 1]);
  return [a / depth, b / depth];
}

const BORDER_SHARES = Array.from({ length: 9 }, (_, at) => at / 8);

/** What OpenCV's `stereoRectify` gives with zero disparity and alpha 0: the widest view that has no empty border. */
export function rectify({ left, right, rightFromLeft }: StereoBench, size: ImageSize, version: string): Rectification {
  const old = version === "3.3";
  const { turns, sideBySide } = rectifyingTurns(rightFromLeft);
  const lenses = [left, right];
  const raw = [left.width, left.height];
  const wanted = [size.width, size.height];
  const inBoth = (pixels: Point[]): Point[] =>
    lenses.flatMap((lens, side) => pixels.map((pixel) => onRectifiedPlane(lens, turns[side], pixel)));

  const across = lenses.map((lens) => (sideBySide ? lens.fy : lens.fx));
  const shortened = across.map(
    (f, side) => f + (Math.min(0, lenses[side].radial?.[0] ?? 0) * Math.hypot(...raw) ** 2) / (4 * f),
  );
  const shrink = sideBySide ? wanted[0] / raw[0] : wanted[1] / raw[1];
  const trialFocal = old ? Math.min(...shortened) : ((across[0] + across[1]) / 2) * shrink;
  const corners = inBoth([0, 1, 2, 3].map((at) => [(at & 1) * (raw[0] - 1), (at >> 1) * (raw[1] - 1)]));
  const centre = [0, 1].map((axis) => {
    const mean = corners.reduce((sum, corner) => sum + corner[axis], 0) / corners.length;
    return (((raw[axis] - 1) / 2 - trialFocal * mean) * wanted[axis]) / raw[axis];
  });

  const inset = old ? 0 : 1;
  const [farU, farV] = raw.map((extent) => extent - inset);
  const border = (axis: number, end: number): number[] =>
    inBoth(BORDER_SHARES.map((share) => (axis === 0 ? [end * farU, share * farV] : [share * farU, end * farV]))).map(
      (point) => point[axis],
    );
  const focal = Math.max(
    ...[0, 1].flatMap((axis) => [
      centre[axis] / -Math.max(...border(axis, 0)),
      (wanted[axis] - inset - centre[axis]) / Math.min(...border(axis, 1)),
    ]),
  );
  return {
    lens: { model: "pinhole", ...size, pixelCentre: 0, fx: focal, fy: focal, cx: centre[0], cy: centre[1] },
    rectifiedFromRaw: turns,
  };
}
