import type { PinholeSpec } from "../../geometry/lenses/pinhole";
import { compose, identityPose, invert, type Pose, poseFromRotation, type Vec3 } from "../../geometry/pose";
import {
  type DynamicEdge,
  dynamicEdge,
  edgePose,
  sampleOf,
  staticEdge,
  type TimedPose,
} from "../../geometry/poseGraph";
import { nearestIndex } from "../../geometry/search";
import { extensionOf, type FileRef, stemOf } from "../../io/file";
import type { Folder } from "../../io/folder";
import type { Frame, LabelLayer, Sensor } from "../../recording/model";
import type { OpenContext, RecordingDraft } from "../format";
import { type ImageSize, sharedImageSize } from "./imageSize";
import { IMAGE_EXTENSIONS } from "./numberedFiles";

export interface TimedFile {
  timeUs: number;
  file: FileRef;
}

export interface ImageStream {
  id: string;
  lens: PinholeSpec;
  /** In order of time. */
  images: TimedFile[];
}

/** A colour camera and a depth camera that share one pose. */
export interface RgbdCapture {
  colour: ImageStream;
  depth: ImageStream;
  metresPerUnit: number;
  /** World-from-camera, from `cameraPath` or `numberedPath`. */
  path?: DynamicEdge;
  worldUp: Vec3;
}

const CAMERA = "camera";
const RIG = "rig";
/** The limit that TUM's own pairing tool uses. */
const PAIRING_US = 20_000;
const FRAME_RATE_HZ = 30;

export const ASSUMED_RATE: [string, string] = [
  "Times",
  `The files hold none; ${FRAME_RATE_HZ} frames a second are assumed`,
];
export const VGA: ImageSize = { width: 640, height: 480 };

export function frameTimeUs(frameNumber: number): number {
  return Math.round((frameNumber * 1e6) / FRAME_RATE_HZ);
}

/** The files of a folder whose names are numbers, at the times that those numbers stand for. */
export async function timedFiles(
  folder: Folder | undefined,
  extensions = IMAGE_EXTENSIONS,
  timeOf = frameTimeUs,
): Promise<TimedFile[]> {
  return ((await folder?.list())?.files ?? [])
    .filter(({ path }) => extensions.includes(extensionOf(path)) && /^\d+(\.\d+)?$/.test(stemOf(path)))
    .map((file) => ({ timeUs: timeOf(Number(stemOf(file.path))), file }))
    .sort((a, b) => a.timeUs - b.timeUs);
}

export function imageSizeOf(images: TimedFile[], context: OpenContext): Promise<ImageSize | undefined> {
  return sharedImageSize(
    images.map(({ file }) => file),
    context,
  );
}

function usualStepUs(samples: { timeUs: number }[]): number {
  const times = Float64Array.from(samples, (sample) => sample.timeUs).sort();
  const steps = times.slice(1).map((timeUs, at) => timeUs - times[at]);
  return steps.sort()[steps.length >> 1] ?? 0;
}

/** Poses on a clock of their own. They are interpolated, except across a gap where tracking was lost. */
export function cameraPath(poses: TimedPose[]): DynamicEdge | undefined {
  const maxGapUs = Math.min(500_000, Math.max(100_000, 2.5 * usualStepUs(poses)));
  return poses.length > 0 ? dynamicEdge(CAMERA, "world", poses, { maxGapUs, holdUs: PAIRING_US }) : undefined;
}

/** One pose for each frame. A frame without its own gets none from its neighbours. */
export function numberedPath(poses: TimedPose[], frames: TimedFile[]): DynamicEdge | undefined {
  const posed = new Set(poses.map((sample) => sample.timeUs));
  const everyFrame = [...new Set([...posed, ...frames.map((frame) => frame.timeUs)])].map((timeUs) => ({ timeUs }));
  const maxGapUs = 1.5 * usualStepUs(everyFrame);
  const edge = poses.length > 0 ? dynamicEdge(CAMERA, "world", poses, { maxGapUs }) : undefined;
  const bridged = (timeUs: number): boolean => !posed.has(timeUs) && Boolean(edge && edgePose(edge, timeUs));
  // Where the steps are uneven, a missing pose can lie within a usual step.
  return edge && frames.some((frame) => bridged(frame.timeUs)) ? { ...edge, maxGapUs: frameTimeUs(1.5) } : edge;
}

