import { identityPose } from "../../../geometry/pose";
import { isMotion, PoseGraph, staticEdge } from "../../../geometry/poseGraph";
import { byteCache } from "../../../io/cache";
import { baseName, type FileRef } from "../../../io/file";
import { compareNames } from "../../../io/folder";
import type { Sensor, Signal } from "../../../recording/model";
import { poseFrameOf } from "../../../recording/poses";
import type { OpenContext, RecordingDraft } from "../../format";
import type { Contents, SignalStream } from "../scan/contents";
import { describeCameras } from "./cameras";
import { Clocks } from "./clocks";
import { describeCuboids } from "./cuboids";
import { everChanges, extended, gapsOf, LONGEST_EXTENSION_US } from "./edges";
import { FrameTree } from "./frameTree";
import { type Parts, splitByFrame } from "./parts";
import { type DescribedCloud, describeClouds, kindOfCloud } from "./pointSensors";

const SAMPLE_CACHE_BYTES = 16 << 20;

function signalOf([id, stream]: [string, SignalStream], clocks: Clocks): Signal {
  const { order, timesUs } = clocks.timelineOf(stream);
  const { unit, channels } = stream.quantity;
  const column = (channel: number): Float64Array =>
    Float64Array.from(order, (at) => stream.items[at * channels.length + channel]);
  return { id, unit, timesUs, channels: channels.map((name, channel) => ({ name, values: column(channel) })) };
}

function reportTopics({ contents, facts, context }: Parts): void {
  const { topics, clouds, images, cameraInfos, transforms, poses, boxes, signals } = contents;
  const gathered = [clouds, images, cameraInfos, transforms, poses, boxes, signals].flatMap((streams) => [
    ...streams.values(),
  ]);
  const used = new Set(gathered.map(({ topic }) => topic));
  const unused: string[] = [];
  for (const [topic, { type, unused: why, failures, failure }] of topics) {
    if (failures > 0)
      context.problem(`${topic}: ${failures} of its messages cannot be decoded, and are left out (${failure}).`);
    if (!used.has(topic)) unused.push(`${topic} (${[type, why ?? "no usable messages"].filter(Boolean).join(": ")})`);
  }
  if (unused.length > 0) facts.push(["Topics not used", unused.sort(compareNames).join(", ")]);
}

/** Names the missing link for each sensor that the transforms do not reach. Points then show in their own frame. */
function placeStrays(sensors: Sensor[], worldFrame: string, { tree, context }: Parts): void {
  const isReached = (sensor: Sensor): boolean => tree.rootOf(poseFrameOf(sensor)) === tree.rootOf(worldFrame);
  const hasPlacedPoints = sensors.some((sensor) => sensor.kind !== "camera" && isReached(sensor));
  for (const sensor of sensors.filter((candidate) => !isReached(candidate))) {
    if (sensor.kind === "camera" && !sensor.lens) continue;
    const link = `no transform links "${tree.rootOf(poseFrameOf(sensor))}" to "${worldFrame}"`;
    const effect = sensor.kind === "camera" ? "it has no overlays" : "it shows in its own frame, and on no camera";
    context.problem(`${sensor.id}: ${link}, so ${effect}. A calibration or a trajectory can supply the link.`);
    if (sensor.kind === "camera") continue;
    sensor.poseFrame = `${sensor.id} (unplaced)`;
    sensor.hidden = hasPlacedPoints;
    tree.add({ ...staticEdge(sensor.poseFrame, worldFrame, identityPose()), assumed: true });
  }
}

/** The times for which poses are needed. Sweeps differ a little in length, and only the first was measured. */
function neededSpan(sensors: Sensor[], clouds: DescribedCloud[]): [number, number] {
  const ends = sensors.flatMap((sensor) => {
    const [before, after] = clouds.find((cloud) => cloud.sensor === sensor)?.reachUs ?? [0, 0];
    const slackUs = 0.2 * (after - before);
    return [
      sensor.frames[0].startUs + before - slackUs,
      sensor.frames[sensor.frames.length - 1].endUs + after + slackUs,
    ];
  });
  return [Math.floor(Math.min(...ends)), Math.ceil(Math.max(...ends))];
}

