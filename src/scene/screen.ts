import {
  type Camera,
  DataTexture,
  DepthTexture,
  NearestFilter,
  type Object3D,
  OrthographicCamera,
  RGIntegerFormat,
  Scene,
  UnsignedIntType,
  WebGLRenderer,
  WebGLRenderTarget,
} from "three";
import { Copy } from "./copy";
import { type EyeDome, eyeDomeFor, shadeRaster } from "./eyeDome";
import { gpuFinished, Pace } from "./pace";
import { PointRaster, RasterPoints, WIDEST_POINT } from "./pointRaster";

/** The height of the picture and its pixels per CSS pixel, for shaders that size points. */
export const SCREEN = { halfHeight: { value: 1 }, pixelRatio: { value: 1 } };

/** Without a GPU, more triangles than this take long enough to hold up the page. */
const FEW_TRIANGLES = 20_000;

function isEmulated(gl: WebGL2RenderingContext): boolean {
  const plain = gl.getParameter(gl.RENDERER);
  const unmasked = plain === "WebKit WebGL" && gl.getExtension("WEBGL_debug_renderer_info")?.UNMASKED_RENDERER_WEBGL;
  return /swiftshader|llvmpipe|softpipe|software|basic render/i.test(unmasked ? gl.getParameter(unmasked) : plain);
}

/**
 * Draws off screen and copies the finished picture to the canvas. Without a GPU, a browser holds up the whole page
 * until a canvas that has been drawn on is finished, and there the points are drawn in script and join in the copy.
 */
export class Screen {
  readonly canvas = document.createElement("canvas");
  readonly pace = new Pace();
  readonly emulated: boolean;
  /** A picture is under way. Waiting for it keeps pictures from queueing up behind a slow one. */
  busy = false;
  /** Whether points are shaded by their depth. */
  shadesDepth = true;
  private readonly gl: WebGL2RenderingContext;
  private readonly renderer: WebGLRenderer;
  private readonly target = new WebGLRenderTarget(1, 1, { minFilter: NearestFilter, magFilter: NearestFilter });
  private readonly copy: Copy;
  private raster: { points: PointRaster; texture: DataTexture } | undefined;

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
    this.gl = context;
    this.emulated = isEmulated(context);
    this.renderer = new WebGLRenderer({ canvas, context });
    this.renderer.autoClear = false;
    // Asking whether a shader compiled waits for the GPU.
    this.renderer.debug.checkShaderErrors = import.meta.env.DEV;
    this.target.depthTexture = new DepthTexture(1, 1);
    this.copy = new Copy(this.target, this.emulated);
  }

  get lost(): boolean {
    return this.gl.isContextLost();
  }

  /** `onShown` is called when the picture goes on the canvas. Resolves when the GPU is free again. */
  async draw(
    scene: Scene,
    camera: Camera,
    size: { width: number; height: number },
    points: number,
    onShown: () => void,
  ): Promise<void> {
    const { renderer, canvas, pace } = this;
    const startMs = performance.now();
    const [width, height] = [size.width, size.height].map((cssPixels) => Math.round(cssPixels * devicePixelRatio));
    this.busy = true;
    try {
      this.target.setSize(width, height);
      const { clouds, leastSize } = this.render(scene, camera);
      const eyeDome = eyeDomeFor(camera, this.shadesDepth ? Math.max(leastSize, Math.round(devicePixelRatio)) : 0);
      const { uniforms } = this.copy.material;
      uniforms.reach.value = eyeDome.reach;
      uniforms.depthScale.value = [eyeDome.flat, eyeDome.perspective];
      // A quick picture is shown at once, since waiting for it would cost a frame of latency.
      const quick = this.emulated ? renderer.info.render.triangles < FEW_TRIANGLES : pace.isQuick(points);
      if (this.emulated) pace.learn(points, await this.rasterise(clouds, camera, eyeDome));
      if (!quick) await gpuFinished(this.gl);
      if (canvas.width !== width || canvas.height !== height) renderer.setSize(width, height, false);
      renderer.setRenderTarget(null);
      renderer.render(this.copy, camera);
      onShown();
      if (quick) await gpuFinished(this.gl);
      if (!this.emulated) pace.learn(points, performance.now() - startMs);
    } finally {
      this.busy = false;
    }
  }

  /** Draws an object unseen, so that its shaders are compiled before there is data to wait for them. */
  async warmUp(object: Object3D): Promise<void> {
    const camera = new OrthographicCamera(-2, 2, 2, -2, -2, 2);
    // Once the canvas is in use it is too late to gain anything.
    if (!this.canvas.isConnected)
      await this.draw(new Scene().add(object), camera, { width: 2, height: 2 }, 0, () => {});
  }

  /** A browser has few WebGL contexts, and does not take one back by itself. */
  dispose(): void {
    this.renderer.dispose();
    if (!this.lost) this.renderer.forceContextLoss();
  }

  /** Returns the points that it has left for the raster, and the size of the smallest. */
  private render(scene: Scene, camera: Camera): { clouds: RasterPoints[]; leastSize: number } {
    const clouds: RasterPoints[] = [];
    const cssPixels = (this.target.width * this.target.height) / devicePixelRatio ** 2;
    let leastSize = WIDEST_POINT;
    scene.traverseVisible((object) => {
      if (!(object instanceof RasterPoints)) return;
      const size = object.leastSize(cssPixels, devicePixelRatio);
      object.material.uniforms.leastPixels.value = size;
      leastSize = Math.min(leastSize, size);
      if (this.emulated) clouds.push(object);
    });
    SCREEN.halfHeight.value = this.target.height / 2;
    SCREEN.pixelRatio.value = devicePixelRatio;
    for (const cloud of clouds) cloud.visible = false;
    this.renderer.setRenderTarget(this.target);
    this.renderer.render(scene, camera);
    for (const cloud of clouds) cloud.visible = true;
    return { clouds, leastSize };
  }

  /** Returns the milliseconds that it took. */
  private async rasterise(clouds: RasterPoints[], camera: Camera, eyeDome: EyeDome): Promise<number> {
    const { width, height } = this.target;
    if (this.raster?.points.width !== width || this.raster.points.height !== height) {
      this.raster?.texture.dispose();
      const points = new PointRaster(width, height);
      this.raster = {
        points,
        texture: new DataTexture(points.pixels, width, height, RGIntegerFormat, UnsignedIntType),
      };
      this.copy.material.uniforms.points.value = this.raster.texture;
    }
    const { points, texture } = this.raster;
    const startMs = performance.now();
    await points.draw(clouds, camera, devicePixelRatio);
    if (eyeDome.reach > 0) shadeRaster(points.pixels, width, height, eyeDome);
    texture.needsUpdate = true;
    return performance.now() - startMs;
  }
}
