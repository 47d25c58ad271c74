import { BufferAttribute, BufferGeometry, GLSL3, LineSegments, RawShaderMaterial, Sphere, Vector3 } from "three";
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

const FLAT_FRAGMENT = `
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
    const otherEnds = new Float32Array(length);
    const colours = new Uint8Array(length);
    let at = 0;
    const add = ([from, to]: [Vec3, Vec3], colour: Rgb): void => {
      for (let axis = 0; axis < 3; axis++) {
        positions[at + axis] = otherEnds[at + 3 + axis] = from[axis] - origin[axis];
        positions[at + 3 + axis] = otherEnds[at + axis] = to[axis] - origin[axis];
        colours[at + axis] = colours[at + 3 + axis] = colour[axis];
      }
      at += 6;
    };
    for (const { segments, colour } of strokes) for (const segment of segments) add(segment, colour);
    this.geometry.dispose();
    this.geometry = new BufferGeometry()
      .setAttribute("position", new BufferAttribute(positions, 3))
      .setAttribute("otherEnd", new BufferAttribute(otherEnds, 3))
      .setAttribute("colour", new BufferAttribute(colours, 3, true));
    // Given, so that three.js does not walk the lines for it.
    this.geometry.boundingSphere = new Sphere(new Vector3(), 1);
    this.visible = length > 0;
    place(this, worldFromLines);
  }
}

/** The segments of a path through some places. */
export function pathThrough(places: Vec3[]): [Vec3, Vec3][] {
  return places.slice(1).map((next, at) => [places[at], next]);
}
