import { readText } from "../../codecs/text/text";
import { compose, identityPose, type Pose, poseFromRotation } from "../../geometry/pose";
import { dynamicEdge, mountEdge, type PoseEdge, staticEdge } from "../../geometry/poseGraph";
import { stemOf } from "../../io/file";
import type { Folder } from "../../io/folder";
import type { Frame, Sensor } from "../../recording/model";
import { type NumberedFiles, numberedFiles, numbersIn, reportMissingFrames } from "../common/numberedFiles";
import { attempt, type OpenContext, type RecordingDraft } from "../format";
import { parseSiteOrigin } from "./calibration";
import { type Metadata, readMetadata, signalsOf } from "./metadata";
import { OPENCV_VERSIONS } from "./rectify";
import { modelOf, readBench, type View, viewsOf } from "./stereo";

/** One archive: a lidar or a stereo bench. */
interface Device {
  folder: Folder;
  clouds: NumberedFiles;
  views: View[];
  metadata: Metadata;
}

const ROBOT = "robot";
/** Bad frames were removed, which leaves gaps of seconds. The rovers drive at a walking pace. */
const REACH = { maxGapUs: 5_000_000, holdUs: 1_000_000 };
/** For frames without metadata. */
const PERIOD_US = 200_000;

/** Sensor-from-camera, for each meaning that the metadata's sensor axes may have. */
const CAMERA_AXES: Record<string, Pose> = {
  "z-forward": identityPose(),
  "x-forward": poseFromRotation([0, 0, 1, -1, 0, 0, 0, -1, 0]),
};

async function readDevice(folder: Folder, context: OpenContext): Promise<Device> {
  const clouds = await numberedFiles([await folder.folder("data")], ["pcd"]);
  const views = await viewsOf(folder);
  const metadata = await readMetadata(folder, numbersIn([clouds, ...views.map(({ files }) => files)]), context);
  return { folder, clouds, views, metadata };
}

/** Each frame is placed by its own row. */
function framesOf(files: NumberedFiles, metadata: Metadata | undefined): Frame[] {
  const frames = [...files].flatMap(([frame, stored]): Frame[] => {
    const record = metadata?.get(frame);
    if (metadata && !record) return [];
    const timeUs = record?.timeUs ?? frame * PERIOD_US;
    const worldFromRig = record && (record.worldFromRobot ?? null);
    return [{ startUs: timeUs, endUs: timeUs, name: stemOf(stored.path), stored, worldFromRig }];
  });
  return frames.sort((a, b) => a.startUs - b.startUs);
}

function mountOf({ metadata }: Device): Pose | undefined {
  return [...metadata.values()].find((record) => record.robotFromSensor)?.robotFromSensor;
}

/** The mount need not be the same from row to row. */
function mountEdgeOf(id: string, { metadata }: Device, sensorFromOwn: Pose): PoseEdge {
  const rows = [...metadata.values()].map(({ timeUs, robotFromSensor }) => ({
    timeUs,
    pose: robotFromSensor && compose(robotFromSensor, sensorFromOwn),
  }));
  return mountEdge(id, ROBOT, rows);
}

/** Each is offered only where it has an effect. */
function chooseStereo(benches: Device[], context: OpenContext): { axes: string; version: string } {
  // A camera on a rover does not look at the sky, so a z axis that points up is not its line of sight.
  const zUp = benches.some((bench) => (mountOf(bench)?.[10] ?? 0) > 0.5);
  const axes = {
    key: "camera-axes",
    label: "Camera axes",
    value: zUp ? "x-forward" : "z-forward",
    options: Object.keys(CAMERA_AXES),
    hint: "The set does not state its cameras' axes. They are taken to look along z, unless z points up.",
  };
  const version = {
    key: "rectification",
    label: "Rectified by OpenCV",
    value: OPENCV_VERSIONS[0],
    options: OPENCV_VERSIONS,
    hint: "The rectified images have no calibration of their own, and OpenCV's releases differ by some pixels. 3.3 is a guess from the set's date; judge a calibration on the raw images.",
  };
  const hasRectified = benches.some(({ views }) => views.some((view) => view.rectified));
  return {
    axes: benches.length > 0 ? context.choose(axes) : axes.value,
    version: hasRectified ? context.choose(version) : version.value,
  };
}

