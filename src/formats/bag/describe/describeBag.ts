import { isMotion, type PoseEdge, PoseGraph } from "../../../geometry/poseGraph";
import { baseName, type FileRef } from "../../../io/file";
import { compareNames } from "../../../io/folder";
import type { Sensor, Signal } from "../../../recording/model";
import type { OpenContext, RecordingDraft } from "../../format";
import { BAG_FILE } from "../names";
import type { CloudStream, Contents, FrameItem, SignalStream, Stream } from "../scan/contents";
import { describeVideos, withRisingStamps } from "../video/describe";
import { type DescribedCameras, describeCameras } from "./cameras";
import { Clocks } from "./clocks";
import { describeCuboids } from "./cuboids";
import { everChanges, extended, gapsOf, LONGEST_EXTENSION_US } from "./edges";
import { FrameTree } from "./frameTree";
import { type Parts, splitByFrame } from "./parts";
import { needsPose, type Placement, placeSensors } from "./placement";
import { describeClouds, kindOfCloud } from "./pointSensors";
import { keepSettledFrames } from "./settled";
import { reportTopics, unusedTopics } from "./topics";

const FORMATS = new Map([
  ["mcap", "mcap"],
  ["bag", "ros1-bag"],
  ["db3", "ros2-db3"],
]);

/** A bag's sensors in their places. */
interface Rig extends DescribedCameras {
  parts: Parts;
  placement: Placement;
  /** How far before and after its stamps a sensor needs poses. */
  reachUsOf(sensor: Sensor): [number, number];
}

const byTopic = (a: { topic: string }, b: { topic: string }): number => compareNames(a.topic, b.topic);

/** The first lidar leads the timeline, so it is the one with the largest messages, and not a bumper's scanner. */
function inOrderOfWeight(streams: CloudStream[]): CloudStream[] {
  const weight = (stream: CloudStream): number =>
    kindOfCloud(stream) === "lidar" ? Math.round(Math.log2(stream.items[0].message.place.length + 1) / 2) : -1;
  return streams.sort((a, b) => weight(b) - weight(a) || byTopic(a, b));
}

function clocksOf(
  contents: Contents,
  clouds: CloudStream[],
  pictures: Stream<FrameItem>[],
  context: OpenContext,
): Clocks {
  const lidars = clouds.filter((stream) => kindOfCloud(stream) === "lidar");
  const moving = [...contents.transforms.values(), ...contents.poses.values()].filter(
    (stream) => !stream.isLatched && everChanges(stream),
  );
  const boxes = [...contents.boxes.values()].filter(({ items }) => items.some((item) => item.boxes.length > 0));
  return new Clocks(
    [...new Set([...lidars, ...pictures, ...clouds]), ...moving, ...boxes, ...contents.signals.values()],
    context,
  );
}

async function describeRig(contents: Contents, context: OpenContext): Promise<Rig> {
  const cloudStreams = inOrderOfWeight(
    [...contents.clouds.values()].flatMap((stream) => splitByFrame(stream, context)),
  );
  const imageStreams = [...contents.images.values()].flatMap((stream) => splitByFrame(stream, context)).sort(byTopic);
  const videos = [...contents.videos.streams.values()].flatMap((stream) => splitByFrame(stream, context));
  const videoStreams = videos.map(withRisingStamps).sort(byTopic);
  const clocks = clocksOf(contents, cloudStreams, [...imageStreams, ...videoStreams], context);
  const parts: Parts = {
    contents,
    clocks,
    tree: new FrameTree([...contents.transforms.values()], clocks, context),
    facts: [["Times", clocks.byLogTime ? "When the recorder logged each message" : "Header stamps"]],
    context,
    decoding: { signal: context.signal, cache: contents.firstChunks },
  };
  const clouds = await describeClouds(cloudStreams, parts);
  const cameras = await describeCameras(imageStreams, parts);
  describeVideos(videoStreams, cameras, parts);
  const sensors = [...clouds.map(({ sensor }) => sensor), ...cameras.sensors];
  const reachUsOf = (sensor: Sensor): [number, number] => {
    const [before, after] = clouds.find((cloud) => cloud.sensor === sensor)?.reachUs ?? [0, 0];
    // Sweeps differ a little in length, and only the first was measured.
    const slackUs = 0.2 * (after - before);
    return [Math.floor(before - slackUs), Math.ceil(after + slackUs)];
  };
  return { ...cameras, sensors, parts, reachUsOf, placement: placeSensors(sensors, parts) };
}

