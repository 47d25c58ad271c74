import type { Rgb } from "../../frames/colours";
import {
  compose,
  invert,
  positionOf,
  rotateVector,
  transformPoint,
  translationPose,
  type Vec3,
} from "../../geometry/pose";
import { baseHeight, followOf, VIEW, worldFromAnchor, worldFromSubject, worldFromUpright } from "../../scene/framing";
import { type Annotation, disposeTree, type Layer, place } from "../../scene/layer";
import { Lines, pathThrough, type Stroke } from "../../scene/lines";
import type { Moment } from "../../state/moment";
import { formatNumber } from "../../ui/format";
import { SEQUENCE } from "./settings";

const GRID_COLOUR: Rgb = [26, 30, 38];
const RING_COLOUR: Rgb = [66, 76, 94];
const HALF_CELLS = 10;

/** 1, 2 or 5 times a power of ten, near `length`. */
export function roundLength(length: number): number {
  const power = 10 ** Math.floor(Math.log10(length));
  return power * (length < 1.5 * power ? 1 : length < 3.5 * power ? 2 : length < 7.5 * power ? 5 : 10);
}

function squares(cell: number): Stroke {
  const half = HALF_CELLS * cell;
  const offsets = Array.from({ length: 2 * HALF_CELLS + 1 }, (_, line) => line * cell - half);
  // biome-ignore format: one line each way
  const segments = offsets.flatMap((at): [Vec3, Vec3][] => [[[at, -half, 0], [at, half, 0]], [[-half, at, 0], [half, at, 0]]]);
  return { segments, colour: GRID_COLOUR };
}

function rings(cell: number): Stroke {
  const ring = (radius: number): Vec3[] =>
    Array.from({ length: 97 }, (_, step) => [
      radius * Math.cos((step * Math.PI) / 48),
      radius * Math.sin((step * Math.PI) / 48),
      0,
    ]);
  return {
    segments: Array.from({ length: HALF_CELLS }, (_, at) => pathThrough(ring((at + 1) * cell))).flat(),
    colour: RING_COLOUR,
  };
}

/** A floor of squares that stays put in the world or, in the top view, rings of range around the rig. */
export class GridLayer implements Layer {
  readonly object = new Lines();
  private drawn = "";
  private labels: Annotation[] = [];

  constructor() {
    // It is a backdrop: it must never hide a point that lies below it.
    this.object.material.depthWrite = false;
    this.object.renderOrder = -2;
  }

  update(moment: Moment): void {
    const fit = moment.get(VIEW.fit);
    this.labels = [];
    if (!fit || !moment.get(SEQUENCE.grid)) {
      this.object.show([]);
      this.drawn = "";
      return;
    }
    const upright = worldFromUpright(moment.recording);
    const subject = worldFromSubject(moment);
    const top = moment.get(VIEW.top);
    const cell = roundLength(fit[3] / 4);
    const around = subject && (followOf(moment) !== "nothing" || (top && moment.recording.rigFrame !== undefined));
    const [x, y] = around ? transformPoint(invert(upright), positionOf(subject)) : fit;
    const snap = (value: number): number => (top ? value : Math.round(value / cell) * cell);
    const pose = compose(upright, translationPose([snap(x), snap(y), baseHeight(moment) + fit[4]]));
    if (this.drawn !== `${top} ${cell}`) this.object.showIn(pose, [top ? rings(cell) : squares(cell)]);
    this.drawn = `${top} ${cell}`;
    place(this.object, pose);
    const [sideX, sideY] = rotateVector(compose(invert(upright), worldFromAnchor(moment)), [0, -1, 0]);
    for (let ring = 1; top && ring <= HALF_CELLS; ring++) {
      const at = transformPoint(pose, [sideX * ring * cell, sideY * ring * cell, 0]);
      this.labels.push({ kind: "text", at, text: `${formatNumber(ring * cell)} m`, colour: "#aab4c4" });
    }
  }

  annotate(): Annotation[] {
    return this.labels;
  }

  dispose(): void {
    disposeTree(this.object);
  }
}
