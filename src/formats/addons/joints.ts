import { compose, identityPose, type Pose } from "../../geometry/pose";
import type { Outline, Sensor } from "../../recording/model";
import { poseFrameOf } from "../../recording/poses";
import { BODY_FROM_OPTICAL } from "../common/cameraAxes";
import { bestNamed, roleOfName } from "./names";
import type { Questions } from "./questions";
import type { Joint } from "./statements";
import { isFrameOf, likenessTo, ownSensors } from "./subjects";
import type { Mounting } from "./transforms";

const isOptical = (link: string): boolean => /optical/i.test(link);

function guessLink(sensor: Sensor<unknown>, links: string[], isOnly: boolean): [string, string] {
  const isCamera = sensor.kind === "camera";
  if (sensor.poseFrame && links.includes(sensor.poseFrame)) return [sensor.poseFrame, "It is the sensor's own frame."];
  const ofKind = links.filter(
    (link) => roleOfName(link) !== (isCamera ? "points" : "camera") && (isCamera || !isOptical(link)),
  );
  const pools = isCamera ? [ofKind.filter(isOptical), ofKind] : [ofKind];
  for (const pool of pools) {
    const link = bestNamed(pool, (one) => likenessTo(sensor, one));
    if (link) return [link, "It is named as the sensor is."];
  }
  for (const pool of isOnly ? pools : []) {
    const alike = pool.filter((link) => isOptical(link) || roleOfName(link) === (isCamera ? "camera" : "points"));
    if (alike.length === 1) return [alike[0], "It is the only link of that kind."];
  }
  return ["", `No link is named like ${sensor.id}.`];
}

/** The mounts that a robot's fixed joints give to some sensors, and to the frames that a trajectory may be of. */
export function mountsOfJoints(
  recording: Outline,
  joints: Joint[],
  sensors: Sensor<unknown>[],
  questions: Questions,
): Mounting[] {
  const links = [...new Set(joints.flatMap(({ parent, child }) => [parent, child]))];
  const mountOf = (child: string, link: string, linkFromChild: Pose): Mounting => {
    const chain: Mounting[] = [{ child, parent: link, parentFromChild: linkFromChild }];
    for (let last = chain[0]; ; last = chain[chain.length - 1]) {
      const joint = joints.find((one) => one.child === last.parent);
      if (!joint) return chain.slice(1).findLast(({ parent }) => isFrameOf(recording, parent)) ?? last;
      if (chain.length > joints.length) throw new Error(`the joints above ${link} lead in a circle`);
      chain.push({
        child,
        parent: joint.parent,
        parentFromChild: compose(joint.parentFromChild, last.parentFromChild),
      });
    }
  };
  const mounts: Mounting[] = [];
  const taken = new Set<string>();
  for (const sensor of sensors) {
    const isCamera = sensor.kind === "camera";
    const isOnly = ownSensors(recording).filter(({ kind }) => (kind === "camera") === isCamera).length === 1;
    const [guess, reason] = guessLink(sensor, links, isOnly);
    // A sensor that has a mount already is not asked about.
    const value = guess || (isFrameOf(recording, poseFrameOf(sensor)) && !recording.ownFolder ? "none" : "");
    const [label, question] = [`The link of ${sensor.id}`, `which link ${sensor.id} is`];
    const link = questions.ask({
      key: `link.${sensor.id}`,
      label,
      value,
      options: [...links, "none"],
      reason,
      question,
    });
    if (!links.includes(link)) continue;
    taken.add(link);
    const axes =
      isCamera && !isOptical(link) && link !== sensor.poseFrame
        ? questions.ask({
            key: `axes.${sensor.id}`,
            label: `The axes of ${link}`,
            value: "x-forward",
            options: ["x-forward", "z-forward"],
            reason: "In a URDF, only a link that is called optical has z forward.",
          })
        : "z-forward";
    mounts.push(mountOf(sensor.id, link, axes === "x-forward" ? BODY_FROM_OPTICAL : identityPose()));
  }
  const others = links.filter((link) => !taken.has(link) && /imu|^base_link$/i.test(link));
  const all = [...mounts, ...others.map((link) => mountOf(link, link, identityPose()))];
  return all.filter(({ child, parent }) => child !== parent);
}