function poseEdgesOf({ sensors, reachUsOf, parts: { tree, facts } }: Rig): PoseEdge[] {
  const endsUs = sensors.filter(needsPose).flatMap((sensor) => {
    const [before, after] = reachUsOf(sensor);
    return [sensor.frames[0].startUs + before, sensor.frames[sensor.frames.length - 1].endUs + after];
  });
  const edges = tree.edges.map((edge) =>
    isMotion(edge) ? extended(edge, Math.min(...endsUs), Math.max(...endsUs)) : edge,
  );
  const extension = `Continued at their last speed for up to ${LONGEST_EXTENSION_US / 1e6} s, to reach the first and last frames`;
  if (edges.some((edge, at) => edge !== tree.edges[at])) facts.push(["Ends of the transforms", extension]);
  return edges;
}

function signalOf([id, stream]: [string, SignalStream], clocks: Clocks): Signal {
  const { order, timesUs } = clocks.timelineOf(stream);
  const { unit, channels } = stream.quantity;
  const column = (channel: number): Float64Array =>
    Float64Array.from(order, (at) => stream.items[at * channels.length + channel]);
  return { id, unit, timesUs, channels: channels.map((name, channel) => ({ name, values: column(channel) })) };
}

function draftOf(rig: Rig, files: FileRef[]): RecordingDraft {
  const { sensors, labels, cameraInfos, parts, placement } = rig;
  const { contents, clocks, tree, facts } = parts;
  const poseEdges = poseEdgesOf(rig);
  const signals = [...contents.signals].map((entry) => signalOf(entry, clocks));
  if (sensors.length + signals.length + poseEdges.length === 0) {
    const topics = unusedTopics(contents).slice(0, 8).join(", ") || "none";
    const cause = contents.damage ?? `Its topics: ${topics}.`;
    throw new Error(`${files[0].path}: it has no messages that can be shown. ${cause}`);
  }
  const main = sensors.find(needsPose) ?? sensors.at(0);
  const stage = {
    graph: new PoseGraph(poseEdges.filter((edge) => edge.kind === "dynamic" || !edge.assumed)),
    worldFrame: placement.worldFrame,
    framesUs: Float64Array.from(main?.frames ?? [], ({ endUs }) => endUs),
    isLidar: main?.kind === "lidar",
  };
  const cuboids = describeCuboids(stage, parts);
  reportTopics(parts);
  if (files.length > 1) facts.push(["Files", files.map(({ path }) => baseName(path)).join(", ")]);
  const signalsUs = main ? [] : signals.flatMap(({ timesUs }) => [timesUs[0], timesUs[timesUs.length - 1]]);
  return {
    ...(signalsUs.length > 0 && { startUs: Math.min(...signalsUs), endUs: Math.max(...signalsUs) }),
    ...placement,
    format: FORMATS.get(BAG_FILE.exec(files[0].path)?.[1].toLowerCase() ?? ""),
    sensors,
    poseEdges,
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

export async function describeBag(contents: Contents, files: FileRef[], context: OpenContext): Promise<RecordingDraft> {
  return draftOf(await describeRig(contents, context), files);
}

/** For a scan that is under way: the frames that its rest cannot change, if there are any. */
export async function describeStart(
  contents: Contents,
  files: FileRef[],
  context: OpenContext,
): Promise<RecordingDraft | undefined> {
  const rig = await describeRig(contents, context);
  const { sensors, parts, placement } = rig;
  const reachUsOf = (sensor: Sensor): number => rig.reachUsOf(sensor)[1];
  if (!keepSettledFrames(sensors, new PoseGraph(parts.tree.edges), placement.worldFrame, reachUsOf, parts))
    return undefined;
  context.problem(`${files[0].path}: only its start is shown, because the rest has not been read.`);
  return { ...draftOf(rig, files), isPreview: true };
}