function reportGaps(devices: Device[], hasClock: boolean, context: OpenContext): void {
  const streams = devices.flatMap(({ folder, clouds, views, metadata }) => {
    const own = clouds.size > 0 || views.length === 0 ? [{ id: folder.name, files: clouds }] : views;
    const numbers = numbersIn(own.map(({ files }) => files));
    const untimed = numbers.filter((frame) => !metadata.has(frame)).length;
    if (untimed > 0) {
      const effect = hasClock ? "they have no time and are left out" : "they are shown in order, without poses";
      context.problem(`${folder.path}: ${untimed} frames have no row in all_metadata.txt or metadata/, so ${effect}.`);
    }
    return own.map(({ id, files }) => ({ id, present: files.size, listed: metadata.size + untimed }));
  });
  reportMissingFrames(context, streams);
}

/** The robot's path, from the sensor that has the most rows. */
function pathOf(metadata: Metadata): PoseEdge {
  const poses = new Map([...metadata.values()].map((record) => [record.poseTimeUs, record.worldFromRobot]));
  const samples = [...poses].flatMap(([timeUs, pose]) => (pose ? { timeUs, pose } : []));
  return samples.length > 0 ? dynamicEdge(ROBOT, "world", samples, REACH) : staticEdge(ROBOT, "world", identityPose());
}

/** `folders` are the sensors of one trajectory, in any subset. */
export async function openTrajectory(folders: Folder[], context: OpenContext): Promise<RecordingDraft> {
  const devices: Device[] = [];
  for (const folder of folders) devices.push(await readDevice(folder, context));
  const longest = devices.reduce((best, device) => (device.metadata.size > best.metadata.size ? device : best));
  const hasClock = longest.metadata.size > 0;
  reportGaps(devices, hasClock, context);
  const benches = devices.filter(({ views }) => views.length > 0);
  const { axes, version } = chooseStereo(benches, context);

  const sensors: Sensor[] = [];
  const poseEdges = [pathOf(longest.metadata)];
  for (const device of devices) {
    const { folder, clouds, views } = device;
    const metadata = hasClock ? device.metadata : undefined;
    const mount = mountOf(device);
    if (clouds.size > 0) {
      sensors.push({ kind: "lidar", id: folder.name, frames: framesOf(clouds, metadata) });
      poseEdges.push(
        metadata ? mountEdgeOf(folder.name, device, identityPose()) : staticEdge(folder.name, ROBOT, identityPose()),
      );
    }
    const bench = views.length > 0 ? await readBench(folder, context) : undefined;
    for (const view of views) {
      const model = bench && (await modelOf(view, bench, version, context));
      const sensorFromCamera = compose(CAMERA_AXES[axes], model?.leftFromCamera ?? identityPose());
      const frames = framesOf(view.files, metadata);
      sensors.push({ kind: "camera", id: view.id, lens: model?.lens, shutter: "global", masks: [], frames });
      if (mount && model) poseEdges.push(mountEdgeOf(view.id, device, sensorFromCamera));
    }
  }

  const originFile = await longest.folder.file("reference_frame.yaml");
  const origin = originFile && (await attempt(context, () => readText(originFile, parseSiteOrigin, context.signal)));
  return {
    format: "laas-erfoud",
    sensors,
    poseEdges,
    rigFrame: ROBOT,
    hasClock,
    signals: signalsOf(longest.metadata),
    facts: [
      ["World", `The site's east, north, up${origin ? `, from ${origin.join(", ")} in UTM 30R` : ""}.`],
      ["Poses", "From each frame's metadata. A cloud's VIEWPOINT repeats its pose, and is not applied."],
    ],
  };
}
