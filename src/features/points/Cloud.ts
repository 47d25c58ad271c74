import { BufferAttribute, BufferGeometry, Sphere, Vector3 } from "three";
import type { NumericArray } from "../../data/arrays";
import type { Job, ShownSweep } from "../../engine/jobs";
import { evenSubset } from "../../engine/thinning";
import { type Pose, translationPose, type Vec3 } from "../../geometry/pose";
import { Spares } from "../../io/spares";
import { place } from "../../scene/layer";
import { RasterPoints } from "../../scene/pointRaster";
import { groundEntries } from "./ground";
import { pointMaterial, type Shading, setShading, shadePoints } from "./shading";
import { type Style, valuesOf } from "./styles";

export interface Look {
  style: Style;
  span: [number, number];
  uprightFromWorld: Pose;
  baseHeight: number;
  sizeM: number;
  leastPixels: number;
  /** How many points share the view, where they grow to suit their density. */
  crowd?: number;
}

/** Clouds with fewer points than this cost next to nothing, and would vanish if they were thinned. */
const NEVER_THINNED = 3000;

/** A frame without the style's field is drawn in the palette's grey, and not in the colours of something else. */
const GREY: Shading = { mapping: "scale", map: "palette", gamma: 1, fromValue: 0, fromPosition: [0, 0, 0, 0] };

/** One frame of points in the 3D view. */
export class Cloud extends RasterPoints {
  /** As drawn: the sweep's own, or a copy in which some points move with their cuboids. */
  readonly positions: Float32Array;
  private thinning = { step: 1, index: null as BufferAttribute | null };
  private shading = GREY;
  private ground: { span: string; entries: Uint8Array } | undefined;
  private shaded = { pixels: new Uint32Array(0), count: 0 };

  constructor(
    readonly job: Job<"sweep">,
    readonly sweep: ShownSweep,
    private readonly spares = new Spares(),
  ) {
    super(new BufferGeometry(), pointMaterial());
    this.positions = sweep.carried.length > 0 ? sweep.positions.slice() : sweep.positions;
    this.geometry.setAttribute("position", new BufferAttribute(this.positions, 3));
    // Given, so that three.js does not walk the points for it.
    this.geometry.boundingSphere = new Sphere(new Vector3(), 1);
    place(this, translationPose(sweep.origin));
  }

  setLook({ style, span, uprightFromWorld, baseHeight, sizeM, leastPixels, crowd }: Look): void {
    const { geometry, sweep } = this;
    const up = [...uprightFromWorld.subarray(8, 11)];
    const byGround = style.map === "ground";
    const source = byGround
      ? { values: this.groundEntries(style, uprightFromWorld, span), width: 1 }
      : valuesOf(style, sweep);
    const [low, high] = byGround ? [-0.5, 255.5] : span;
    const { values, width } = source ?? { values: sweep.ranges, width: 1 };
    if (geometry.getAttribute("value")?.array !== values) {
      // Frees the buffer of the values that are replaced.
      geometry.dispose();
      geometry.setAttribute("value", new BufferAttribute(values, width));
      this.shaded.count = 0;
    }
    const { quantity, mapping, map, gamma = 1 } = style;
    const perUnit = 1 / (high - low);
    const originHeight = up.reduce((sum, part, axis) => sum + part * sweep.origin[axis], -baseHeight);
    const plane =
      quantity === "height"
        ? [...up, originHeight - low]
        : [0, 0, 0, (quantity === "frame" ? this.job.sweep.frame : 0) - low];
    const fromPosition = plane.map((part) => part * perUnit) as Shading["fromPosition"];
    const fromValue = source ? perUnit / (quantity === "time" ? 1000 : 1) : 0;
    const lacking = !source && quantity !== "height" && quantity !== "frame";
    const shading = lacking ? GREY : { mapping, map, gamma, fromValue, fromPosition };
    if (JSON.stringify(shading) !== JSON.stringify(this.shading)) this.shaded.count = 0;
    Object.assign(this, { shading, sizeM, leastPixels, crowd });
    setShading(this.material, shading);
    this.material.uniforms.sizeM.value = sizeM;
  }

  colours(count: number): Uint32Array {
    const { shaded, shading, positions } = this;
    const { array, itemSize } = this.geometry.getAttribute("value");
    if (shaded.pixels.length === 0) shaded.pixels = this.spares.array(Uint32Array<ArrayBuffer>, this.sweep.count);
    if (shaded.count < count)
      shadePoints(shading, positions, array as NumericArray, itemSize, shaded.pixels, shaded.count, count);
    shaded.count = Math.max(shaded.count, count);
    return shaded.pixels;
  }

  /** Where a point is drawn, in the world. */
  placeOf(point: number): Vec3 {
    return this.sweep.origin.map((origin, axis) => origin + this.positions[point * 3 + axis]) as Vec3;
  }

  /** Call after changing `positions`. */
  moved(): void {
    this.geometry.getAttribute("position").needsUpdate = true;
    this.shaded.count = 0;
  }

  /** Returns how many points will be drawn. */
  thin(wanted: number): number {
    const { count, fullCount } = this.sweep;
    const step = fullCount < NEVER_THINNED ? 1 : wanted;
    if (step > 1 && step !== this.thinning.step) {
      if (this.thinning.index) this.releaseBuffers();
      this.thinning = { step, index: new BufferAttribute(evenSubset(count, step), 1) };
    }
    this.geometry.setIndex(step > 1 ? this.thinning.index : null);
    return Math.floor(count / step);
  }

  override dispose(): void {
    super.dispose();
    this.removeFromParent().releaseBuffers();
    this.spares.recycle(this.shaded.pixels);
    this.shaded.count = 0;
  }

  private groundEntries(style: Style, uprightFromWorld: Pose, span: [number, number]): Uint8Array {
    const { sweep } = this;
    if (this.ground?.span !== `${span}`) {
      const entries = groundEntries(sweep.positions, uprightFromWorld, valuesOf(style, sweep)?.values, span);
      this.ground = { span: `${span}`, entries };
    }
    return this.ground.entries;
  }

  /** The material stays: it holds nothing on the GPU but the program that all clouds share, which is costly to rebuild. */
  private releaseBuffers(): void {
    this.geometry.setIndex(this.thinning.index).dispose();
  }
}
