import { fileName } from "../../analysis/export/names";
import type {
  CalibrationFormat,
  CloudFormat,
  ExportedFile,
  ExportRequest,
  PosesRequest,
} from "../../analysis/export/request";
import type { Progress } from "../../engine/tasks";
import { cameraById } from "../../frames/picture/shot";
import type { Camera, PointSensor } from "../../recording/model";
import { defaultPointSensor } from "../../recording/sensors";
import type { Viewer } from "../../scene/viewer";
import { type Moment, TIME } from "../../state/moment";
import { CameraSurface } from "../cameras/CameraSurface";
import { pictureOf } from "../cameras/picturePlan";
import { CAMERA_OVERLAYS } from "../cameras/settings";
import { cuboidFilter } from "../cuboids/settings";
import { fusedFrames, shownSensors } from "../points/plan";
import { POINTS, sweepId } from "../points/settings";
import { CAMERAS, styleOf } from "../points/styles";
import { type Caption, captionHeight, paintCaption, paintMarks } from "./caption";
import { cameraCaption, marksOf, planOf } from "./captionOf";
import { contextOf, pngOf, ViewCapture } from "./capture";

export type ExportKind = "points" | "image" | "picture" | "cuboids" | "calibration" | "poses" | "screenshot" | "video";

/** The export dialog's answers. Each kind uses some of them. */
export interface ExportForm {
  kind: ExportKind;
  sensor?: PointSensor<unknown>;
  camera?: Camera<unknown>;
  format: CloudFormat;
  space: "world" | "sensor";
  fused: boolean;
  cameraColours: boolean;
  /** Fused points move along with their cuboids. */
  carry: boolean;
  /** Cuboids of the sources and classes that are hidden, too. */
  allCuboids: boolean;
  /** Cuboids of the range, and not of the current frame. */
  manyFrames: boolean;
  /** For fused points. Zero keeps all. */
  voxelM: number;
  maxRangeM: number;
  calibrationFormat: CalibrationFormat;
  /** The calibration of all, where the format holds more than one camera. */
  allSensors: boolean;
  poseFormat: PosesRequest["format"];
  /** A sensor's id. Empty for the rig. */
  posesOf: string;
  /** A picture has the sequence, the frame and the legend below it. */
  caption: boolean;
  /** Of the sensor for points, and of the reference sensor for video and cuboids. */
  range: [number, number];
  step: number;
}

export function holdsOneCamera(format: CalibrationFormat): boolean {
  return format === "ros" || format === "kitti";
}

/** The points that the 3D view shows: of several sensors the one that it fuses, else the first lidar. */
export function sensorOnShow(moment: Moment): PointSensor<unknown> | undefined {
  const shown = shownSensors(moment);
  const fused = shown.filter((sensor) => fusedFrames(moment, sensor).length > 1);
  const candidates = fused.length > 0 ? fused : shown;
  return candidates.find(({ kind }) => kind === "lidar") ?? candidates[0] ?? defaultPointSensor(moment.recording);
}

/** The form for a sensor's points, as the view shows them. */
export function pointsForm(
  moment: Moment,
  sensor: PointSensor<unknown> | undefined,
): Pick<ExportForm, "sensor" | "fused" | "range" | "step" | "carry" | "cameraColours"> {
  const frames = sensor ? fusedFrames(moment, sensor).sort((a, b) => a - b) : [];
  const fused = frames.length > 0;
  return {
    sensor,
    fused,
    range: fused ? [frames[0], frames[frames.length - 1]] : [0, Math.max(0, (sensor?.frames.length ?? 0) - 1)],
    step: frames.length > 1 ? frames[1] - frames[0] : 1,
    carry: moment.get(POINTS.carry, sensor?.id),
    cameraColours: sensor !== undefined && styleOf(moment, sensor) === CAMERAS,
  };
}

