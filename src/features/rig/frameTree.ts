import type { PoseEdge } from "../../geometry/poseGraph";
import type { Outline, Sensor } from "../../recording/model";
import { poseFrameOf, poseGraphOf } from "../../recording/poses";
import { rigSensors } from "./needs";

export interface FrameNode {
  frame: string;
  /** None for a root. */
  parent?: { frame: string; edge: PoseEdge };
  sensors: Sensor<unknown>[];
  children: FrameNode[];
}

/** The world's tree, and then one for each group of frames that no edge ties to it. */
export function frameTrees(recording: Outline): FrameNode[] {
  const { cycleEdges } = poseGraphOf(recording);
  const edges = recording.poseEdges.filter((edge) => !cycleEdges.includes(edge));
  const sensors = rigSensors(recording);
  const seen = new Set<string>();
  const grow = (frame: string, parent?: FrameNode["parent"]): FrameNode => {
    seen.add(frame);
    const children = edges.flatMap((edge) => {
      const other = edge.target === frame ? edge.source : edge.source === frame ? edge.target : undefined;
      return other === undefined || seen.has(other) ? [] : grow(other, { frame, edge });
    });
    return { frame, parent, sensors: sensors.filter((sensor) => poseFrameOf(sensor) === frame), children };
  };
  const roots = [
    recording.worldFrame,
    recording.rigFrame,
    ...edges.map(({ target }) => target),
    ...sensors.map(poseFrameOf),
  ];
  return roots.flatMap((frame) => (frame === undefined || seen.has(frame) ? [] : grow(frame)));
}
