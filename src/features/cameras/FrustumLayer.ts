import { Group, Raycaster, Vector3 } from "three";
import type { Job } from "../../engine/jobs";
import type { Rgb } from "../../frames/colours";
import { compose, interpolator, poseFromRotation } from "../../geometry/pose";
import type { Camera } from "../../recording/model";
import { exposureOf } from "../../recording/poses";
import { symbolSize, VIEW } from "../../scene/framing";
import { type Annotation, type Hit, type Layer, type Pointer, place } from "../../scene/layer";
import type { Viewer } from "../../scene/viewer";
import { changesAnything, WHAT_IF } from "../../state/adjustments";
import type { Moment } from "../../state/moment";
import { Frustum } from "./Frustum";
import { CAMERAS, shownCameras } from "./settings";
import { TILE_IMAGE_WIDTH } from "./tileLayout";

const OUTLINE: Rgb = [170, 182, 200];
const ADJUSTED: Rgb = [255, 176, 32];
/** Uploading a large texture costs more than drawing the frame. */
const WIDEST_TEXTURE = 480;
const WIDEST_BACKDROP = 960;

function imageJob(moment: Moment, camera: Camera<unknown>): Job<"image">[] {
  const frame = moment.frameOf(camera);
  if (frame < 0 || !(camera.frames[frame].lens ?? camera.lens)) return [];
  const minWidth =
    moment.get(VIEW.through) === camera.id
      ? WIDEST_BACKDROP
      : Math.min(WIDEST_TEXTURE, moment.get(TILE_IMAGE_WIDTH, camera.id) ?? 240);
  return [{ kind: "image", picture: { cameraId: camera.id, frame, rectified: false }, minWidth }];
}

export class FrustumLayer implements Layer {
  readonly object = new Group();
  private readonly frustums = new Map<string, Frustum>();
  private through: string | undefined;

  constructor(private readonly viewer: Viewer) {}

  needs(moment: Moment): Job[] {
    return shownCameras(moment).flatMap((camera) => imageJob(moment, camera));
  }

  update(moment: Moment): void {
    for (const frustum of this.frustums.values()) frustum.visible = false;
    const size = symbolSize(moment);
    const cameras = shownCameras(moment);
    this.through = cameras.find(({ id }) => id === moment.get(VIEW.through))?.id;
    for (const camera of cameras) {
      const [job] = imageJob(moment, camera);
      const exposure = job && exposureOf(moment.recording, camera, job.picture.frame);
      const spec = job && (camera.frames[job.picture.frame].lens ?? camera.lens);
      if (!exposure || !spec || (this.through !== undefined && this.through !== camera.id)) continue;
      const frustum = this.frustums.get(camera.id) ?? new Frustum();
      if (!this.frustums.has(camera.id)) this.object.add(frustum);
      this.frustums.set(camera.id, frustum);
      frustum.visible = true;
      frustum.setShape(spec, changesAnything(moment.get(WHAT_IF, camera.id)) ? ADJUSTED : OUTLINE);
      frustum.setImage(this.viewer.engine.outcome(job)?.value?.bitmap);
      frustum.setBackdrop(this.through === camera.id);
      const middle = interpolator(exposure.worldFromCameraAtStart, exposure.worldFromCameraAtEnd)(0.5);
      place(frustum, compose(middle, poseFromRotation([size, 0, 0, 0, size, 0, 0, 0, size])));
    }
  }

  annotate(moment: Moment): Annotation[] {
    if (!moment.get(CAMERAS.names)) return [];
    return this.visible().map(([id, frustum]) => ({
      kind: "text",
      at: new Vector3(...frustum.top).applyMatrix4(frustum.matrix).toArray(),
      text: id,
      colour: "#dfe6f0",
    }));
  }

  pick({ origin, direction }: Pointer): Hit | undefined {
    const raycaster = new Raycaster(new Vector3(...origin), new Vector3(...direction));
    const hits = this.visible().flatMap(([id, frustum]) =>
      raycaster.intersectObject(frustum.patch).map((hit) => ({ id, hit })),
    );
    const [nearest] = hits.sort((a, b) => a.hit.distance - b.hit.distance);
    return (
      nearest && {
        rank: -10,
        position: nearest.hit.point.toArray(),
        activate: () => this.viewer.settings.set(VIEW.through, nearest.id),
      }
    );
  }

  dispose(): void {
    for (const frustum of this.frustums.values()) frustum.release();
  }

  private visible(): [string, Frustum][] {
    return [...this.frustums].filter(([id, frustum]) => frustum.visible && id !== this.through);
  }
}
