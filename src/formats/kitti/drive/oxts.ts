import { numbersOf, type Row } from "../../../codecs/text/table";
import { curvatureRadii, EQUATORIAL_RADIUS_M, ecefFromEnu } from "../../../geometry/earth";
import { compose, type Pose, poseFromEuler, poseFromRotation } from "../../../geometry/pose";
import type { TimedPose } from "../../../geometry/poseGraph";
import type { Signal } from "../../../recording/model";

export interface OxtsSample {
  timeUs: number;
  values: number[];
}

export interface Navigation {
  /** IMU to a world that is east, north, up at the first sample. */
  poses: TimedPose[];
  ecefFromWorld: Pose;
  signals: Signal[];
}

/** Name, unit, and each channel's column. */
const SIGNALS: [string, string, Record<string, number>][] = [
  ["oxts position", "°", { lat: 0, lon: 1 }],
  ["oxts altitude", "m", { alt: 2 }],
  ["oxts attitude", "rad", { roll: 3, pitch: 4, yaw: 5 }],
  ["oxts velocity", "m/s", { vf: 8, vl: 9, vu: 10 }],
  ["oxts acceleration", "m/s²", { ax: 11, ay: 12, az: 13 }],
  ["oxts angular rate", "rad/s", { wx: 17, wy: 18, wz: 19 }],
  ["oxts position accuracy", "m", { pos_accuracy: 23 }],
  ["oxts satellites", "", { numsats: 26 }],
];

const DEGREE = Math.PI / 180;

export const OXTS_WORLD =
  "East, north, up from the first oxts position, in the devkit's Mercator projection. Heights are the recorded altitudes.";

export function parseOxtsRow(row: Row): number[] {
  const values = numbersOf(row, 0, 30);
  if (!values.slice(0, 6).every(Number.isFinite) || Math.abs(values[0]) >= 90) {
    throw new Error(`line ${row.line} holds no valid position and attitude`);
  }
  return values;
}

export function navigationOf(samples: OxtsSample[]): Navigation | undefined {
  if (samples.length === 0) return undefined;
  const [latitudeDeg, longitudeDeg, heightM] = samples[0].values;
  const scaleM = EQUATORIAL_RADIUS_M * Math.cos(latitudeDeg * DEGREE);
  const northing = (degrees: number): number => scaleM * Math.log(Math.tan(((90 + degrees) * DEGREE) / 2));
  const poses = samples.map(({ timeUs, values: [lat, lon, alt, roll, pitch, yaw] }) => {
    const position = [scaleM * (lon - longitudeDeg) * DEGREE, northing(lat) - northing(latitudeDeg), alt - heightM];
    return { timeUs, pose: poseFromEuler(roll, pitch, yaw, position) };
  });
  // The devkit's Earth is a sphere, so its metres are up to 0.2 % off. Left in, that is 2 m in a kilometre.
  const { eastM, northM } = curvatureRadii(latitudeDeg);
  const [east, north] = [eastM, northM].map((radiusM) => (radiusM + heightM) / EQUATORIAL_RADIUS_M);
  const enuFromWorld = poseFromRotation([east, 0, 0, 0, north, 0, 0, 0, 1]);
  const timesUs = Float64Array.from(samples, (sample) => sample.timeUs);
  const signals = SIGNALS.map(([id, unit, columns]) => ({
    id,
    unit,
    timesUs,
    channels: Object.entries(columns).map(([name, column]) => ({
      name,
      values: Float64Array.from(samples, (sample) => sample.values[column]),
    })),
  }));
  return { poses, signals, ecefFromWorld: compose(ecefFromEnu({ latitudeDeg, longitudeDeg, heightM }), enuFromWorld) };
}
