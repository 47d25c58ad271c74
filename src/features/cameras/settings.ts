import { OVERLAY_DEFAULTS, OVERLAYS, type Overlay, projectable } from "../../frames/picture/overlays";
import { PROJECTION_MODES } from "../../geometry/shutter";
import type { Camera, Outline } from "../../recording/model";
import { camerasOf } from "../../recording/sensors";
import { type Codec, flag, listOf, number, oneOf, text } from "../../state/codecs";
import type { Moment } from "../../state/moment";
import { getSetting, optional, setSetting, setting } from "../../state/settings";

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
};

export const CAMERA_OVERLAYS = {
  on: optional("overlays", listOf(oneOf(...OVERLAYS))),
  lidar: optional("overlay.lidar", text),
  radar: optional("overlay.radar", text),
  cloud: optional("overlay.cloud", text),
  cloudColour: setting("overlay.cloud.colour", oneOf("rgb", "range", "height"), "rgb"),
  mode: setting("overlay.mode", oneOf(...PROJECTION_MODES), "rolling-shutter"),
  pointSize: setting("overlay.size", number(1, 20), 2),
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
  return moment.get(CAMERA_OVERLAYS.on)?.includes(overlay) ?? false;
}

export function switchOverlay(overlay: Overlay, on: boolean): void {
  const before = getSetting(CAMERA_OVERLAYS.on) ?? [];
  setSetting(
    CAMERA_OVERLAYS.on,
    OVERLAYS.filter((other) => (other === overlay ? on : before.includes(other))),
  );
}

const maskNames = new WeakMap<Outline, string[]>();

export function maskNamesOf(recording: Outline): string[] {
  const masks = (): { name: string }[] =>
    camerasOf(recording).flatMap((camera) => [...camera.masks, ...camera.frames.flatMap((frame) => frame.masks ?? [])]);
  const names = maskNames.get(recording) ?? [...new Set(masks().map(({ name }) => name))];
  maskNames.set(recording, names);
  return names;
}

/** The overlays that the recording has data for. */
export function offeredOverlays(recording: Outline): Overlay[] {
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
}

/** What someone who drops a recording wants to see first. Depth is left off: it would cover the whole image. */
export function firstOverlays(recording: Outline): Overlay[] {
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
