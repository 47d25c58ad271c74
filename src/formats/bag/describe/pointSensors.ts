import { identityPose } from "../../../geometry/pose";
import { mountEdge } from "../../../geometry/poseGraph";
import type { PointSensor } from "../../../recording/model";
import type { CloudStream } from "../scan/contents";
import { framesOf, type Parts, sample } from "./parts";

/** Clouds that were made from several sweeps, or from a camera, are not a lidar's own. */
const DERIVED = /(^|[/_])(map|depth|registered|obstacles?|ground|local_cloud|octomap)([/_]|$)/i;
const COMPENSATED = /deskew|undistort|compensated|rectified|dewarp/i;

export function kindOfCloud({ topic }: Pick<CloudStream, "topic">): PointSensor["kind"] {
  return /radar/i.test(topic) ? "radar" : DERIVED.test(topic) ? "cloud" : "lidar";
}

export interface DescribedCloud {
  sensor: PointSensor;
  /** How far its points' times reach before and after a stamp. */
  reachUs: [number, number];
}

async function describeCloud(stream: CloudStream, parts: Parts): Promise<DescribedCloud> {
  const { topic, items, decoder } = stream;
  const frames = framesOf(stream, decoder, parts);
  const first = await sample(stream, parts, (message) =>
    decoder.points?.(message, { ...parts.decoding, returnIndex: 0, fields: [] }),
  );
  const reachUs: [number, number] = [0, 0];
  for (const offsetUs of first?.timeOffsetsUs ?? []) {
    if (offsetUs < reachUs[0]) reachUs[0] = offsetUs;
    if (offsetUs > reachUs[1]) reachUs[1] = offsetUs;
  }
  const hasOwnPose = items[0].frame !== "" && items.some(({ pose }) => pose);
  if (hasOwnPose) {
    const { order } = parts.clocks.timelineOf(stream);
    const poses = frames.map(({ endUs }, rank) => ({ timeUs: endUs, pose: items[order[rank]].pose ?? identityPose() }));
    parts.tree.add(mountEdge(topic, items[0].frame, poses));
  }
  // An empty first cloud says nothing about the others.
  const needsCompensation = first?.timeOffsetsUs !== undefined || !first?.positions.length;
  const poseFrame = hasOwnPose ? topic : items[0].frame || topic;
  return {
    sensor: { kind: kindOfCloud(stream), id: topic, poseFrame, needsCompensation, instantFrames: true, frames },
    reachUs,
  };
}

export async function describeClouds(streams: CloudStream[], parts: Parts): Promise<DescribedCloud[]> {
  const clouds: DescribedCloud[] = [];
  for (const stream of streams) clouds.push(await describeCloud(stream, parts));
  const timed = clouds.map(({ sensor }) => sensor).filter((sensor) => sensor.needsCompensation);
  if (timed.length === 0) return clouds;
  const ids = timed.map(({ id }) => id);
  const compensated = parts.context.chooseTyped({
    key: "compensated",
    label: "Already compensated",
    value: ids.filter((id) => COMPENSATED.test(id)),
    hint: `The topics whose points were moved to their stamp before they were recorded: "all", "none", or some of ${ids.join(", ")}. A bag does not say, so only their names were asked.`,
    form: '"all", "none" or topics with commas between them',
    parse: (answer) => {
      const named = /^(all|yes|true)$/i.test(answer)
        ? ids
        : /^(none|no|false)$/i.test(answer)
          ? []
          : answer.split(/\s*,\s*/);
      return named.every((id) => ids.includes(id)) ? named : undefined;
    },
    write: (chosen) => chosen.join(", ") || "none",
  });
  for (const sensor of timed) sensor.needsCompensation = !compensated.includes(sensor.id);
  return clouds;
}
