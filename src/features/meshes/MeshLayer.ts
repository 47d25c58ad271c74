import { BufferAttribute, BufferGeometry, GLSL3, Group, Mesh, RawShaderMaterial, Sphere } from "three";
import type { TriangleMesh } from "../../data/points";
import type { Job } from "../../engine/jobs";
import { disposeTree, type Layer, place } from "../../scene/layer";
import type { Viewer } from "../../scene/viewer";
import { flag } from "../../state/codecs";
import type { Moment } from "../../state/moment";
import { setting } from "../../state/settings";

export const SHOW_MESH = setting("mesh", flag, false, { perSensor: true });

const VERTEX = `
uniform mat4 projectionMatrix, modelViewMatrix;
uniform bool coloured;
in vec3 position, colour;
out vec3 shade, seenAt;
void main() {
  shade = coloured ? colour : vec3(0.7);
  seenAt = (modelViewMatrix * vec4(position, 1.0)).xyz;
  gl_Position = projectionMatrix * vec4(seenAt, 1.0);
}`;

const FRAGMENT = `
precision highp float;
in vec3 shade, seenAt;
out vec4 colour;
void main() { colour = vec4(shade * (0.55 + 0.45 * abs(normalize(cross(dFdx(seenAt), dFdy(seenAt))).z)), 1.0); }`;

function meshOf({ positions, indices, colours }: TriangleMesh): Mesh {
  const geometry = new BufferGeometry().setIndex(new BufferAttribute(indices, 1));
  geometry.setAttribute(
    "position",
    new BufferAttribute(positions instanceof Float32Array ? positions : new Float32Array(positions), 3),
  );
  if (colours) geometry.setAttribute("colour", new BufferAttribute(colours, 3, true));
  geometry.boundingSphere = new Sphere();
  const uniforms = { coloured: { value: colours !== undefined } };
  return new Mesh(
    geometry,
    new RawShaderMaterial({ glslVersion: GLSL3, vertexShader: VERTEX, fragmentShader: FRAGMENT, uniforms }),
  );
}

export class MeshLayer implements Layer {
  readonly object = new Group();
  private readonly built = new Map<string, Mesh>();

  constructor(private readonly viewer: Viewer) {}

  extras(moment: Moment): Job<"mesh">[] {
    return moment.recording.meshes
      .filter(({ id }) => moment.get(SHOW_MESH, id))
      .map(({ id }) => ({ kind: "mesh", meshId: id }));
  }

  update(moment: Moment): void {
    for (const { id, worldFromMesh } of moment.recording.meshes) {
      const loaded = moment.get(SHOW_MESH, id)
        ? this.viewer.engine.outcome({ kind: "mesh", meshId: id })?.value
        : undefined;
      const built = this.built.get(id);
      if (loaded && !built) {
        const mesh = place(meshOf(loaded), worldFromMesh);
        this.built.set(id, mesh);
        this.object.add(mesh);
      } else if (built && !loaded) {
        disposeTree(built.removeFromParent());
        this.built.delete(id);
      }
    }
  }

  dispose(): void {
    disposeTree(this.object);
  }
}
