import {
  BufferAttribute,
  BufferGeometry,
  type Camera,
  GLSL3,
  Mesh,
  NearestFilter,
  type Object3D,
  OrthographicCamera,
  RawShaderMaterial,
  Scene,
  Sphere,
  WebGLRenderer,
  WebGLRenderTarget,
} from "three";
import { Pace } from "./pace";

/** The height of the picture and its pixels per CSS pixel, for shaders that size points. */
export const SCREEN = { halfHeight: { value: 1 }, pixelRatio: { value: 1 } };

const COPY_VERTEX = `
in vec2 position;
void main() { gl_Position = vec4(position, 0.0, 1.0); }`;

const COPY_FRAGMENT = `
precision mediump float;
uniform sampler2D picture;
out vec4 colour;
void main() { colour = texelFetch(picture, ivec2(gl_FragCoord.xy), 0); }`;

/**
 * Draws off screen and copies the finished picture to the canvas. Without a GPU, a browser holds up the whole page
 * until a canvas that has been drawn on is finished, which for a large cloud takes seconds.
 */
export class Screen {
  readonly canvas = document.createElement("canvas");
  readonly pace: Pace;
  private readonly renderer: WebGLRenderer;
  private readonly target = new WebGLRenderTarget(1, 1, { minFilter: NearestFilter, magFilter: NearestFilter });
  private readonly copy = new Mesh(
    new BufferGeometry().setAttribute("position", new BufferAttribute(Float32Array.of(-1, -1, 3, -1, -1, 3), 2)),
    new RawShaderMaterial({
      glslVersion: GLSL3,
      vertexShader: COPY_VERTEX,
      fragmentShader: COPY_FRAGMENT,
      depthTest: false,
      uniforms: { picture: { value: this.target.texture } },
    }),
  );

  /** Throws where the browser has no WebGL2. */
  constructor() {
    const { canvas } = this;
    // Multisampling triples the cost of points. The buffer is preserved for screenshots.
    const context = canvas.getContext("webgl2", {
      antialias: false,
      alpha: false,
      depth: false,
      preserveDrawingBuffer: true,
      powerPreference: "high-performance",
    });
    if (!context) throw new Error("This browser has no WebGL2, which the 3D view needs. The cameras still work.");
    this.renderer = new WebGLRenderer({ canvas, context });
    this.renderer.autoClear = false;
    // Asking whether a shader compiled waits for the GPU.
    this.renderer.debug.checkShaderErrors = import.meta.env.DEV;
    this.copy.frustumCulled = false;
    this.copy.geometry.boundingSphere = new Sphere();
    this.pace = new Pace(context);
  }

  get lost(): boolean {
    return this.renderer.getContext().isContextLost();
  }

  /** `onShown` is called when the picture goes on the canvas, and `onFinished` when the GPU is free again. */
  draw(
    scene: Scene,
    camera: Camera,
    size: { width: number; height: number },
    points: number,
    onShown: () => void,
    onFinished: () => void,
  ): void {
    const { renderer, target, canvas } = this;
    const startMs = performance.now();
    const [width, height] = [size.width, size.height].map((cssPixels) => Math.round(cssPixels * devicePixelRatio));
    SCREEN.halfHeight.value = height / 2;
    SCREEN.pixelRatio.value = devicePixelRatio;
    target.setSize(width, height);
    renderer.setRenderTarget(target);
    renderer.render(scene, camera);
    const show = (): void => {
      if (canvas.width !== width || canvas.height !== height) renderer.setSize(width, height, false);
      renderer.setRenderTarget(null);
      renderer.render(this.copy, camera);
      onShown();
    };
    // A quick picture is shown at once, since waiting for it would cost a frame of latency.
    const quick = this.pace.isQuick(points);
    if (quick) show();
    this.pace.submitted(points, startMs, () => {
      if (!quick) show();
      onFinished();
    });
  }

  /** Draws some objects unseen, so that their shaders are compiled before there is data to wait for them. */
  rehearse(objects: Object3D[]): void {
    const { renderer } = this;
    const camera = new OrthographicCamera(-2, 2, 2, -2, -2, 2);
    renderer.setRenderTarget(this.target);
    renderer.render(new Scene().add(...objects), camera);
    renderer.setRenderTarget(null);
    renderer.render(this.copy, camera);
    renderer.getContext().flush();
  }
}

let shared: Screen | undefined;

/** The page's one WebGL context. Throws where the browser has no WebGL2. */
export function theScreen(): Screen {
  shared ??= new Screen();
  return shared;
}
