import { compose, identityPose, invert, isFinitePose, type Pose } from "../../geometry/pose";
import { dynamicEdge, edgePose, mountEdge, type PoseEdge, staticEdge, type TimedPose } from "../../geometry/poseGraph";
import type { Calibrations } from "./calibration";
import { bySensor, type Datum } from "./scene";

export const VEHICLE = "vehicle";

export interface ScenePoses {
  /** Whether the scene stores poses at all. */
  posed: boolean;
  edges: PoseEdge[];
  /** Left out where the vehicle has no place in the world. */
  rigFrame?: string;
  /** The vehicle for a sensor with a mount, and else the sensor itself. */
  rigOf(sensorId: string): string;
  worldFromRig(datum: Datum): Pose | null;
  worldFromSensor(datum: Datum): Pose | null;
}

function mountEdges(data: Datum[], calibrations: Calibrations): Map<string, PoseEdge> {
  const edges = new Map<string, PoseEdge>();
  for (const [id, own] of bySensor(data)) {
    const frames = own.flatMap(({ timeUs, calibrationKey }) => {
      const pose = calibrations.get(calibrationKey)?.get(id)?.vehicleFromSensor;
      // A sample without a calibration takes its neighbour's mount, so that it keeps its own pose.
      return pose && isFinitePose(pose) ? { timeUs, pose } : [];
    });
    if (frames.length > 0) edges.set(id, mountEdge(id, VEHICLE, frames));
  }
  return edges;
}

export function posesOf(data: Datum[], calibrations: Calibrations): ScenePoses {
  const mounts = mountEdges(data, calibrations);
  const mountOf = ({ sensorId, timeUs }: Datum): Pose | undefined => {
    const edge = mounts.get(sensorId);
    return edge && edgePose(edge, timeUs);
  };
  const posed = data.some((datum) => datum.pose);
  // A datum's pose is its sensor's and not the vehicle's, whatever the schema's comment says.
  const worldFromSensor = (datum: Datum): Pose | null => {
    const pose = posed ? datum.pose : (mountOf(datum) ?? (datum.kind === "camera" ? null : identityPose()));
    return pose && isFinitePose(pose) ? pose : null;
  };
  const worldFromRig = (datum: Datum): Pose | null => {
    const [pose, mount] = [worldFromSensor(datum), mountOf(datum)];
    return pose && mount ? compose(pose, invert(mount)) : pose;
  };

  // The vehicle's path is taken from the first sensor of each sample.
  const path = new Map<number, TimedPose>();
  let holdUs = 0;
  for (const datum of posed ? data : []) {
    holdUs = Math.max(holdUs, 2 * Math.abs(datum.timeUs - datum.sampleUs));
    const pose = mounts.has(datum.sensorId) && !path.has(datum.sampleUs) && worldFromRig(datum);
    if (pose) path.set(datum.sampleUs, { timeUs: datum.timeUs, pose });
  }
  const vehicle: PoseEdge[] = [];
  if (path.size > 0) vehicle.push(dynamicEdge(VEHICLE, "world", [...path.values()], { holdUs }));
  else if (!posed && mounts.size > 0) vehicle.push(staticEdge(VEHICLE, "world", identityPose()));
  return {
    posed,
    edges: [...vehicle, ...mounts.values()],
    rigFrame: vehicle[0]?.source,
    rigOf: (id) => (mounts.has(id) ? VEHICLE : id),
    worldFromRig,
    worldFromSensor,
  };
}
