import {
  BufferAttribute,
  BufferGeometry,
  DoubleSide,
  GLSL3,
  Group,
  LinearFilter,
  Mesh,
  RawShaderMaterial,
  Texture,
} from "three";
import type { Rgb } from "../../frames/colours";
import { type LensSpec, lensOf } from "../../geometry/lenses";
import { fieldOfView, rayTowards } from "../../geometry/lenses/fieldOfView";
import { identityPose, type Vec3 } from "../../geometry/pose";
import { disposeTree } from "../../scene/layer";
import { Lines, pathThrough } from "../../scene/lines";

const COLUMNS = 16;
const ROWS = 10;

const VERTEX = `
uniform mat4 projectionMatrix, modelViewMatrix;
in vec3 position;
in vec2 uv;
out vec2 place;
void main() {
  place = uv;
  gl_Position = projectionMatrix * modelViewMatrix * vec4(position, 1.0);
}`;

const FRAGMENT = `
precision mediump float;
uniform sampler2D image;
in vec2 place;
out vec4 colour;
void main() { colour = vec4(texture(image, place).rgb, 1.0); }`;

/** The rays of a grid of pixels, about one unit long: ending on a plane for a pinhole and on a sphere for any other lens. */
function patchOf(spec: LensSpec): { corners: Vec3[]; places: number[] } {
  const lens = lensOf(spec);
  const { maxAngle } = fieldOfView(lens);
  const flat = spec.model === "pinhole" && maxAngle < 1.2;
  // Narrow views reach further, so that they stand clear of wide ones that look the same way.
  const reach = Math.min(1.7, Math.max(0.55, 0.85 / Math.sqrt(maxAngle))) * (flat ? Math.cos(maxAngle / 2) : 1);
  const ray = new Float64Array(3);
  const corners: Vec3[] = [];
  const places: number[] = [];
  for (let row = 0; row <= ROWS; row++) {
    for (let column = 0; column <= COLUMNS; column++) {
      const [u, v] = rayTowards(lens, (lens.width * column) / COLUMNS, (lens.height * row) / ROWS, ray);
      const scale = flat ? reach / ray[2] : reach;
      corners.push(
        lens.rayOrigin
          ? [u / lens.width - 0.5, (v - lens.height / 2) / lens.width, 0.5]
          : [ray[0] * scale, ray[1] * scale, ray[2] * scale],
      );
      places.push(u / lens.width, v / lens.height);
    }
  }
  return { corners, places };
}

const nodeAt = (column: number, row: number): number => row * (COLUMNS + 1) + column;

const TRIANGLES = Array.from({ length: COLUMNS * ROWS }, (_, cell) => {
  const first = nodeAt(cell % COLUMNS, Math.floor(cell / COLUMNS));
  return [0, 1, COLUMNS + 1, 1, COLUMNS + 2, COLUMNS + 1].map((offset) => first + offset);
}).flat();

/** A camera in the 3D view, in its own frame: the outline of what it sees, carrying its image. */
export class Frustum extends Group {
  readonly patch = new Mesh(
    new BufferGeometry(),
    new RawShaderMaterial({
      glslVersion: GLSL3,
      vertexShader: VERTEX,
      fragmentShader: FRAGMENT,
      side: DoubleSide,
      uniforms: { image: { value: null } },
    }),
  );
  readonly outline = new Lines();
  /** The middle of the patch's upper edge. */
  top: Vec3 = [0, 0, 0];
  private shape = "";
  private texture: { map: Texture; width: number; height: number } | undefined;

  constructor() {
    super();
    this.add(this.patch, this.outline);
  }

  setShape(spec: LensSpec, colour: Rgb): void {
    const shape = `${colour} ${spec.model} ${spec.width} ${spec.height} ${fieldOfView(lensOf(spec)).horizontal.toFixed(3)}`;
    if (shape === this.shape) return;
    this.shape = shape;
    const { corners, places } = patchOf(spec);
    this.patch.geometry.dispose();
    this.patch.geometry = new BufferGeometry()
      .setIndex(TRIANGLES)
      .setAttribute("position", new BufferAttribute(Float32Array.from(corners.flat()), 3))
      .setAttribute("uv", new BufferAttribute(Float32Array.from(places), 2));
    const along = (length: number, node: (step: number) => number): [Vec3, Vec3][] =>
      pathThrough(Array.from({ length: length + 1 }, (_, step) => corners[node(step)]));
    const rim = [0, 1].flatMap((side) => [
      ...along(COLUMNS, (step) => nodeAt(step, side * ROWS)),
      ...along(ROWS, (step) => nodeAt(side * COLUMNS, step)),
    ]);
    const spokes = [nodeAt(0, 0), nodeAt(COLUMNS, 0), nodeAt(0, ROWS), nodeAt(COLUMNS, ROWS)].map(
      (node): [Vec3, Vec3] => [[0, 0, 0], corners[node]],
    );
    this.outline.showIn(identityPose(), [{ segments: [...rim, ...spokes], colour }]);
    this.top = corners[nodeAt(COLUMNS / 2, 0)];
  }

  setImage(bitmap: ImageBitmap | undefined): void {
    this.patch.visible = bitmap !== undefined;
    if (!bitmap || this.texture?.map.image === bitmap) return;
    const { width, height } = bitmap;
    // A texture's storage has a fixed size.
    if (this.texture?.width !== width || this.texture.height !== height) {
      this.texture?.map.dispose();
      this.texture = {
        map: Object.assign(new Texture(), { generateMipmaps: false, minFilter: LinearFilter, flipY: false }),
        width,
        height,
      };
    }
    this.texture.map.image = bitmap;
    this.texture.map.needsUpdate = true;
    this.patch.material.uniforms.image.value = this.texture.map;
  }

  /** Seen from the camera's own viewpoint, the image goes behind everything. */
  setBackdrop(backdrop: boolean): void {
    this.patch.material.depthWrite = !backdrop;
    this.patch.renderOrder = backdrop ? -1 : 0;
    this.outline.visible = !backdrop;
  }

  release(): void {
    this.texture?.map.dispose();
    disposeTree(this);
  }
}
