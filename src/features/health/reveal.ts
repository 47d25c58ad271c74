import type { Finding } from "../../analysis/health/finding";
import type { Outline, Sensor } from "../../recording/model";
import { defaultReference } from "../../recording/sensors";
import { VIEW } from "../../scene/framing";
import { LAYOUT } from "../../scene/layout";
import type { Viewer } from "../../scene/viewer";
import { selectedTrack } from "../../state/inspection";
import { CAMERA_OVERLAYS, CAMERAS, offeredOverlays, switchOverlay } from "../cameras/settings";
import { goTo } from "../cuboids/boxView";
import { ENABLED, POINTS } from "../points/settings";
import { SweepComparison } from "./comparison";

function show({ settings }: Viewer, sensor: Sensor<unknown>): void {
  if (sensor.kind === "camera") {
    settings.set(CAMERAS.enabled, true);
    settings.set(CAMERAS.show, true, sensor.id);
    return;
  }
  settings.set(ENABLED[sensor.kind], true);
  settings.set(POINTS.show, true, sensor.id);
  settings.set(CAMERA_OVERLAYS[sensor.kind], sensor.id);
}

/** Goes to a finding's frame, and shows its sensor with what makes the finding visible. */
export function reveal(viewer: Viewer, recording: Outline, finding: Partial<Finding>): void {
  const { sensor: id, frame, against, overlay, source, trackIds } = finding;
  const { settings, transport } = viewer;
  const named = (name: string | undefined): Sensor<unknown> | undefined =>
    recording.sensors.find((sensor) => sensor.id === name);
  const sensor = named(id);
  const counted = sensor ?? defaultReference(recording);
  const comparison = viewer.part(SweepComparison);
  comparison.end();
  transport.setPlaying(false);
  settings.set(VIEW.enlarged, sensor?.kind === "camera" ? id : undefined);
  // The grid has no 3D view to show points in.
  if (sensor?.kind !== "camera" && settings.get(LAYOUT) === "grid") settings.set(LAYOUT, "cover");
  if (counted && frame !== undefined) transport.seekSensor(counted, frame);
  for (const shown of [named(against?.sensor), sensor]) if (shown) show(viewer, shown);
  if (overlay && offeredOverlays(recording).includes(overlay)) switchOverlay(viewer, overlay, true);
  const track = source !== undefined && trackIds ? selectedTrack(recording, [source, trackIds[0]]) : undefined;
  if (track !== undefined && viewer.moment) goTo(viewer, { timeUs: viewer.moment.timeUs, track });
  if (against?.frame !== undefined && frame !== undefined) comparison.show(against.sensor, [against.frame, frame]);
}
