import type { Job, PointOverlay } from "../../engine/jobs";
import type { Rgb } from "../../frames/colours";
import type { CuboidFilter } from "../../frames/cuboids";
import { POINT_OVERLAYS, pointShape } from "../../frames/picture/compositor";
import { labelFor, labelLayersOf, masksOf, projectable, sweepFor } from "../../frames/picture/overlays";
import type { Region } from "../../frames/picture/points";
import { cameraById, type Picture, type Shot } from "../../frames/picture/shot";
import type { Camera, LabelLayer, PointSensor } from "../../recording/model";
import { worldFromSensor } from "../../recording/poses";
import { framePeriodUs, matchUs } from "../../recording/sensors";
import { baseHeight, sceneRadius, VIEW } from "../../scene/framing";
import { changesAnything, WHAT_IF } from "../../state/adjustments";
import { INSPECTION } from "../../state/inspection";
import { Moment } from "../../state/moment";
import { without } from "../../state/settings";
import { formatOffset } from "../../ui/format";
import { cuboidFilter } from "../cuboids/settings";
import { sweepId } from "../points/settings";
import { isDense } from "../points/traits";
import { CAMERA_OVERLAYS, CAMERAS, isOn, maskNamesOf } from "./settings";

/** The part of a picture that a canvas shows. */
export interface Window {
  region: Region;
  /** Of that part, in device pixels. */
  width: number;
  height: number;
  pixelRatio: number;
}

/** All that one camera shows at one moment. It goes on screen as a whole, or not at all. */
export interface PicturePlan {
  shot: Shot;
  /** The frame has a lens and a pose. */
  placed: boolean;
  image: Job<"image">;
  label?: Job<"label">;
  mask?: Job<"mask">;
  points?: Job<"points">;
  figures?: Job<"figures">;
  /** The boxes of each source that has a hovered or selected track and is not among `figures`. */
  marked: Job<"figures">[];
  /** What the viewer must know to judge the picture. */
  notes: string[];
}

/** Further apart in time than this, two frames are not of the same moment. */
const FAR_APART_US = 150_000;

/** Rounded up to a few sizes, so that a small resize decodes nothing again. */
export function decodeWidth(pixels: number): number {
  return 120 * 2 ** Math.max(0, Math.ceil(Math.log2(pixels / 130)));
}

export function jobsOf({ image, label, mask, points, figures, marked }: PicturePlan): Job[] {
  return [points, image, label, mask, figures, ...marked].filter((job) => job !== undefined);
}

export function projectedSensors(moment: Moment, kind: PointSensor["kind"]): PointSensor<unknown>[] {
  const candidates = projectable(moment.recording, kind);
  const chosen = candidates.filter(({ id }) => id === moment.get(CAMERA_OVERLAYS[kind]));
  return chosen.length > 0 ? chosen : kind === "radar" ? candidates : candidates.slice(0, 1);
}

export function labelLayerOf(moment: Moment, cameraId: string): LabelLayer<unknown> | undefined {
  const layers = labelLayersOf(moment.recording, cameraId);
  const chosen = moment.get(CAMERA_OVERLAYS.labelLayer, cameraId);
  return chosen === "" ? undefined : (layers.find(({ id }) => id === chosen) ?? layers[0]);
}

export function maskNameOf(moment: Moment): string | undefined {
  const names = maskNamesOf(moment.opened);
  return names.find((name) => name === moment.get(CAMERA_OVERLAYS.mask)) ?? names[0];
}

function pointOverlays(
  moment: Moment,
  camera: Camera<unknown>,
  frame: number,
  window: Window,
  notes: string[],
): PointOverlay[] {
  const { recording } = moment;
  const pictureWidth = window.width / window.region.width / window.pixelRatio;
  const kinds = POINT_OVERLAYS.filter((kind) => isOn(moment, kind));
  return [...new Set(kinds.flatMap((kind) => projectedSensors(moment, kind)))].flatMap((sensor): PointOverlay[] => {
    const sweepFrame = sweepFor(recording, camera, frame, sensor);
    if (sweepFrame < 0) return [];
    const offsetUs = matchUs(sensor.frames[sweepFrame]) - matchUs(camera.frames[frame]);
    const timed = sensor.frames.length > 1 || sensor.kind !== "cloud";
    if (timed && Math.abs(offsetUs) > Math.max(FAR_APART_US, 0.6 * Math.min(framePeriodUs(sensor), 1e6))) {
      notes.push(
        recording.hasClock ? `${sensor.id} is ${formatOffset(offsetUs)} away` : `${sensor.id} is of another frame`,
      );
    }
    const sweep = sweepId(moment, sensor, sweepFrame);
    if (changesAnything(moment.get(WHAT_IF, sensor.id))) notes.push(`what-if: ${sensor.id}`);
    if (sensor.needsCompensation && !sweep.motionCompensation) notes.push("not motion-compensated");
    const colour = sensor.kind === "radar" ? "range" : moment.get(CAMERA_OVERLAYS[`${sensor.kind}Colour`]);
    const floor = colour === "height" ? baseHeight(moment) + (moment.get(VIEW.fit)?.[4] ?? 0) : 0;
    const heightsM: [number, number] = [
      floor,
      floor + (colour === "height" ? Math.max(sceneRadius(moment) / 4, Math.min(sceneRadius(moment), 3)) : 1),
    ];
    const radar = sensor.kind === "radar";
    const style = {
      colour,
      heightsM,
      rangeCycleM: moment.get(CAMERA_OVERLAYS.rangeCycleM),
      ...pointShape(sensor.kind, moment.get(CAMERA_OVERLAYS.pointSize), pictureWidth, window.pixelRatio),
      ...(colour === "edges" && { outlined: true }),
    };
    return [
      {
        sweep,
        style,
        hideOccluded: !radar && moment.get(CAMERA_OVERLAYS.hideOccluded),
      },
    ];
  });
}

