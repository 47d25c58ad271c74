import {
  BufferAttribute,
  BufferGeometry,
  DataTexture,
  GLSL3,
  Points,
  RawShaderMaterial,
  Sphere,
  Vector3,
  Vector4,
} from "three";
import type { Job, ShownSweep } from "../../engine/jobs";
import { evenSubset } from "../../engine/thinning";
import { COLOUR_MAPS, COLOUR_TABLE } from "../../frames/colours";
import { translationPose, type Vec3 } from "../../geometry/pose";
import { place } from "../../scene/layer";
import { FLAT_FRAGMENT } from "../../scene/lines";
import { SCREEN } from "../../scene/screen";
import { type Style, valuesOf } from "./styles";

const MAPPINGS = ["scale", "cycle", "category", "length", "rgb", "direction"];

/** One program serves every style, so that changing the style compiles nothing. */
const VERTEX = `
uniform mat4 projectionMatrix, modelViewMatrix;
uniform sampler2D colours;
uniform int mapping, map;
uniform vec4 fromPosition;
uniform float fromValue, gamma, sizeM, leastPixels, halfHeight, pixelRatio;
in vec3 position, value;
flat out vec3 shade;
void main() {
  gl_Position = projectionMatrix * modelViewMatrix * vec4(position, 1.0);
  gl_PointSize = clamp(sizeM * projectionMatrix[1][1] * halfHeight / gl_Position.w, leastPixels * pixelRatio, 24.0 * pixelRatio);
  float share = fromValue * (mapping == 3 ? length(value) : value.x) + dot(fromPosition, vec4(position, 1.0));
  float scaled = mapping == 1 ? fract(share) : clamp(share, 0.0, 1.0);
  scaled = gamma < 0.3 ? sqrt(sqrt(scaled)) : gamma < 0.6 ? sqrt(scaled) : scaled;
  float entry = mapping == 2 ? (value.x == 0.0 ? 0.0 : 1.5 + mod(value.x - 1.0, 255.0)) : min(scaled * 256.0, 255.0);
  vec3 mapped = texelFetch(colours, ivec2(int(entry), map), 0).rgb;
  // Black is lifted, or black points would vanish on the dark stage.
  shade = mapping == 4 ? 0.15 + value * (0.85 / 255.0) : mapping == 5 ? 0.5 + 0.5 * value / max(length(value), 1e-9) : mapped;
}`;

const colours = new DataTexture(COLOUR_TABLE, 256, COLOUR_MAPS.length);
colours.needsUpdate = true;

export function pointMaterial(): RawShaderMaterial {
  const plain = ["mapping", "map", "fromValue", "gamma", "sizeM", "leastPixels"].map((name) => [name, { value: 0 }]);
  const uniforms = {
    ...Object.fromEntries(plain),
    ...SCREEN,
    colours: { value: colours },
    fromPosition: { value: new Vector4() },
  };
  return new RawShaderMaterial({ glslVersion: GLSL3, vertexShader: VERTEX, fragmentShader: FLAT_FRAGMENT, uniforms });
}

export interface Look {
  style: Style;
  span: [number, number];
  up: Vec3;
  baseHeight: number;
  sizeM: number;
  leastPixels: number;
}

let subset: { step: number; indices: Uint32Array } = { step: 0, indices: new Uint32Array() };

/** The subset of a shorter cloud is the start of a longer one's, so one serves all. */
function sharedSubset(count: number, step: number): Uint32Array {
  const length = Math.floor(count / step);
  if (subset.step !== step || subset.indices.length < length) subset = { step, indices: evenSubset(count, step) };
  return subset.indices.subarray(0, length);
}

/** Clouds with fewer points than this cost next to nothing, and would vanish if they were thinned. */
const NEVER_THINNED = 3000;

/** One frame of points on the GPU. */
export class Cloud extends Points<BufferGeometry, RawShaderMaterial> {
  /** As drawn: the sweep's own, or a copy in which some points move with their cuboids. */
  readonly positions: Float32Array;
  private thinning = { step: 1, index: null as BufferAttribute | null };

  constructor(
    readonly job: Job<"sweep">,
    readonly sweep: ShownSweep,
  ) {
    super(new BufferGeometry(), pointMaterial());
    this.positions = sweep.passengers.length > 0 ? sweep.positions.slice() : sweep.positions;
    this.geometry.setAttribute("position", new BufferAttribute(this.positions, 3));
    // Given, so that three.js does not walk the points for it.
    this.geometry.boundingSphere = new Sphere(new Vector3(), 1);
    place(this, translationPose(sweep.origin));
  }

  setLook({ style, span: [low, high], up, baseHeight, sizeM, leastPixels }: Look): void {
    const { geometry, sweep } = this;
    const source = valuesOf(style, sweep);
    const { values, width } = source ?? { values: sweep.ranges, width: 1 };
    if (geometry.getAttribute("value")?.array !== values) {
      // Frees the buffer of the values that are replaced.
      geometry.dispose();
      geometry.setAttribute("value", new BufferAttribute(values, width));
    }
    const perUnit = 1 / (high - low);
    const { uniforms } = this.material;
    const originHeight = up.reduce((sum, part, axis) => sum + part * sweep.origin[axis], -baseHeight);
    if (style.quantity === "height") uniforms.fromPosition.value.set(...up, originHeight - low).multiplyScalar(perUnit);
    else
      uniforms.fromPosition.value.set(
        0,
        0,
        0,
        ((style.quantity === "frame" ? this.job.sweep.frame : 0) - low) * perUnit,
      );
    // A frame without the style's field is drawn in the palette's grey, and not in the colours of something else.
    const lacking = !source && style.quantity !== "height" && style.quantity !== "frame";
    if (lacking) uniforms.fromPosition.value.set(0, 0, 0, 0);
    uniforms.fromValue.value = source ? perUnit / (style.quantity === "time" ? 1000 : 1) : 0;
    uniforms.mapping.value = lacking ? 0 : MAPPINGS.indexOf(style.mapping);
    uniforms.map.value = COLOUR_MAPS.indexOf(lacking ? "palette" : style.map);
    uniforms.gamma.value = style.gamma ?? 1;
    uniforms.sizeM.value = sizeM;
    uniforms.leastPixels.value = leastPixels;
  }

  /** Returns how many points will be drawn. */
  thin(wanted: number): number {
    const { count, fullCount } = this.sweep;
    const step = fullCount < NEVER_THINNED ? 1 : wanted;
    if (step > 1 && step !== this.thinning.step) {
      if (this.thinning.index) this.releaseBuffers();
      this.thinning = { step, index: new BufferAttribute(sharedSubset(count, step), 1) };
    }
    this.geometry.setIndex(step > 1 ? this.thinning.index : null);
    return Math.floor(count / step);
  }

  /** The material stays: it holds nothing on the GPU but the program that all clouds share, which is costly to rebuild. */
  releaseBuffers(): void {
    this.geometry.setIndex(this.thinning.index).dispose();
  }
}
