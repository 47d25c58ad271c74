import { DataTexture, GLSL3, RawShaderMaterial, Vector4 } from "three";
import type { NumericArray } from "../../data/arrays";
import { COLOUR_MAPS, COLOUR_TABLE, type ColourMap, entryOf, packPixel, pixelsOf } from "../../frames/colours";
import { WIDEST_POINT } from "../../scene/pointRaster";
import { SCREEN } from "../../scene/screen";
import type { Style } from "./styles";

/** How a point's value and position give its colour. The shader and `shadePoints` follow it alike. */
export interface Shading {
  mapping: Style["mapping"];
  map: ColourMap;
  gamma: number;
  /** A point's share of the map is `fromValue` times its value, plus `fromPosition` times (x, y, z, 1). */
  fromValue: number;
  fromPosition: [number, number, number, number];
}

const MAPPINGS: Shading["mapping"][] = ["scale", "cycle", "category", "length", "rgb", "direction"];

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
  gl_PointSize = clamp(sizeM * projectionMatrix[1][1] * halfHeight / gl_Position.w, leastPixels, ${WIDEST_POINT}.0 * pixelRatio);
  float share = fromValue * (mapping == 3 ? length(value) : value.x) + dot(fromPosition, vec4(position, 1.0));
  float scaled = mapping == 1 ? fract(share) : clamp(share, 0.0, 1.0);
  scaled = gamma < 0.3 ? sqrt(sqrt(scaled)) : gamma < 0.6 ? sqrt(scaled) : scaled;
  float entry = mapping == 2 ? (value.x == 0.0 ? 0.0 : 1.5 + mod(value.x - 1.0, 255.0)) : min(scaled * 256.0, 255.0);
  vec3 mapped = texelFetch(colours, ivec2(int(entry), map), 0).rgb;
  // Black is lifted, or black points would vanish on the dark stage.
  shade = mapping == 4 ? 0.15 + value * (0.85 / 255.0) : mapping == 5 ? 0.5 + 0.5 * value / max(length(value), 1e-9) : mapped;
}`;

/** An alpha of zero marks a pixel as a point's, for the depth shading. */
const FRAGMENT = `
precision mediump float;
flat in vec3 shade;
out vec4 colour;
void main() { colour = vec4(shade, 0.0); }`;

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
  return new RawShaderMaterial({ glslVersion: GLSL3, vertexShader: VERTEX, fragmentShader: FRAGMENT, uniforms });
}

export function setShading({ uniforms }: RawShaderMaterial, shading: Shading): void {
  uniforms.mapping.value = MAPPINGS.indexOf(shading.mapping);
  uniforms.map.value = COLOUR_MAPS.indexOf(shading.map);
  uniforms.gamma.value = shading.gamma;
  uniforms.fromValue.value = shading.fromValue;
  uniforms.fromPosition.value.fromArray(shading.fromPosition);
}

/** The shader's colours as pixels, for the points from `from` to `to`. Each has `width` values. */
export function shadePoints(
  { mapping, map, gamma, fromValue, fromPosition }: Shading,
  positions: Float32Array,
  values: NumericArray,
  width: number,
  out: Uint32Array,
  from: number,
  to: number,
): void {
  const table = pixelsOf(map);
  const plane = Float64Array.from(fromPosition);
  const ofVector = mapping === "length" || mapping === "rgb" || mapping === "direction";
  const ofCategory = mapping === "category";
  const cycles = mapping === "cycle";
  for (let point = from; point < to; point++) {
    let value = values[point * width];
    if (ofCategory) {
      out[point] = table[value === 0 ? 0 : 1 + ((((value - 1) % 255) + 255) % 255)];
      continue;
    }
    if (ofVector) {
      const second = width > 1 ? values[point * width + 1] : 0;
      const third = width > 2 ? values[point * width + 2] : 0;
      const length = Math.sqrt(value * value + second * second + third * third);
      if (mapping !== "length") {
        const base = mapping === "rgb" ? 0.15 * 255 + 0.5 : 128;
        const scale = mapping === "rgb" ? 0.85 : 127.5 / Math.max(length, 1e-9);
        out[point] = packPixel(base + scale * value, base + scale * second, base + scale * third);
        continue;
      }
      value = length;
    }
    const at = point * 3;
    const share =
      fromValue * value +
      plane[0] * positions[at] +
      plane[1] * positions[at + 1] +
      plane[2] * positions[at + 2] +
      plane[3];
    const scaled = cycles ? share - Math.floor(share) : share;
    out[point] = table[entryOf(gamma < 0.3 ? Math.sqrt(Math.sqrt(scaled)) : gamma < 0.6 ? Math.sqrt(scaled) : scaled)];
  }
}
