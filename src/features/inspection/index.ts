import { Group } from "three";
import type { Vec3 } from "../../geometry/pose";
import { VIEW } from "../../scene/framing";
import type { Annotation, Layer } from "../../scene/layer";
import type { Viewer } from "../../scene/viewer";
import { WHAT_IF } from "../../state/adjustments";
import { INSPECTION, rulerEnds, rulerLengths } from "../../state/inspection";
import type { Moment } from "../../state/moment";
import type { Feature } from "../feature";

const RULER_COLOUR = "#ffd75e";

/** Rings around the hovered and selected points, and the ruler. */
class InspectionLayer implements Layer {
  readonly object = new Group();

  constructor(private readonly viewer: Viewer) {}

  update(): void {}

  annotate(moment: Moment): Annotation[] {
    const { hoveredPoint, hoveredCorner, selectedPoint, picked } = this.viewer.inspection.highlights.getState();
    const ends = rulerEnds(moment.get(INSPECTION.ruler));
    const [hovered = hoveredCorner, selected] = [hoveredPoint, selectedPoint].map(
      (point) => point?.carriedTo ?? point?.facts.position,
    );
    const rings = [hovered, selected, picked].flatMap((at): Annotation[] =>
      at ? [{ kind: "ring", at, colour: "#fff" }] : [],
    );
    const annotations = [...rings, ...ends.map((at): Annotation => ({ kind: "ring", at, colour: RULER_COLOUR }))];
    const [from, to = hovered] = ends;
    if (!from || !to) return annotations;
    const middle = from.map((part, axis) => (part + to[axis]) / 2) as Vec3;
    const { straight, horizontal } = rulerLengths(from, to, moment.recording.worldUp);
    // Seen from above, the line is as long as its horizontal part.
    const fromAbove = moment.get(VIEW.top) && moment.get(VIEW.through) === undefined;
    return [
      ...annotations,
      { kind: "lines", segments: [[from, to]], colour: RULER_COLOUR },
      {
        kind: "text",
        at: middle,
        text: `${(fromAbove ? horizontal : straight).toFixed(3)} m`,
        colour: RULER_COLOUR,
        pinned: true,
      },
    ];
  }

  dispose(): void {}
}

export const inspection: Feature = { settings: { ...INSPECTION, WHAT_IF }, layers: [InspectionLayer] };
