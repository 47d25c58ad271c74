import { distanceBetween, type Pose, positionOf, type Vec3 } from "../geometry/pose";
import type { Outline, Signal } from "./model";
import { trajectoryOf } from "./trajectory";

/** Differences over less time than this are mostly the poses' noise. */
const BASELINE_US = 80_000;

/** The turn from one pose to another about `up`, in radians, whichever way the poses' own axes point. */
function turnAbout(up: Vec3, from: Pose, to: Pose): number {
  const entry = (row: number, column: number): number =>
    [0, 1, 2].reduce((sum, k) => sum + to[row * 4 + k] * from[column * 4 + k], 0);
  const axis = [entry(2, 1) - entry(1, 2), entry(0, 2) - entry(2, 0), entry(1, 0) - entry(0, 1)];
  const twiceSine = Math.hypot(...axis);
  const angle = Math.atan2(twiceSine, entry(0, 0) + entry(1, 1) + entry(2, 2) - 1);
  return twiceSine > 0 ? (angle * axis.reduce((sum, part, at) => sum + part * up[at], 0)) / twiceSine : 0;
}

/** Speed and yaw rate from the poses; none where the recording has no clock or does not move. */
export function motionSignals(recording: Outline, most = 4000): Signal[] {
  const samples = (recording.hasClock ? trajectoryOf(recording, most) : []).flatMap((run) => {
    const reach = Math.ceil((BASELINE_US / 2) * ((run.length - 1) / (run[run.length - 1].timeUs - run[0].timeUs || 1)));
    return run.map(({ timeUs }, at) => {
      const [a, b] = [run[Math.max(0, at - reach)], run[Math.min(run.length - 1, at + reach)]];
      const seconds = (b.timeUs - a.timeUs) / 1e6;
      const speed = distanceBetween(positionOf(a.pose), positionOf(b.pose)) / seconds;
      return { timeUs, speed, yawRate: (turnAbout(recording.worldUp, a.pose, b.pose) * 180) / Math.PI / seconds };
    });
  });
  if (!samples.some(({ speed, yawRate }) => speed > 0 || yawRate)) return [];
  const timesUs = Float64Array.from(samples, ({ timeUs }) => timeUs);
  return [
    {
      id: "Speed from poses",
      unit: "m/s",
      timesUs,
      channels: [{ name: "speed", values: Float64Array.from(samples, ({ speed }) => speed) }],
    },
    {
      id: "Yaw rate from poses",
      unit: "°/s",
      timesUs,
      channels: [{ name: "yaw rate", values: Float64Array.from(samples, ({ yawRate }) => yawRate) }],
    },
  ];
}
