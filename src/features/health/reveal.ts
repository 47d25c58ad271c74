import type { Finding } from "../../analysis/health/finding";
import type { Outline, Sensor } from "../../recording/model";
import { defaultReference } from "../../recording/sensors";
import { VIEW } from "../../scene/framing";
import { seekSensor, setPlaying } from "../../state/moment";
import { setSetting } from "../../state/settings";
import { CAMERA_OVERLAYS, CAMERAS, offeredOverlays, switchOverlay } from "../cameras/settings";
import { ENABLED, POINTS } from "../points/settings";

function show(sensor: Sensor<unknown>): void {
  if (sensor.kind === "camera") {
    setSetting(CAMERAS.enabled, true);
    setSetting(CAMERAS.show, true, sensor.id);
    return;
  }
  setSetting(ENABLED[sensor.kind], true);
  setSetting(POINTS.show, true, sensor.id);
  setSetting(CAMERA_OVERLAYS[sensor.kind], sensor.id);
}

/** Goes to a finding's frame, and shows its sensor with what makes the finding visible. */
export function reveal(recording: Outline, { sensor: id, frame, against, overlay }: Finding): void {
  const named = (name: string | undefined): Sensor<unknown> | undefined =>
    recording.sensors.find((sensor) => sensor.id === name);
  const sensor = named(id);
  const counted = sensor ?? defaultReference(recording);
  setPlaying(false);
  setSetting(VIEW.enlarged, sensor?.kind === "camera" ? id : undefined);
  if (counted && frame !== undefined) seekSensor(counted, frame);
  for (const shown of [named(against?.sensor), sensor]) if (shown) show(shown);
  if (overlay && offeredOverlays(recording).includes(overlay)) switchOverlay(overlay, true);
  if (against?.frame !== undefined && frame !== undefined) {
    // The two sweeps that were compared, and none between them.
    setSetting(POINTS.fuse, "range", against.sensor);
    setSetting(POINTS.fuseRange, [against.frame, frame], against.sensor);
    setSetting(POINTS.fuseStep, frame - against.frame, against.sensor);
  }
}
