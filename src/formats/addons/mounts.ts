import { compose, identityPose, invert, isIdentity, type Pose } from "../../geometry/pose";
import { type PoseEdge, staticEdge } from "../../geometry/poseGraph";
import type { Outline } from "../../recording/model";
import type { MountPatch } from "../../recording/patching/patch";
import { poseFrameOf, poseGraphOf } from "../../recording/poses";
import { defaultPointSensor } from "../../recording/sensors";
import { isFrameOf } from "./subjects";
import type { Mounting } from "./transforms";

/** Adds a mount to a forest of them. The last wins, also over one that would close a circle with it. */
export function addMount(mounts: Map<string, Mounting>, mount: Mounting): void {
  for (let above = mounts.get(mount.parent); above && above.parent !== above.child; above = mounts.get(above.parent)) {
    if (above.parent !== mount.child) continue;
    mounts.delete(above.child);
    break;
  }
  mounts.set(mount.child, mount);
}

export interface PlacedMounts {
  /** For the frames that only the files have, such as an IMU's. They go in before the patches. */
  edges: PoseEdge[];
  patches: MountPatch[];
  /** Mounts on a frame that nothing else is tied to. */
  loose: Mounting[];
}

/**
 * Turns mounts into patches. Where they meet in a frame that the recording lacks, one sensor stays where it is and
 * gives that frame its place.
 */
export function placeMounts(recording: Outline, mounts: ReadonlyMap<string, Mounting>): PlacedMounts {
  const sensors = new Map(recording.sensors.map((sensor) => [sensor.id, sensor]));
  const frameOf = (name: string): string => {
    const sensor = sensors.get(name);
    return sensor ? poseFrameOf(sensor) : name;
  };
  const isNew = (name: string): boolean => !sensors.has(name) && !isFrameOf(recording, name);
  const usable = [...mounts.values()].filter(({ child }) => sensors.has(child) || isNew(child));
  const under = (parent: string): Mounting[] =>
    usable.filter((mount) => mount.parent === parent && mount.child !== parent);
  const placed: PlacedMounts = { edges: [], patches: [], loose: [] };

  const descend = (parent: string, anchor?: string): void => {
    for (const { child, parentFromChild } of under(parent)) {
      if (isNew(child)) placed.edges.push(staticEdge(child, frameOf(parent), parentFromChild));
      else if (child !== anchor && !(frameOf(child) === frameOf(parent) && isIdentity(parentFromChild)))
        placed.patches.push({ kind: "mount", sensorId: child, parent, parentFromSensor: [...parentFromChild] });
      descend(child, anchor);
    }
  };
  const nearestSensors = (frame: string, rootFromFrame: Pose): Mounting[] =>
    under(frame).flatMap((mount) => {
      const parentFromChild = compose(rootFromFrame, mount.parentFromChild);
      return isNew(mount.child) ? nearestSensors(mount.child, parentFromChild) : [{ ...mount, parentFromChild }];
    });
  const steadiness = ({ child }: Mounting): number =>
    2 *
      Number(
        poseGraphOf(recording).edgesBetween(recording.rigFrame ?? recording.worldFrame, frameOf(child)) !== undefined,
      ) +
    Number(child === defaultPointSensor(recording)?.id);

  const parents = new Set(usable.map(({ parent }) => parent));
  for (const root of [...parents].filter(
    (name) => !usable.some(({ child, parent }) => child === name && parent !== name),
  )) {
    const [anchor, second] = isNew(root)
      ? nearestSensors(root, identityPose()).sort((a, b) => steadiness(b) - steadiness(a))
      : [];
    if (isNew(root) && !anchor) continue;
    if (anchor) placed.edges.push(staticEdge(root, frameOf(anchor.child), invert(anchor.parentFromChild)));
    const isUseful = anchor && (under(anchor.child).length > 0 || frameOf(anchor.child) === recording.rigFrame);
    if (anchor && !second && !isUseful) placed.loose.push({ ...anchor, parent: root });
    descend(root, anchor?.child);
  }
  // A sensor that is the rig's frame can only be moved within that frame.
  for (const { child, parent, parentFromChild } of usable) {
    if (child === parent && !isIdentity(parentFromChild))
      placed.patches.push({ kind: "mount", sensorId: child, parent, parentFromSensor: [...parentFromChild] });
  }
  return placed;
}
