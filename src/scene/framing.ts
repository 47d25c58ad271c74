import type { Box } from "../geometry/cuboid";
import {
  compose,
  invert,
  type Pose,
  poseFromEuler,
  poseFromRotation,
  positionOf,
  rotateVector,
  transformPoint,
  translationPose,
  type Vec3,
} from "../geometry/pose";
import type { Outline } from "../recording/model";
import { worldFromRig, worldFromSensor } from "../recording/poses";
import { camerasOf, defaultPointSensor } from "../recording/sensors";
import { flag, numbers, oneOf, text } from "../state/codecs";
import type { Moment } from "../state/moment";
import { optional, setting } from "../state/settings";

/** The eye, then the point that it orbits, in the frame that the view follows. */
export type Orbit = [number, number, number, number, number, number];
/** The scene's centre in the upright world, its radius, its floor's height above the rig, and the heading to see it from. */
export type Fit = [number, number, number, number, number, number];
export type Follow = "pose" | "position" | "nothing";

export const VIEW = {
  orbit: optional(
    "view",
    numbers<Orbit>(6, (v) => Math.hypot(v[0] - v[3], v[1] - v[4], v[2] - v[5]) > 0),
    { ofSequence: true },
  ),
  /** Measured from the first frame shown. Links carry it, so that they give the same picture. */
  fit: optional(
    "fit",
    numbers<Fit>(6, (fit) => fit[3] > 0),
    { ofSequence: true, automatic: true },
  ),
  follow: optional("follow", oneOf<Follow>("pose", "position", "nothing")),
  depthShading: setting("shading", flag, true),
  top: setting("top", flag, false),
  /** The camera whose viewpoint the view has flown to. */
  through: optional("through", text, { ofSequence: true }),
  /** The camera that is enlarged over the 3D view. */
  enlarged: optional("camera", text, { ofSequence: true }),
};

/** A negative focal length, as ICL-NUIM has, makes the world that is built from the images left-handed. */
export function isMirrored({ sensors }: Outline): boolean {
  return sensors.some((sensor) => {
    const lens = sensor.kind === "camera" ? sensor.lens : sensor.depth?.lens;
    return lens?.model === "pinhole" && lens.fx * lens.fy < 0;
  });
}

/** The turn that stands the world upright, with z up. For a left-handed world it also mirrors. */
export function worldFromUpright(recording: Outline): Pose {
  const { worldUp } = recording;
  const length = Math.hypot(...worldUp);
  const z = worldUp.map((part) => part / length) as Vec3;
  const seed: Vec3 = Math.abs(z[0]) < 0.9 ? [1, 0, 0] : [0, 1, 0];
  const along = seed[0] * z[0] + seed[1] * z[1];
  const x = seed.map((part, axis) => (part - along * z[axis]) / Math.sqrt(1 - along * along));
  const y = [z[1] * x[2] - z[2] * x[1], z[2] * x[0] - z[0] * x[2], z[0] * x[1] - z[1] * x[0]].map((part) =>
    isMirrored(recording) ? -part : part,
  );
  return poseFromRotation([x[0], y[0], z[0], x[1], y[1], z[1], x[2], y[2], z[2]]);
}

/** Whether the recording is of a platform that scans around itself, which is best watched from behind. */
function isVehicle(recording: Outline): boolean {
  const sensor = defaultPointSensor(recording);
  return sensor !== undefined && sensor.kind !== "cloud";
}

export function followOf(moment: Moment): Follow {
  return moment.get(VIEW.follow) ?? (isVehicle(moment.recording) ? "pose" : "nothing");
}

/** The rig at the end of the reference frame or, without a rig, the reference sensor's place. Near a gap, the nearest that is known. */
export function worldFromSubject({ recording, reference, frame }: Moment): Pose | undefined {
  for (let step = 0; reference && step < 200; step++) {
    const other = reference.frames[frame + (step % 2 ? -(step + 1) / 2 : step / 2)];
    const rig = other && worldFromRig(recording, other.endUs);
    const sensor = other && !rig ? worldFromSensor(recording, reference, other) : undefined;
    if (rig || sensor) return rig ?? compose(translationPose(positionOf(sensor as Pose)), worldFromUpright(recording));
  }
  return undefined;
}

function headingOf(recording: Outline, direction: Vec3): number {
  const [x, y] = rotateVector(invert(worldFromUpright(recording)), direction);
  return Math.atan2(y, x);
}

/** The frame that the orbit is kept in. It takes the rig's heading but not its tilt, so that the horizon stays level. */
export function worldFromAnchor(moment: Moment, follow = followOf(moment)): Pose {
  const upright = worldFromUpright(moment.recording);
  const subject = follow === "nothing" ? undefined : worldFromSubject(moment);
  if (!subject) return upright;
  const heading = follow === "pose" ? headingOf(moment.recording, rotateVector(subject, [1, 0, 0])) : 0;
  return compose(translationPose(positionOf(subject)), upright, poseFromEuler(0, 0, heading));
}

export function sceneRadius(moment: Moment): number {
  return moment.get(VIEW.fit)?.[3] ?? 40;
}

/** A length for frustums and tripods that suits the scene, from a desk to a kilometre. */
export function symbolSize(moment: Moment): number {
  const radius = sceneRadius(moment);
  return Math.max(0.04 * radius, Math.min(0.12 * radius, 0.5));
}