/** The job that paints a camera's label layer, and how far in time that label is from the frame. */
export function labelPlan(
  moment: Moment,
  camera: Camera<unknown>,
  picture: Picture,
): { job?: Job<"label">; note?: string } {
  const layer = isOn(moment, "labels") ? labelLayerOf(moment, camera.id) : undefined;
  if (!layer) return {};
  const { index, offsetUs } = labelFor(layer, cameraById(moment.opened, camera.id), picture.frame);
  const exactOnly = moment.get(CAMERA_OVERLAYS.labelMatching) === "exact" || moment.recording.independentFrames;
  if (offsetUs !== 0 && exactOnly) return { note: "no label for this frame" };
  return {
    job: { kind: "label", picture, layerId: layer.id, index },
    note:
      offsetUs === 0
        ? undefined
        : moment.recording.hasClock
          ? `label is ${formatOffset(offsetUs)} away`
          : "label is of another frame",
  };
}

export function pictureOf(moment: Moment, camera: Camera<unknown>): Picture {
  return { cameraId: camera.id, frame: moment.frameOf(camera), rectified: moment.get(CAMERAS.rectified, camera.id) };
}

function markedSources(moment: Moment, hoveredTrack: number | undefined): string[] {
  const { tracks, sources } = moment.recording.cuboids;
  const wanted = [tracks[hoveredTrack ?? -1]?.source, moment.get(INSPECTION.track)?.[0]];
  return sources.filter((source) => wanted.includes(source));
}

/** Undefined where the camera has no frame at this moment. */
export function planPicture(
  moment: Moment,
  { id }: Camera<unknown>,
  window: Window,
  hoveredTrack?: number,
): PicturePlan | undefined {
  const { recording } = moment;
  const camera = cameraById(recording, id);
  const picture = pictureOf(moment, camera);
  const frame = camera.frames[picture.frame];
  if (!frame) return undefined;
  const shot: Shot = {
    ...picture,
    mode: moment.get(CAMERA_OVERLAYS.mode),
  };
  const calibrated = (frame.lens ?? camera.lens) !== undefined;
  const placed =
    calibrated && [frame.startUs, frame.endUs].every((timeUs) => worldFromSensor(recording, camera, frame, timeUs));
  const label = labelPlan(moment, camera, picture);
  const notes = [label.note, placed ? undefined : calibrated ? "no pose" : "no calibration"].filter(
    (note) => note !== undefined,
  );
  const awayUs = matchUs(frame) - moment.timeUs;
  if (Math.abs(awayUs) > FAR_APART_US)
    notes.push(recording.hasClock ? `image is ${formatOffset(awayUs)} away` : "image is of another frame");
  const plan: PicturePlan = {
    shot,
    placed,
    notes,
    label: label.job,
    marked: [],
    image: { kind: "image", picture, minWidth: decodeWidth(window.width / window.region.width) },
  };

  const name = isOn(moment, "mask") ? maskNameOf(moment) : undefined;
  if (name !== undefined && masksOf(camera, picture.frame).some((mask) => mask.name === name)) {
    const hex = moment.get(CAMERA_OVERLAYS.maskTint);
    const tint = [0, 2, 4].map((at) => Number.parseInt(hex.slice(at, at + 2), 16)) as Rgb;
    // A static mask is the same job for every frame, unless the frame's own lens rectifies it.
    const shared = camera.masks.some((mask) => mask.name === name) && !frame.lens;
    plan.mask = { kind: "mask", picture: shared ? { ...picture, frame: 0 } : picture, name, tint };
  }
  if (!placed) return plan;

  const overlays = pointOverlays(moment, camera, picture.frame, window, notes);
  if (overlays.length > 0) {
    const dense = overlays.every(({ sweep }) =>
      recording.sensors.some((s) => s.id === sweep.sensorId && s.kind !== "camera" && isDense(moment, s)),
    );
    plan.points = {
      kind: "points",
      shot,
      overlays,
      region: window.region,
      width: window.width,
      height: window.height,
      step: dense ? moment.thinning.overlays : 1,
    };
  }
  const filter: CuboidFilter = isOn(moment, "cuboids")
    ? // The least score applies as the picture is painted, so that its slider starts no job.
      { ...cuboidFilter(moment, moment.get(CAMERA_OVERLAYS.cuboidSource)), least: undefined }
    : { sources: [], hiddenClasses: [] };
  const rigAxes = moment.get(CAMERA_OVERLAYS.rigAxes);
  if (filter.sources.length > 0 || rigAxes)
    plan.figures = { kind: "figures", shot, filter, rigAxes, shownWidth: plan.image.minWidth };
  plan.marked = markedSources(moment, hoveredTrack)
    .filter((source) => !filter.sources.includes(source))
    .map((source) => ({
      kind: "figures",
      shot,
      filter: { ...cuboidFilter(moment), sources: [source], least: undefined },
      rigAxes: false,
      shownWidth: plan.image.minWidth,
    }));
  return plan;
}

export function withoutWhatIf({ opened, values, thinning }: Moment): Moment {
  return new Moment(opened, without(values, [WHAT_IF]), thinning);
}

/** For the plan of a moment without What If, whose jobs would otherwise get the patches of the one on show. */
export function asOpened({ points, figures, ...plan }: PicturePlan): PicturePlan {
  return {
    ...plan,
    points: points && { ...points, asOpened: true },
    figures: figures && { ...figures, asOpened: true },
    marked: [],
  };
}
