import { BufferAttribute, BufferGeometry, GLSL3, LineSegments, RawShaderMaterial } from "three";
import type { Rgb } from "../frames/colours";
import { type Pose, translationPose, type Vec3 } from "../geometry/pose";
import { place } from "./layer";

export interface Stroke {
  segments: [Vec3, Vec3][];
  colour: Rgb;
}

const VERTEX = `
uniform mat4 projectionMatrix, modelViewMatrix;
in vec3 position, otherEnd, colour;
flat out vec3 shade;
void main() {
  shade = colour;
  vec4 here = projectionMatrix * modelViewMatrix * vec4(position, 1.0);
  vec4 there = projectionMatrix * modelViewMatrix * vec4(otherEnd, 1.0);
  // Cut at the near plane by hand: some renderers drop a whole line when one end is behind the eye.
  float inside = here.z + here.w;
  float otherInside = there.z + there.w;
  gl_Position = inside < 0.0 && otherInside > 0.0 ? mix(here, there, inside / (inside - otherInside)) : here;
}`;

export const FLAT_FRAGMENT = `
precision mediump float;
flat in vec3 shade;
out vec4 colour;
void main() { colour = vec4(shade, 1.0); }`;

/** Coloured line segments that are replaced as a whole. */
export class Lines extends LineSegments<BufferGeometry, RawShaderMaterial> {
  constructor() {
    super(
      new BufferGeometry(),
      new RawShaderMaterial({ glslVersion: GLSL3, vertexShader: VERTEX, fragmentShader: FLAT_FRAGMENT }),
    );
    this.visible = false;
  }

  /** Strokes in the world. They are stored relative to their first point, which float32 holds well. */
  show(strokes: Stroke[]): void {
    const origin = strokes.find((stroke) => stroke.segments.length > 0)?.segments[0][0] ?? [0, 0, 0];
    this.showIn(translationPose(origin), strokes, origin);
  }

  /** Strokes in a frame of their own. */
  showIn(worldFromLines: Pose, strokes: Stroke[], origin: Vec3 = [0, 0, 0]): void {
    const length = 6 * strokes.reduce((sum, stroke) => sum + stroke.segments.length, 0);
    const positions = new Float32Array(length);
    const colours = new Uint8Array(length);
    let at = 0;
    for (const { segments, colour } of strokes) {
      for (const segment of segments) {
        for (let part = 0; part < 6; part++, at++) {
          positions[at] = segment[part < 3 ? 0 : 1][part % 3] - origin[part % 3];
          colours[at] = colour[part % 3];
        }
      }
    }
    this.geometry.dispose();
    this.geometry = new BufferGeometry()
      .setAttribute("position", new BufferAttribute(positions, 3))
      .setAttribute(
        "otherEnd",
        new BufferAttribute(
          positions.map((_, part) => positions[part % 6 < 3 ? part + 3 : part - 3]),
          3,
        ),
      )
      .setAttribute("colour", new BufferAttribute(colours, 3, true));
    this.visible = length > 0;
    place(this, worldFromLines);
  }
}

/** The segments of a path through some places. */
export function pathThrough(places: Vec3[]): [Vec3, Vec3][] {
  return places.slice(1).map((next, at) => [places[at], next]);
}
