import { BufferAttribute, BufferGeometry, GLSL3, Mesh, RawShaderMaterial, Sphere, type WebGLRenderTarget } from "three";
import { EYE_DOME_SHADER } from "./eyeDome";
import { FAR_DEPTH } from "./pointRaster";

const VERTEX = `
in vec2 position;
void main() { gl_Position = vec4(position, 0.0, 1.0); }`;

const FRAGMENT = `
precision highp float;
uniform highp sampler2D picture, depths;
uniform highp usampler2D points;
out vec4 colour;
#ifndef WITH_RASTER
${EYE_DOME_SHADER}
#endif
void main() {
  ivec2 pixel = ivec2(gl_FragCoord.xy);
  colour = texelFetch(picture, pixel, 0);
#ifdef WITH_RASTER
  highp uvec2 point = texelFetch(points, pixel, 0).xy;
  bool nearer = point.x < ${FAR_DEPTH}u && float(point.x) <= texelFetch(depths, pixel, 0).x * ${FAR_DEPTH}.0;
  colour = nearer ? vec4(uvec4(point.y, point.y >> 8, point.y >> 16, 255u) & 255u) / 255.0 : colour;
#else
  colour = vec4(colour.rgb * (reach > 0 && colour.a < 0.5 ? eyeDome(pixel) : 1.0), 1.0);
#endif
}`;

/** Covers the canvas with a finished picture. It merges a raster of points in, or else shades the points that the GPU drew. */
export class Copy extends Mesh<BufferGeometry, RawShaderMaterial> {
  constructor({ texture, depthTexture }: WebGLRenderTarget, withRaster: boolean) {
    super(
      new BufferGeometry().setAttribute("position", new BufferAttribute(Float32Array.of(-1, -1, 3, -1, -1, 3), 2)),
      new RawShaderMaterial({
        glslVersion: GLSL3,
        vertexShader: VERTEX,
        fragmentShader: FRAGMENT,
        depthTest: false,
        defines: withRaster ? { WITH_RASTER: 1 } : {},
        uniforms: {
          picture: { value: texture },
          depths: { value: depthTexture },
          points: { value: null },
          reach: { value: 0 },
          depthScale: { value: [0, 1] },
        },
      }),
    );
    this.frustumCulled = false;
    this.geometry.boundingSphere = new Sphere();
  }
}
