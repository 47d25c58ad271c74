import { ALL_SETTINGS } from "../features";
import { CAMERA_OVERLAYS, maskNamesOf } from "../features/cameras/settings";
import { CUBOIDS } from "../features/cuboids/settings";
import { SHOW_MESH } from "../features/meshes/MeshLayer";
import { POINTS } from "../features/points/settings";
import type { Outline } from "../recording/model";
import { camerasOf } from "../recording/sensors";
import { VIEW } from "../scene/framing";
import { TIME } from "../state/moment";
import { type Setting, type SettingValues, splitKey } from "../state/settings";

const BY_SENSOR = new Set(
  ALL_SETTINGS.filter((one) => one.perSensor && one !== POINTS.span && one !== SHOW_MESH).map(({ key }) => key),
);

/**
 * Drops the settings that name a sensor, source, mask or layer that the recording lacks. Falling back in silence would
 * show something else than was asked for.
 */
export function withKnownNames(
  recording: Outline,
  values: SettingValues,
): { values: SettingValues; unknown: string[] } {
  const ids = (named: { id: string }[]): string[] => named.map(({ id }) => id);
  const sensors = ids(recording.sensors);
  const cameras = ids(camerasOf(recording).filter(({ frames }) => frames.length > 0));
  const namesBySetting: [Setting<unknown>[], string[]][] = [
    [[TIME.reference, CAMERA_OVERLAYS.lidar, CAMERA_OVERLAYS.radar, CAMERA_OVERLAYS.cloud], sensors],
    [[VIEW.enlarged, VIEW.through], cameras],
    [[CUBOIDS.source, CUBOIDS.compared, CAMERA_OVERLAYS.cuboidSource], recording.cuboids.sources],
    [[CAMERA_OVERLAYS.mask], maskNamesOf(recording)],
    [[CAMERA_OVERLAYS.labelLayer], ["", ...ids(recording.labels)]],
  ];
  const unknown = new Set<string>();
  const kept = [...values].filter(([full, value]) => {
    const { key, scope } = splitKey(full);
    const names = namesBySetting.find(([settings]) => settings.some((setting) => setting.key === key))?.[1];
    const scopedBySensor = scope !== undefined && BY_SENSOR.has(key);
    const lacking =
      scopedBySensor && !sensors.includes(scope)
        ? scope
        : names?.includes(String(value)) === false
          ? String(value)
          : undefined;
    if (lacking !== undefined) unknown.add(lacking);
    return lacking === undefined;
  });
  return { values: new Map(kept), unknown: [...unknown] };
}
