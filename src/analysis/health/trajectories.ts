import { isFinitePose } from "../../geometry/pose";
import { isMotion, sampleOf, type TimedPose } from "../../geometry/poseGraph";
import type { Outline } from "../../recording/model";
import { poseFrameOf, rigFrameOf } from "../../recording/poses";

/** A series of stored poses: a moving edge of the pose graph, or the poses that a sensor's frames bring along. */
export interface Trajectory {
  /** For messages, such as "rig in world". */
  name: string;
  /** Set where it moves one sensor only. */
  sensor?: string;
  /** False for a calibration that is stated anew for each frame, and need not be smooth. */
  isMotion: boolean;
  /** Holes are left out. */
  samples: TimedPose[];
}

export function trajectoriesOf(recording: Outline): Trajectory[] {
  const edges = recording.poseEdges.flatMap((edge): Trajectory[] => {
    if (edge.kind === "static") return [];
    const ends = [edge.source, edge.target].filter((frame) => frame !== recording.rigFrame);
    const sensor = recording.sensors.find((candidate) => ends.includes(poseFrameOf(candidate)))?.id;
    const samples = Array.from(edge.timesUs, (timeUs, at) => ({ timeUs, pose: sampleOf(edge, at) }));
    return [{ name: `${edge.source} in ${edge.target}`, sensor, isMotion: isMotion(edge), samples }];
  });
  const own = recording.sensors.map((sensor): Trajectory => {
    const { id, frames } = sensor;
    const rig = rigFrameOf(recording, sensor);
    const name = rig === poseFrameOf(sensor) ? id : `${rig} at the frames of ${id}`;
    const samples = frames.flatMap((frame) => {
      const pose = frame.worldFromRig;
      return pose ? { timeUs: (frame.stated ?? frame).endUs, pose } : [];
    });
    return { name: `${name} in ${recording.worldFrame}`, sensor: id, isMotion: true, samples };
  });
  return [...edges, ...own]
    .map((trajectory) => ({ ...trajectory, samples: trajectory.samples.filter(({ pose }) => isFinitePose(pose)) }))
    .filter(({ samples }) => samples.length > 0);
}
