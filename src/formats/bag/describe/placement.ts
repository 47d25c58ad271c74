import { identityPose, type Vec3 } from "../../../geometry/pose";
import { isMotion, staticEdge } from "../../../geometry/poseGraph";
import { compareNames } from "../../../io/folder";
import type { Sensor } from "../../../recording/model";
import { poseFrameOf } from "../../../recording/poses";
import type { FrameTree } from "./frameTree";
import type { Parts } from "./parts";

export interface Placement {
  worldFrame: string;
  rigFrame: string | undefined;
  worldUp: Vec3;
}

/** A camera without a lens has no use for a pose. */
export const needsPose = (sensor: Sensor): boolean => sensor.kind !== "camera" || sensor.lens !== undefined;

/** Of several trees, the main sensor's counts unless it stands still with nothing else on it, and another does not. */
function rootOfAll(mainFrame: string, sensors: Sensor[], tree: FrameTree): string {
  const roots = [
    ...tree.edges.filter(isMotion).map(({ source }) => source),
    ...sensors
      .filter(needsPose)
      .slice(1)
      .map(poseFrameOf)
      .filter((frame) => frame === mainFrame || tree.frames.includes(frame)),
  ].map((frame) => tree.rootOf(frame));
  const own = tree.rootOf(mainFrame);
  return roots.includes(own) ? own : (roots[0] ?? own);
}

/** Names the missing link for each sensor that the transforms do not reach. Points then show in their own frame. */
function placeStrays(sensors: Sensor[], worldFrame: string, { tree, context }: Parts): void {
  const strays = sensors.filter(
    (sensor) => needsPose(sensor) && tree.rootOf(poseFrameOf(sensor)) !== tree.rootOf(worldFrame),
  );
  const hasPlacedPoints = sensors.some((sensor) => sensor.kind !== "camera" && !strays.includes(sensor));
  for (const [sensor, root] of strays.map((stray) => [stray, tree.rootOf(poseFrameOf(stray))] as const)) {
    const effect = sensor.kind === "camera" ? "it has no overlays" : "it shows in its own frame, and on no camera";
    context.problem(
      `${sensor.id}: no transform links "${root}" to "${worldFrame}", so ${effect}. A calibration file can supply the link.`,
    );
    if (sensor.kind === "camera") continue;
    // Nothing else may be placed through the assumed link.
    const frame = poseFrameOf(sensor);
    if (tree.frames.includes(frame) || sensors.some((other) => other !== sensor && poseFrameOf(other) === frame))
      sensor.poseFrame = `${frame} of ${sensor.id}`;
    sensor.hidden = hasPlacedPoints;
    tree.add({ ...staticEdge(poseFrameOf(sensor), worldFrame, identityPose()), assumed: true });
  }
}

/** Completes the tree, and chooses the world and the rig in it. */
export function placeSensors(sensors: Sensor[], parts: Parts): Placement {
  const { tree, contents, context, facts } = parts;
  const poses = [...contents.poses.values()];
  const main = sensors.find(needsPose) ?? sensors.at(0);
  const mainFrame = main ? poseFrameOf(main) : (tree.frames.at(-1) ?? (poses[0]?.child || "base_link"));
  const path = tree.addOdometry(poses, mainFrame);
  if (path) facts.push(["Path", path]);

  const options = [...new Set([...tree.frames, ...sensors.filter(needsPose).map(poseFrameOf), mainFrame])].sort(
    compareNames,
  );
  const worldFrame = context.choose({
    key: "world",
    label: "World frame",
    value: rootOfAll(mainFrame, sensors, tree),
    hint: "The frame that stands still. By default it is the root of the transforms.",
    options,
    namesPart: true,
  });
  const isMainPlaced = tree.rootOf(worldFrame) === tree.rootOf(mainFrame);
  const rig = context.choose({
    key: "rig",
    label: "Rig frame",
    value: tree.rigOf(isMainPlaced ? mainFrame : worldFrame),
    hint: "The frame that the view follows and that sensors are mounted on.",
    options,
    namesPart: true,
  });
  placeStrays(sensors, worldFrame, parts);

  // The view stays with points that cannot travel with the rig.
  const followed = !isMainPlaced && main && main.kind !== "camera" && !main.hidden ? poseFrameOf(main) : rig;
  if (followed !== rig) for (const sensor of sensors) sensor.rigFrame = rig;
  const isOptical = (frame: string): boolean =>
    sensors.some((sensor) => (sensor.kind === "camera" || sensor.depth) && poseFrameOf(sensor) === frame);
  return {
    worldFrame,
    // A camera's axes are not a vehicle's.
    rigFrame: isOptical(followed) ? undefined : followed,
    worldUp: isOptical(worldFrame) ? [0, -1, 0] : /(^|_)ned$/i.test(worldFrame) ? [0, 0, -1] : [0, 0, 1],
  };
}
