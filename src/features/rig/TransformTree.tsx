import { type ReactElement, useMemo } from "react";
import { invert, positionOf } from "../../geometry/pose";
import { isMotion } from "../../geometry/poseGraph";
import type { Outline, Sensor } from "../../recording/model";
import { rigFrameOf } from "../../recording/poses";
import { formatCount, formatPosition } from "../../ui/format";
import { Note, Section } from "../../ui/layout";
import { type FrameNode, frameTrees } from "./frameTree";

function tieOf({ frame, parent, sensors }: FrameNode, recording: Outline): string {
  if (!parent) {
    if (frame === recording.worldFrame) return frame === "world" ? "" : "the world";
    const places = (sensor: Sensor<unknown>): boolean =>
      (sensors.includes(sensor) || rigFrameOf(recording, sensor) === frame) &&
      sensor.frames.some((one) => one.worldFromRig);
    return recording.sensors.some(places) ? "a pose in each frame" : "not tied to the world";
  }
  const { edge } = parent;
  if (edge.kind === "dynamic")
    return isMotion(edge) ? `moves, ${formatCount(edge.timesUs.length, "pose")}` : "a mount in each frame";
  if (edge.assumed) return "assumed at the origin";
  const parentFromFrame = edge.source === frame ? edge.targetFromSource : invert(edge.targetFromSource);
  return formatPosition(positionOf(parentFromFrame).map((metres) => Number(metres.toFixed(3)) + 0));
}

function Branches({ nodes, recording }: { nodes: FrameNode[]; recording: Outline }): ReactElement {
  return (
    <ul className="frame-tree">
      {nodes.map((node) => {
        const others = node.sensors.map(({ id }) => id).filter((id) => id !== node.frame);
        return (
          <li key={node.frame}>
            <div>
              <span className={node.sensors.length > 0 ? undefined : "note"}>
                {node.frame}
                {others.length > 0 && ` (${others.join(", ")})`}
              </span>
              <small>{tieOf(node, recording)}</small>
            </div>
            {node.children.length > 0 && <Branches nodes={node.children} recording={recording} />}
          </li>
        );
      })}
    </ul>
  );
}

export function TransformTree({ recording }: { recording: Outline }): ReactElement {
  const nodes = useMemo(() => frameTrees(recording), [recording]);
  return (
    <Section title="Transform tree">
      <Branches {...{ nodes, recording }} />
      <Note>Numbers are a frame's origin in its parent, in metres, without What If.</Note>
    </Section>
  );
}