function requestOf(moment: Moment, form: ExportForm): ExportRequest {
  const { kind, sensor, camera, format, space, fused, cameraColours, range, step } = form;
  if (kind === "image" && camera) return { kind, cameraId: camera.id, frame: moment.frameOf(camera) };
  const { reference } = moment;
  const referenceFrame = reference ? moment.frameOf(reference) : 0;
  if (kind === "poses") return { kind, format: form.poseFormat, sensorId: form.posesOf || undefined };
  if (kind === "calibration") {
    const one = holdsOneCamera(form.calibrationFormat) || !form.allSensors ? camera : undefined;
    const frame = one ? Math.max(0, moment.frameOf(one)) : referenceFrame;
    return { kind, format: form.calibrationFormat, cameraId: one?.id, frame };
  }
  const filter = cuboidFilter(moment);
  if (kind === "points" && sensor) {
    const { frame, ...placing } = sweepId(moment, sensor, moment.frameOf(sensor));
    const [source] = fused && form.carry ? filter.sources : [];
    return {
      kind,
      format,
      space,
      cameraColours,
      mode: moment.get(CAMERA_OVERLAYS.mode),
      ...placing,
      frames: fused ? { first: range[0], last: range[1], step } : frame,
      voxelM: (fused && form.voxelM) || undefined,
      maxRangeM: (fused && form.maxRangeM) || undefined,
      carry:
        reference && source !== undefined ? { source, referenceId: reference.id, frame: referenceFrame } : undefined,
    };
  }
  const shown = form.allCuboids ? { sources: moment.recording.cuboids.sources, hiddenClasses: [] } : filter;
  const frames = form.manyFrames ? { first: range[0], last: range[1], step: 1 } : undefined;
  return { kind: "cuboids", sensorId: reference?.id, frame: referenceFrame, frames, shown };
}

/** The picture with its marks on it and any caption below it. Its pixels keep their places. */
function annotated(picture: HTMLCanvasElement, marks: string[], caption?: Caption): HTMLCanvasElement {
  const { width, height } = picture;
  const scale = Math.max(1, width / 1000);
  const canvas = Object.assign(document.createElement("canvas"), { width, height });
  const context = contextOf(canvas);
  if (caption) canvas.height += captionHeight(context, caption, scale);
  context.drawImage(picture, 0, 0);
  paintMarks(context, marks, scale);
  if (caption) paintCaption(context, caption, scale, height);
  return canvas;
}

/** A camera at its full size, drawn by the code that draws it on the page, so with the same settings. */
async function pictureWithOverlays(
  viewer: Viewer,
  moment: Moment,
  camera: Camera<unknown>,
  withCaption: boolean,
): Promise<Blob> {
  const image = await viewer.engine.ask({ kind: "image", picture: pictureOf(moment, camera), minWidth: 1 });
  if (!image) throw new Error(`${camera.id} has no image to export at this frame.`);
  const canvas = document.createElement("canvas");
  let failure: string | undefined;
  const surface = new CameraSurface(viewer, canvas, cameraById(moment.opened, camera.id), ({ error }) => {
    failure = error;
  });
  try {
    surface.resize({ width: image.width, height: image.height, pixelRatio: 1 });
    await viewer.director.settled();
    if (failure) throw new Error(failure);
    const caption = withCaption ? cameraCaption(viewer, moment, camera) : undefined;
    return await pngOf(annotated(canvas, marksOf(viewer, moment), caption));
  } finally {
    surface.dispose();
  }
}

/** What is wrong with the sweeps on a camera's picture. Hardly a point of them is fetched for this. */
async function overlayWarnings({ engine }: Viewer, moment: Moment, camera: Camera<unknown>): Promise<string[]> {
  const overlays = planOf(moment, camera)?.points?.overlays ?? [];
  const sweeps = await Promise.all(
    overlays.map(({ sweep }) => engine.ask({ kind: "sweep", sweep, fields: [], step: 1e6 })),
  );
  return sweeps.flatMap((sweep) => sweep?.warnings ?? []);
}

/** The whole file, or an error: nothing is handed over until it is complete. */
export async function runExport(
  viewer: Viewer,
  moment: Moment,
  form: ExportForm,
  progress: Progress,
  signal: AbortSignal,
): Promise<ExportedFile> {
  const { kind, camera, caption } = form;
  const file = (parts: (string | number)[], extension: string, content: Blob): ExportedFile => ({
    name: fileName(moment.recording, parts, extension),
    content,
    warnings: [],
  });
  if (kind === "screenshot") {
    await viewer.director.settled();
    const view = new ViewCapture(viewer, caption ? { spareRows: 0 } : undefined);
    await view.capture();
    return file([moment.frame], "png", await pngOf(view.canvas));
  }
  if (kind === "picture" && camera) {
    const content = await pictureWithOverlays(viewer, moment, camera, caption);
    const warnings = await overlayWarnings(viewer, moment, camera);
    return { ...file([camera.id, moment.frameOf(camera), "overlays"], "png", content), warnings };
  }
  if (kind !== "video") return viewer.pool.runTask("export", requestOf(moment, form), progress, signal, moment.patches);
  const [first, last] = form.range;
  try {
    const { recordVideo } = await import("./video");
    const framesPerSecond = moment.get(TIME.framesPerSecond) ?? Number(moment.naturalFramesPerSecond.toPrecision(3));
    const { extension, content } = await recordVideo(
      viewer,
      { first, last, framesPerSecond, caption },
      progress,
      signal,
    );
    return file([`${first}-${last}`], extension, content);
  } finally {
    viewer.transport.seek(moment.frame);
  }
}
