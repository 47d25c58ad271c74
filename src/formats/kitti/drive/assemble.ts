import { identityPose, invert, type Pose } from "../../../geometry/pose";
import { dynamicEdge, type PoseEdge, PoseGraph, staticEdge, type TimedPose } from "../../../geometry/poseGraph";
import type { ImageBox, Sensor } from "../../../recording/model";
import type { Calibration } from "../../common/kitti/calibration";
import { boxOf } from "../../common/kitti/labels";
import { framesOf, mountCamera, PERIOD_US, REFERENCE_FROM_VEHICLE, type Stream } from "../../common/kitti/streams";
import type { OpenContext } from "../../format";
import type { ResultConventions } from "../../resultConventions";
import { type PointLabels, scanPayloads } from "../scans";

/** What the raw, odometry and tracking sets have in common: one calibration, and a vehicle that moves. */
export interface Drive {
  lidar: Stream;
  cameras: Stream[];
  calibration: Partial<Calibration>;
  timeOf(frame: number, streamId: string): number | undefined;
  /** World-from-rig. With none, the rig stands at the world's origin. */
  poses: TimedPose[];
  /** The rig is the GPS and IMU unit, and not the lidar. */
  onOxts: boolean;
  pointLabelsOf?(frame: number): PointLabels;
  /** Rectangles in the left colour camera. */
  imageBoxes?: Map<number, ImageBox[]>;
}

export interface Rig {
  parts: { sensors: Sensor[]; poseEdges: PoseEdge[]; rigFrame: string; results: ResultConventions };
  worldFromLidar(frame: number): Pose | undefined;
}

/** The lidar's mount. Without scans nothing can be misplaced, so a frame with its axes stands in for a missing one. */
export function referenceFromLidarOf({ calibration, lidar }: Pick<Drive, "calibration" | "lidar">): Pose | undefined {
  return calibration.referenceFromLidar ?? (lidar.files.size === 0 ? REFERENCE_FROM_VEHICLE : undefined);
}

export async function assembleDrive(drive: Drive, context: OpenContext): Promise<Rig> {
  const { lidar, calibration, poses, timeOf, pointLabelsOf } = drive;
  const rigFrame = drive.onOxts && poses.length > 0 ? "oxts" : lidar.id;
  const poseEdges: PoseEdge[] = [
    poses.length > 0
      ? dynamicEdge(rigFrame, "world", poses, { maxGapUs: 3.5 * PERIOD_US })
      : staticEdge(rigFrame, "world", identityPose()),
  ];
  if (rigFrame !== lidar.id) {
    poseEdges.push(staticEdge(lidar.id, rigFrame, invert(calibration.lidarFromImu ?? identityPose())));
    if (!calibration.lidarFromImu) {
      context.problem("Without the IMU-to-lidar calibration the lidar is drawn at the IMU, about 1 m from its place.");
    }
  }
  const sensors: Sensor[] = [];
  if (lidar.files.size > 0) {
    const payloadOf = await scanPayloads(lidar.files, context);
    const frames = framesOf(
      lidar.files,
      (frame) => timeOf(frame, lidar.id),
      (frame, file) => ({ stored: payloadOf(file, pointLabelsOf?.(frame)) }),
    );
    sensors.push({ kind: "lidar", id: lidar.id, frames });
  }
  const referenceFromLidar = referenceFromLidarOf(drive);
  for (const stream of drive.cameras) {
    const { id, files } = stream;
    const mounted = await mountCamera(
      stream,
      calibration.camera,
      referenceFromLidar && invert(referenceFromLidar),
      context,
    );
    if (mounted?.targetFromCamera) poseEdges.push(staticEdge(id, lidar.id, mounted.targetFromCamera));
    const boxes = id.endsWith("2") ? drive.imageBoxes : undefined;
    const frames = framesOf(
      files,
      (frame) => timeOf(frame, id),
      (frame) => ({ boxes: boxes?.get(frame) }),
    );
    sensors.push({ kind: "camera", id, lens: mounted?.lens, shutter: "global", masks: [], frames });
  }
  const graph = new PoseGraph(poseEdges);
  return {
    parts: {
      sensors,
      poseEdges,
      rigFrame,
      results: {
        kitti: { sensorId: lidar.id, boxOf: (solid) => referenceFromLidar && boxOf(solid, invert(referenceFromLidar)) },
      },
    },
    worldFromLidar(frame): Pose | undefined {
      const timeUs = timeOf(frame, lidar.id);
      return timeUs === undefined ? undefined : graph.pose("world", lidar.id, timeUs);
    },
  };
}
