import { fileNamePart } from "../../analysis/export/names";
import type { CloudFormat, ExportRequest } from "../../analysis/export/request";
import type { Progress } from "../../engine/tasks";
import type { Camera, PointSensor } from "../../recording/model";
import type { Viewer } from "../../scene/viewer";
import { type Moment, TIME } from "../../state/moment";
import { CameraSurface } from "../cameras/CameraSurface";
import { pictureOf } from "../cameras/picturePlan";
import { fusedFrames } from "../points/plan";
import { sweepId } from "../points/settings";
import { captureViewer, pngOf, viewerCanvas } from "./capture";

export type ExportKind = "points" | "image" | "picture" | "cuboids" | "screenshot" | "video";

/** The export dialog's answers. Each kind uses some of them. */
export interface ExportForm {
  kind: ExportKind;
  sensor?: PointSensor<unknown>;
  camera?: Camera<unknown>;
  format: CloudFormat;
  space: "world" | "sensor";
  fused: boolean;
  cameraColours: boolean;
  /** Of the sensor for points, and of the reference sensor for video. */
  range: [number, number];
  step: number;
}

export interface ExportedFile {
  name: string;
  content: Blob;
}

/** The form for a sensor's points, starting from what the view fuses. */
export function pointsForm(
  moment: Moment,
  sensor: PointSensor<unknown> | undefined,
): Pick<ExportForm, "sensor" | "fused" | "range" | "step"> {
  const frames = sensor ? fusedFrames(moment, sensor).sort((a, b) => a - b) : [];
  if (frames.length < 2)
    return { sensor, fused: false, range: [0, Math.max(0, (sensor?.frames.length ?? 0) - 1)], step: 1 };
  return { sensor, fused: true, range: [frames[0], frames[frames.length - 1]], step: frames[1] - frames[0] };
}

function requestOf(
  moment: Moment,
  { kind, sensor, camera, format, space, fused, cameraColours, range, step }: ExportForm,
): ExportRequest {
  if (kind === "image" && camera) return { kind, cameraId: camera.id, frame: moment.frameOf(camera) };
  if (kind === "points" && sensor) {
    const { frame, ...placing } = sweepId(moment, sensor, moment.frameOf(sensor));
    return {
      kind,
      format,
      space,
      cameraColours,
      ...placing,
      frames: fused ? { first: range[0], last: range[1], step } : frame,
    };
  }
  const labelled = sensor ?? moment.reference;
  return { kind: "cuboids", sensorId: labelled?.id, frame: labelled ? moment.frameOf(labelled) : 0 };
}

/** A camera at its full size, drawn by the code that draws it on the page, so with the same settings. */
async function pictureWithOverlays(viewer: Viewer, moment: Moment, camera: Camera<unknown>): Promise<Blob> {
  const image = await viewer.engine.ask({ kind: "image", picture: pictureOf(moment, camera), minWidth: 1 });
  if (!image) throw new Error(`${camera.id} has no image to export at this frame.`);
  const canvas = document.createElement("canvas");
  let failure: string | undefined;
  const surface = new CameraSurface(viewer, canvas, camera, ({ error }) => {
    failure = error;
  });
  try {
    surface.resize({ width: image.width, height: image.height, pixelRatio: 1 });
    await viewer.director.settled();
    if (failure) throw new Error(failure);
    return await pngOf(canvas);
  } finally {
    surface.dispose();
  }
}

/** The whole file, or an error: nothing is handed over until it is complete. */
export async function runExport(
  viewer: Viewer,
  moment: Moment,
  form: ExportForm,
  progress: Progress,
  signal: AbortSignal,
): Promise<ExportedFile> {
  const named = (...parts: (string | number)[]): string =>
    [moment.recording.id, ...parts].map((part) => fileNamePart(String(part))).join("_");
  if (form.kind === "screenshot") {
    const canvas = viewerCanvas(viewer);
    await captureViewer(viewer, canvas);
    return { name: `${named(moment.frame)}.png`, content: await pngOf(canvas) };
  }
  if (form.kind === "picture" && form.camera) {
    return {
      name: `${named(form.camera.id, moment.frameOf(form.camera), "overlays")}.png`,
      content: await pictureWithOverlays(viewer, moment, form.camera),
    };
  }
  if (form.kind !== "video") return viewer.pool.runTask("export", requestOf(moment, form), progress, signal);
  const [first, last] = form.range;
  try {
    const { recordVideo } = await import("./video");
    const framesPerSecond = moment.get(TIME.framesPerSecond) ?? Number(moment.naturalFramesPerSecond.toPrecision(3));
    const { extension, content } = await recordVideo(viewer, { first, last, framesPerSecond }, progress, signal);
    return { name: `${named(`${first}-${last}`)}.${extension}`, content };
  } finally {
    viewer.transport.seek(moment.frame);
  }
}