export async function describeBag(contents: Contents, files: FileRef[], context: OpenContext): Promise<RecordingDraft> {
  const byTopic = (a: { topic: string }, b: { topic: string }): number => compareNames(a.topic, b.topic);
  const cloudStreams = [...contents.clouds.values()].flatMap((stream) => splitByFrame(stream, context));
  // The first lidar leads the timeline, so it is the one with the largest messages, and not a bumper's scanner.
  const weight = ({ topic, items }: (typeof cloudStreams)[number]): number =>
    kindOfCloud({ topic }) === "lidar" ? Math.round(Math.log2(items[0].message.place.length + 1) / 2) : -1;
  cloudStreams.sort((a, b) => weight(b) - weight(a) || byTopic(a, b));
  const imageStreams = [...contents.images.values()].flatMap((stream) => splitByFrame(stream, context)).sort(byTopic);
  const [transforms, poses] = [[...contents.transforms.values()], [...contents.poses.values()]];
  const moving = [...transforms, ...poses].filter((stream) => !stream.isLatched && everChanges(stream));
  const boxes = [...contents.boxes.values()].filter(({ items }) => items.some((item) => item.boxes.length > 0));
  const leads = cloudStreams.filter((stream) => kindOfCloud(stream) === "lidar");
  const clocks = new Clocks(
    [...new Set([...leads, ...imageStreams, ...cloudStreams]), ...moving, ...boxes, ...contents.signals.values()],
    context,
  );
  const tree = new FrameTree(transforms, clocks, context);
  const facts: Parts["facts"] = [
    ["Times", clocks.byLogTime ? "When the recorder logged each message" : "Header stamps"],
  ];
  const parts: Parts = {
    contents,
    clocks,
    tree,
    facts,
    context,
    decoding: { signal: context.signal, cache: byteCache(SAMPLE_CACHE_BYTES) },
  };

  const clouds = await describeClouds(cloudStreams, parts);
  const { sensors: cameras, labels, cameraInfos } = await describeCameras(imageStreams, parts);
  const sensors = [...clouds.map(({ sensor }) => sensor), ...cameras];
  const main = sensors.find((sensor) => sensor.kind !== "camera" || sensor.lens) ?? sensors.at(0);
  const mainFrame = main ? poseFrameOf(main) : (tree.frames.at(-1) ?? (poses[0]?.child || "base_link"));
  const path = tree.addOdometry(poses, mainFrame);
  if (path) facts.push(["Path", path]);

  const frames = [...new Set([...tree.frames, ...sensors.map(poseFrameOf), mainFrame])].sort(compareNames);
  const chooseFrame = (key: string, label: string, value: string, hint: string): string =>
    context.choose({ key, label, value, hint, options: frames, namesPart: true });
  const worldFrame = chooseFrame(
    "world",
    "World frame",
    tree.rootOf(mainFrame),
    "The frame that stands still. By default it is the root of the transforms.",
  );
  const rigFrame = chooseFrame(
    "rig",
    "Rig frame",
    tree.rigOf(tree.rootOf(worldFrame) === tree.rootOf(mainFrame) ? mainFrame : worldFrame),
    "The frame that the view follows and that sensors are mounted on.",
  );
  placeStrays(sensors, worldFrame, parts);

  const span = sensors.length > 0 ? neededSpan(sensors, clouds) : undefined;
  const poseEdges = tree.edges.map((edge) => (span && isMotion(edge) ? extended(edge, ...span) : edge));
  if (poseEdges.some((edge, at) => edge !== tree.edges[at]))
    facts.push([
      "Ends of the transforms",
      `Continued at their last speed for up to ${LONGEST_EXTENSION_US / 1e6} s, to reach the first and last frames`,
    ]);
  const framesUs = Float64Array.from(main?.frames ?? [], ({ endUs }) => endUs);
  const cuboids = describeCuboids(
    { graph: new PoseGraph(poseEdges), worldFrame, framesUs, isLidar: main?.kind === "lidar" },
    parts,
  );
  const signals = [...contents.signals].map((entry) => signalOf(entry, clocks));
  reportTopics(parts);
  if (files.length > 1) facts.push(["Files", files.map(({ path }) => baseName(path)).join(", ")]);
  if (sensors.length + signals.length + poseEdges.length === 0) {
    const topics = [...contents.topics]
      .slice(0, 8)
      .map(([topic, { type, unused }]) => `${topic} (${[type, unused].filter(Boolean).join(": ")})`);
    throw new Error(
      `${files[0].path}: it has no messages that can be shown. Its topics: ${topics.join(", ") || "none"}.`,
    );
  }

  const isOptical = (frame: string): boolean => cameras.some((camera) => poseFrameOf(camera) === frame);
  const signalTimes =
    sensors.length === 0 ? signals.flatMap(({ timesUs }) => [timesUs[0], timesUs[timesUs.length - 1]]) : [];
  return {
    ...(signalTimes.length > 0 && { startUs: Math.min(...signalTimes), endUs: Math.max(...signalTimes) }),
    format: /\.mcap(\.\w+)?$/i.test(files[0].path)
      ? "mcap"
      : /\.db3(\.\w+)?$/i.test(files[0].path)
        ? "ros2-bag"
        : "ros1-bag",
    sensors,
    poseEdges,
    worldFrame,
    // A camera's axes are not a vehicle's.
    rigFrame: isOptical(rigFrame) ? undefined : rigFrame,
    worldUp: isOptical(worldFrame) ? [0, -1, 0] : /_ned$|^ned$/i.test(worldFrame) ? [0, 0, -1] : [0, 0, 1],
    cuboids,
    labels,
    signals,
    facts,
    bag: {
      timings: clocks.report,
      conflicts: tree.conflicts,
      transforms: tree.edges.filter(isMotion).map(gapsOf),
      cameraInfos,
    },
  };
}
