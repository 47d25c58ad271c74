import { Group } from "three";
import { cssColour, type Rgb } from "../../frames/colours";
import { distanceBetween, identityPose, type Pose, positionOf, transformPoint, type Vec3 } from "../../geometry/pose";
import { worldFromRig } from "../../recording/poses";
import { trajectoryOf } from "../../recording/trajectory";
import { sceneRadius, symbolSize } from "../../scene/framing";
import { type Annotation, disposeTree, type Layer } from "../../scene/layer";
import { Lines, pathThrough } from "../../scene/lines";
import type { Moment } from "../../state/moment";
import { SEQUENCE } from "./settings";

const PATH_COLOUR: Rgb = [255, 196, 84];
// biome-ignore format: a table
const AXES: [Vec3, Rgb][] = [[[1, 0, 0], [255, 80, 80]], [[0, 1, 0], [80, 230, 80]], [[0, 0, 1], [90, 150, 255]]];

/** Arrowheads that point along a path, one for each `spacing` of its length. */
function directionMarks(path: Vec3[], [ux, uy, uz]: Vec3, spacing: number, size: number): [Vec3, Vec3][] {
  const marks: [Vec3, Vec3][] = [];
  let last = path[0];
  path.forEach((tip, at) => {
    if (distanceBetween(tip, last) < spacing) return;
    last = tip;
    const [x, y, z] = tip.map(
      (part, axis) => ((part - path[at - 1][axis]) * size) / distanceBetween(tip, path[at - 1]),
    );
    for (const side of [0.5, -0.5]) {
      marks.push([
        tip,
        [
          tip[0] - x + side * (uy * z - uz * y),
          tip[1] - y + side * (uz * x - ux * z),
          tip[2] - z + side * (ux * y - uy * x),
        ],
      ]);
    }
  });
  return marks;
}

function tripod(pose: Pose, size: number): Annotation[] {
  return AXES.map(([axis, colour]) => {
    const tip = transformPoint(pose, axis.map((part) => part * size) as Vec3);
    return { kind: "lines", segments: [[positionOf(pose), tip]], colour: cssColour(colour) };
  });
}

/** The rig's path, and the axes of the rig and the world. */
export class RigLayer implements Layer {
  private readonly lines = new Lines();
  readonly object = new Group().add(this.lines);
  private paths: Vec3[][] | undefined;
  private drawnFor = "";

  update(moment: Moment): void {
    const { recording } = moment;
    this.paths ??= trajectoryOf(recording, 4000).map((run) => run.map(({ pose }) => positionOf(pose)));
    this.object.visible = moment.get(SEQUENCE.trajectory);
    const [spacing, size] = [sceneRadius(moment) / 9, symbolSize(moment) / 3];
    if (this.drawnFor === `${spacing} ${size}`) return;
    this.drawnFor = `${spacing} ${size}`;
    const segments = this.paths.flatMap((path) => [
      ...pathThrough(path),
      ...directionMarks(path, recording.worldUp, spacing, size),
    ]);
    this.lines.show([{ segments, colour: PATH_COLOUR }]);
  }

  annotate(moment: Moment): Annotation[] {
    const endUs = moment.reference?.frames[moment.frame].endUs ?? moment.timeUs;
    const rig = moment.get(SEQUENCE.rigTripod) ? worldFromRig(moment.recording, endUs) : undefined;
    const size = symbolSize(moment);
    const world: Annotation[] = [
      ...tripod(identityPose(), 2 * size),
      { kind: "text", at: [0, 0, 0], text: moment.recording.worldFrame, colour: "#fff" },
    ];
    return [...(rig ? tripod(rig, size) : []), ...(moment.get(SEQUENCE.worldTripod) ? world : [])];
  }

  sample(): Vec3[] {
    const places = this.paths?.flat() ?? [];
    return places.filter((_, at) => at % Math.ceil(places.length / 40) === 0);
  }

  dispose(): void {
    disposeTree(this.object);
  }
}