function partnerOf(timeUs: number, others: TimedFile[]): TimedFile | undefined {
  const nearest = others[nearestIndex(others.length, (at) => others[at].timeUs, timeUs)];
  return nearest && Math.abs(nearest.timeUs - timeUs) <= PAIRING_US ? nearest : undefined;
}

/** Whether two lenses put every ray at the same share of their images, to half a pixel of the first. */
function coverSameView(a: PinholeSpec, b: PinholeSpec): boolean {
  const edges = ({ fx, fy, cx, cy, width, height }: PinholeSpec): number[] => [
    (-0.5 - cx) / fx,
    (width - 0.5 - cx) / fx,
    (-0.5 - cy) / fy,
    (height - 0.5 - cy) / fy,
  ];
  const terms = (lens: PinholeSpec): string => String([lens.radial, lens.tangential]);
  return terms(a) === terms(b) && edges(a).every((edge, at) => Math.abs(edge - edges(b)[at]) * a.fx < 0.5);
}

/** The view follows a frame with x forward and z up. A negative fy turns the camera's y upwards. */
function rigFromCamera({ fy }: PinholeSpec): Pose {
  const up = -Math.sign(fy);
  return poseFromRotation([0, 0, 1, up, 0, 0, 0, up, 0]);
}

function frameOf({ timeUs, file }: TimedFile): Frame {
  return { startUs: timeUs, endUs: timeUs, name: stemOf(file.path), stored: file };
}

function depthLayer({ colour, depth, metresPerUnit }: RgbdCapture): LabelLayer {
  const frames = depth.images.map((image) => {
    const partner = partnerOf(image.timeUs, colour.images);
    const mutual = partner && partnerOf(partner.timeUs, depth.images) === image;
    return { timeUs: mutual ? partner.timeUs : image.timeUs, stored: image.file };
  });
  const quantization = { scale: metresPerUnit, offset: 0 };
  return { id: depth.id, cameraId: colour.id, category: "depth", unit: "m", quantization, frames };
}

export function describeRgbd(capture: RgbdCapture): RecordingDraft & { labels: LabelLayer[] } {
  const { colour, depth, path } = capture;
  const registered = coverSameView(depth.lens, colour.lens);
  const sensors: Sensor[] = [
    {
      kind: "camera",
      id: colour.id,
      poseFrame: CAMERA,
      lens: colour.lens,
      shutter: "global",
      masks: [],
      frames: colour.images.map(frameOf),
    },
    {
      kind: "cloud",
      id: depth.id,
      poseFrame: CAMERA,
      depth: {
        lens: depth.lens,
        measure: "z",
        scale: capture.metresPerUnit,
        colourLens: registered ? undefined : colour.lens,
      },
      frames: depth.images.map((image) => ({
        ...frameOf(image),
        colour: partnerOf(image.timeUs, colour.images)?.file,
      })),
    },
  ];
  const present = sensors.filter((sensor) => sensor.frames.length > 0);
  return {
    sensors: present,
    labels: registered && present.length === 2 ? [depthLayer(capture)] : [],
    rigFrame: RIG,
    poseEdges: [
      staticEdge(CAMERA, RIG, rigFromCamera(depth.lens)),
      path
        ? { ...path, source: RIG, poses: rigPoses(path, invert(rigFromCamera(depth.lens))) }
        : staticEdge(CAMERA, "world", identityPose()),
    ],
    worldUp: path ? capture.worldUp : [0, -Math.sign(depth.lens.fy), 0],
    // Without poses, fusing would pile unrelated views on one another.
    independentFrames: !path,
  };
}

function rigPoses(path: DynamicEdge, cameraFromRig: Pose): Float64Array {
  const poses = new Float64Array(path.poses.length);
  for (let at = 0; at < path.timesUs.length; at++) poses.set(compose(sampleOf(path, at), cameraFromRig), at * 12);
  return poses;
}
