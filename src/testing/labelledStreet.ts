import { invert, poseFromEuler, rotateVector, transformPoint, type Vec3 } from "../geometry/pose";
import { type Cuboid, cuboidTable } from "../recording/cuboids";
import { fileOf, lidar, recordingOf } from "./madeUp";

const GROUND_Z = -1.8;
const CAR: Vec3 = [4.4, 1.8, 1.5];

/** An object's x, y and heading after some seconds. */
type Path = (seconds: number) => number[];

const braked = (seconds: number) => Math.min(Math.max(0, seconds - 1), 1.5);

/** Each does something that is hard to tell from a fault, or stands by to have one planted. */
const OBJECTS: [id: string, size: Vec3, path: Path][] = [
  ["truck", [8, 2.5, 3.2], () => [13, 7, 0.1]],
  ["parked", CAR, () => [-7, 5, 0]],
  ["steady", CAR, (s) => [-8 + 4 * s, -4, 0]],
  ["braking", CAR, (s) => [-45 + 12 * Math.min(s, 1) + 12 * braked(s) - 4 * braked(s) ** 2, 0, 0]],
  ["turning", CAR, (s) => [32 + 8 * Math.sin(0.8 * s), -8 * Math.cos(0.8 * s), 0.8 * s]],
  ["wrapping", CAR, (s) => [2 - s, 12, (Math.round(s * 10) % 2 ? -1 : 1) * (Math.PI - 0.01)]],
  ["hidden", CAR, (s) => [22 - 0.2 * s, 11.5, 0]],
  ["late", CAR, () => [-14, -12, 1]],
];

function boxesAt(timeUs: number): Cuboid[] {
  return OBJECTS.flatMap(([trackId, size, path]) => {
    const [x, y, heading] = path(timeUs / 1e6);
    const worldFromBox = poseFromEuler(0, 0, heading, [x, y, GROUND_Z + size[2] / 2]);
    const classId = trackId === "truck" ? "truck" : "car";
    return trackId === "late" && timeUs < 2e6 ? [] : { trackId, classId, source: "labels", timeUs, worldFromBox, size };
  });
}

/** A lidar at the origin sees solid boxes, a little smaller than their labels, and level ground. */
function scan(boxes: Cuboid[]): string {
  const solids = boxes.map(({ worldFromBox, size }) => {
    const boxFromWorld = invert(worldFromBox);
    return { boxFromWorld, start: transformPoint(boxFromWorld, [0, 0, 0]), half: size.map((side) => side / 2 - 0.04) };
  });
  const lines: string[] = [];
  for (let pitch = -0.35; pitch < 0.17; pitch += 0.02) {
    for (let yaw = 0.003; yaw < 2 * Math.PI; yaw += 0.015) {
      const ray: Vec3 = [Math.cos(pitch) * Math.cos(yaw), Math.cos(pitch) * Math.sin(yaw), Math.sin(pitch)];
      let range = pitch < 0 ? GROUND_Z / ray[2] : Number.POSITIVE_INFINITY;
      for (const { boxFromWorld, start, half } of solids) {
        const along = rotateVector(boxFromWorld, ray);
        let [enters, leaves] = [0, range];
        for (let axis = 0; axis < 3; axis++) {
          const reach = Math.sign(along[axis]) * half[axis];
          enters = Math.max(enters, (-reach - start[axis]) / along[axis]);
          leaves = Math.min(leaves, (reach - start[axis]) / along[axis]);
        }
        if (enters < leaves) range = enters;
      }
      // A wall all round catches the rest.
      lines.push(ray.map((part) => (part * Math.min(range, 70)).toFixed(3)).join(" "));
    }
  }
  return `${lines.join("\n")}\n`;
}

/** Four seconds of a ray-cast street: its sweeps as text, its right labels, and a recording with any labels. */
export function labelledStreet(hertz: number) {
  const timesUs = Array.from({ length: 4 * hertz + 1 }, (_, frame) => Math.round((frame * 1e6) / hertz));
  const sweeps = timesUs.map((timeUs) => scan(boxesAt(timeUs)));
  const frames = timesUs.map((timeUs, at) => ({
    startUs: timeUs,
    endUs: timeUs,
    stored: fileOf(`${at}.xyz`, sweeps[at]),
  }));
  const labels = timesUs
    .flatMap(boxesAt)
    .filter(({ trackId, timeUs }) => trackId !== "hidden" || timeUs < 1e6 || timeUs > 2e6);
  const withLabels = (cuboids: Cuboid[], hasClock = true) =>
    recordingOf({ sensors: [lidar({ frames, poseFrame: "world" })], cuboids: cuboidTable(cuboids), hasClock });
  return { sweeps, labels, withLabels };
}

export function shifted<T extends Cuboid>(box: T, by: Vec3): T {
  const worldFromBox = box.worldFromBox.slice();
  const [x, y, z] = rotateVector(worldFromBox, by);
  worldFromBox[3] += x;
  worldFromBox[7] += y;
  worldFromBox[11] += z;
  return { ...box, worldFromBox };
}