/** The height, along the world's up, that heights are measured from: the rig's on a vehicle, else the world's zero. */
export function baseHeight(moment: Moment): number {
  const subject = isVehicle(moment.recording) ? worldFromSubject(moment) : undefined;
  return subject ? transformPoint(invert(worldFromUpright(moment.recording)), positionOf(subject))[2] : 0;
}

/** A lidar may reach much further, but a view that shows all of it shows nothing near the vehicle. */
const FURTHEST_OF_INTEREST_M = 50;

function quantile(values: number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.round(share * (values.length - 1))];
}

/** Frames some places in the scene, ignoring strays. */
export function measureFit(moment: Moment, samples: Vec3[]): Fit {
  const { recording } = moment;
  const uprightFromWorld = invert(worldFromUpright(recording));
  const subject = worldFromSubject(moment);
  const places = (samples.length > 0 ? samples : [subject ? positionOf(subject) : ([0, 0, 0] as Vec3)]).map((sample) =>
    transformPoint(uprightFromWorld, sample),
  );
  const along = (axis: number, share: number): number =>
    quantile(
      places.map((sample) => sample[axis]),
      share,
    );
  const vehicle = isVehicle(recording) ? subject : undefined;
  const centre = vehicle
    ? transformPoint(uprightFromWorld, positionOf(vehicle))
    : [0, 1, 2].map((axis) => (along(axis, 0.05) + along(axis, 0.95)) / 2);
  const spread = quantile(
    places.map(([x, y, z]) => Math.hypot(x - centre[0], y - centre[1], z - centre[2])),
    vehicle ? 0.96 : 0.93,
  );
  const radius = Number(
    Math.min(spread > 1e-6 ? spread : 5, vehicle ? FURTHEST_OF_INTEREST_M : Number.POSITIVE_INFINITY).toPrecision(2),
  );
  // Without a vehicle, look the way the first camera looks.
  const camera = camerasOf(recording).find((other) => other.frames.length > 0);
  const cameraFrame = camera?.frames[moment.frameOf(camera)];
  const cameraPose = camera && cameraFrame && worldFromSensor(recording, camera, cameraFrame);
  const ahead = vehicle ? rotateVector(vehicle, [1, 0, 0]) : cameraPose && rotateVector(cameraPose, [0, 0, 1]);
  const rounded = (value: number): number => Number(value.toFixed(radius > 10 ? 1 : radius > 0.1 ? 3 : 6));
  const [x, y, z] = centre.map(rounded);
  const floor = rounded(along(2, vehicle ? 0.1 : 0.01) - baseHeight(moment));
  return [x, y, z, radius, floor, Number((ahead ? headingOf(recording, ahead) : 1.2).toFixed(2))];
}

/** The first view: from behind and above. */
export function defaultOrbit(moment: Moment): Orbit {
  const [x, y, z, radius, , heading] = moment.get(VIEW.fit) ?? [0, 0, 0, 40, 0, 0];
  const follow = followOf(moment);
  const vehicle = isVehicle(moment.recording);
  const following = follow !== "nothing" && worldFromSubject(moment) !== undefined;
  const from = poseFromEuler(0, 0, following && follow === "pose" ? 0 : heading, following ? [0, 0, 0] : [x, y, z]);
  const [eye, target]: Vec3[] = vehicle
    ? [
        [-0.62 * radius, 0, 0.34 * radius],
        [0.14 * radius, 0, 0],
      ]
    : [
        [-1.75 * radius, 0, 1.05 * radius],
        [0, 0, 0],
      ];
  return [...transformPoint(from, eye), ...transformPoint(from, target)];
}

/** Close to a box, from above and from the rig's side of it, which is the side that has points. */
export function orbitAround(moment: Moment, { worldFromBox, size }: Box): Orbit {
  const anchorFromWorld = invert(worldFromAnchor(moment));
  const [x, y, z] = transformPoint(anchorFromWorld, positionOf(worldFromBox));
  const [rigX, rigY] = transformPoint(anchorFromWorld, positionOf(worldFromSubject(moment) ?? worldFromBox));
  const heading = Math.atan2(rigY - y, rigX - x);
  const reach = 2.2 * Math.hypot(...size) + sceneRadius(moment) / 15;
  return roundOrbit([x + reach * Math.cos(heading), y + reach * Math.sin(heading), z + 0.6 * reach, x, y, z]);
}

/** The same view, stated in another frame. */
export function moveOrbit(orbit: Orbit, toFromFrom: Pose): Orbit {
  return [
    ...transformPoint(toFromFrom, [orbit[0], orbit[1], orbit[2]]),
    ...transformPoint(toFromFrom, [orbit[3], orbit[4], orbit[5]]),
  ];
}

/** To a ten-thousandth of the eye's distance, which keeps links short. */
export function roundOrbit(orbit: Orbit): Orbit {
  const distance = Math.hypot(orbit[0] - orbit[3], orbit[1] - orbit[4], orbit[2] - orbit[5]);
  const digits = Math.min(12, Math.max(0, 4 - Math.floor(Math.log10(distance))));
  return orbit.map((value) => Number(value.toFixed(digits))) as Orbit;
}
