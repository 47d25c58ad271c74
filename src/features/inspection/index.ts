import { Group } from "three";
import { distanceBetween, type Vec3 } from "../../geometry/pose";
import type { Annotation, Layer } from "../../scene/layer";
import type { Viewer } from "../../scene/viewer";
import { WHAT_IF } from "../../state/adjustments";
import { INSPECTION, rulerEnds } from "../../state/inspection";
import type { Moment } from "../../state/moment";
import type { Feature } from "../feature";

const RULER_COLOUR = "#ffd75e";

/** Rings around the hovered and selected points, and the ruler. */
class InspectionLayer implements Layer {
  readonly object = new Group();

  constructor(private readonly viewer: Viewer) {}

  update(): void {}

  annotate(moment: Moment): Annotation[] {
    const { hoveredPoint, selectedPoint } = this.viewer.inspection.highlights.getState();
    const ends = rulerEnds(moment.get(INSPECTION.ruler));
    const rings = [hoveredPoint, selectedPoint].flatMap((point): Annotation[] =>
      point ? [{ kind: "ring", at: point.facts.position, colour: "#fff" }] : [],
    );
    const annotations = [...rings, ...ends.map((at): Annotation => ({ kind: "ring", at, colour: RULER_COLOUR }))];
    const [from, to = hoveredPoint?.facts.position] = ends;
    if (!from || !to) return annotations;
    const middle = from.map((part, axis) => (part + to[axis]) / 2) as Vec3;
    return [
      ...annotations,
      { kind: "lines", segments: [[from, to]], colour: RULER_COLOUR },
      {
        kind: "text",
        at: middle,
        text: `${distanceBetween(from, to).toFixed(3)} m`,
        colour: RULER_COLOUR,
        pinned: true,
      },
    ];
  }

  dispose(): void {}
}

export const inspection: Feature = { settings: { ...INSPECTION, WHAT_IF }, layers: [InspectionLayer] };
