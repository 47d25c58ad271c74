import { DEFAULT_POINT_SIZE } from "../../frames/picture/compositor";
import { OVERLAY_DEFAULTS, OVERLAYS, type Overlay, projectable } from "../../frames/picture/overlays";
import { PROJECTION_MODES } from "../../geometry/shutter";
import type { Camera, Outline } from "../../recording/model";
import { camerasOf } from "../../recording/sensors";
import { LAYOUT } from "../../scene/layout";
import { type Codec, flag, number, numbers, oneOf, text } from "../../state/codecs";
import type { Moment } from "../../state/moment";
import { perRecording } from "../../state/perRecording";
import { optional, setting } from "../../state/settings";
import { SwitchList } from "../../state/switchList";
import type { ViewerState } from "../../state/viewerState";
import { type Detail, MOST_ZOOM, WHOLE } from "./detail";

const perSensor = true;
const hexColour: Codec<string> = {
  parse: (written) => (/^[0-9a-f]{6}$/i.test(written) ? written : undefined),
  format: String,
};

export const CAMERAS = {
  enabled: setting("cameras", flag, true),
  names: setting("cameras.names", flag, false),
  show: setting("visible", flag, true, { perSensor }),
  rectified: setting("rectify", flag, false, { perSensor }),
  /** The height of the strip of tiles, as a share of the viewer's. */
  strip: optional("strip", number(0, 1)),
  layout: LAYOUT,
  /** Up to this share of its width, the enlarged camera shows its overlays without What If. */
  wipe: optional("wipe", number(0, 1), { ofSequence: true }),
  /** What a camera shows while it is enlarged. */
  detail: setting(
    "zoom",
    numbers<Detail>(
      3,
      ([zoom, ...place]) => zoom >= 1 && zoom <= MOST_ZOOM && place.every((share) => share >= 0 && share <= 1),
    ),
    WHOLE,
    { perSensor, ofSequence: true },
  ),
};

export const CAMERA_OVERLAYS = {
  on: new SwitchList<Overlay>("overlays", oneOf(...OVERLAYS), {
    offered: (recording) => offeredOverlays(recording),
    usual: firstOverlays,
    offInLinks: true,
    standIn: (recording, overlay) => (overlay === "lidar" && projectable(recording, overlay)[0]?.kind) || overlay,
  }),
  lidar: optional("overlay.lidar", text),
  radar: optional("overlay.radar", text),
  cloud: optional("overlay.cloud", text),
  lidarColour: setting("overlay.lidar.colour", oneOf("range", "intensity", "edges"), "range"),
  cloudColour: setting("overlay.cloud.colour", oneOf("rgb", "range", "height"), "rgb"),
  mode: setting("overlay.mode", oneOf(...PROJECTION_MODES), "rolling-shutter"),
  pointSize: setting("overlay.size", number(1, 20), DEFAULT_POINT_SIZE),
  rangeCycleM: setting("overlay.cycle", number(0.01, 1e6), OVERLAY_DEFAULTS.rangeCycleM),
  hideOccluded: setting("overlay.occlusion", flag, false),
  cuboidSource: optional("overlay.source", text),
  trackIds: setting("overlay.ids", flag, false),
  imageBoxes: setting("overlay.boxes", flag, false),
  rigAxes: setting("overlay.axes", flag, false),
  mask: optional("mask", text),
  maskOpacity: setting("mask.opacity", number(0, 1), OVERLAY_DEFAULTS.maskOpacity),
  maskTint: setting(
    "mask.tint",
    hexColour,
    OVERLAY_DEFAULTS.maskTint.map((part) => part.toString(16).padStart(2, "0")).join(""),
  ),
  labelMatching: setting("labels.match", oneOf("closest", "exact"), "closest"),
  labelOpacity: setting("labels.opacity", number(0, 1), OVERLAY_DEFAULTS.labelOpacity),
  /** Empty for no layer. */
  labelLayer: optional("layer", text, { perSensor }),
};

export function isOn(moment: Moment, overlay: Overlay): boolean {
  return CAMERA_OVERLAYS.on.isOn(moment.opened, moment.values, overlay);
}

export function switchOverlay({ settings, moment }: ViewerState, overlay: Overlay, on: boolean): void {
  if (moment) CAMERA_OVERLAYS.on.turn(settings, moment.opened, overlay, on);
}

export const maskNamesOf = perRecording((recording): string[] => {
  const masks = camerasOf(recording).flatMap((camera) => [
    ...camera.masks,
    ...camera.frames.flatMap((frame) => frame.masks ?? []),
  ]);
  return [...new Set(masks.map(({ name }) => name))];
});

/** The overlays that the recording has data for. */
export const offeredOverlays = perRecording((recording): Overlay[] => {
  const has = (kind: "lidar" | "radar" | "cloud"): boolean =>
    projectable(recording, kind).some((sensor) => sensor.kind === kind);
  const offered = {
    lidar: has("lidar"),
    radar: has("radar"),
    cloud: has("cloud"),
    cuboids: recording.cuboids.tracks.length > 0,
    mask: maskNamesOf(recording).length > 0,
    labels: recording.labels.length > 0,
  };
  return OVERLAYS.filter((overlay) => offered[overlay]);
});

/** What someone who drops a recording wants to see first. Depth is left off: it would cover the whole image. */
function firstOverlays(recording: Outline): Overlay[] {
  const [points] = projectable(recording, "lidar");
  return offeredOverlays(recording).filter(
    (overlay) => overlay === "cuboids" || (overlay === points?.kind && !points.depth),
  );
}

export function shownCameras(moment: Moment): Camera<unknown>[] {
  if (!moment.get(CAMERAS.enabled)) return [];
  return camerasOf(moment.recording).filter(
    (camera) => camera.frames.length > 0 && moment.get(CAMERAS.show, camera.id),
  );
}
