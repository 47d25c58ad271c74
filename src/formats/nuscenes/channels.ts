import { baseName } from "../../io/file";
import { SENSOR_FILE } from "./layout";
import type { SceneRecords } from "./scene";
import type { Row } from "./tables";

export interface Channel {
  id: string;
  kind: "camera" | "lidar" | "radar";
  /** In order of time, whether or not their files exist. */
  rows: Row<"sample_data">[];
}

/** For records whose sensor is unknown. Lyft's files are `<host>_<sensor>_<time>`, in one folder per modality. */
function channelOfFile(filename: string): string {
  const name = baseName(filename);
  return SENSOR_FILE.exec(name)?.[2] ?? /_((?:cam|lidar)\d)_/.exec(name)?.[1] ?? filename.split("/").at(-2) ?? "sensor";
}

function kindOf(modality: string, id: string, filename: string): Channel["kind"] {
  if (modality === "camera" || modality === "lidar" || modality === "radar") return modality;
  return /\.(jpe?g|png)$/i.test(filename) ? "camera" : /radar/i.test(id) ? "radar" : "lidar";
}

/** The main lidar comes first, because the timeline counts its frames. */
function rank({ id }: Channel): number {
  return id === "LIDAR_CONCAT" ? 0 : id === "LIDAR_TOP" ? 1 : 2;
}

export function channelsOf({ data, calibrations, sensors }: SceneRecords): Channel[] {
  const channels = new Map<string, Channel>();
  for (const row of data.filter(({ is_valid }) => is_valid)) {
    const sensor = sensors.get(calibrations.get(row.calibrated_sensor_token)?.sensor_token ?? "");
    const id = sensor?.channel ?? channelOfFile(row.filename);
    const channel = channels.get(id) ?? {
      id,
      kind: kindOf(sensor?.modality.toLowerCase() ?? "", id, row.filename),
      rows: [],
    };
    channel.rows.push(row);
    channels.set(id, channel);
  }
  return [...channels.values()].sort((a, b) => rank(a) - rank(b) || a.id.localeCompare(b.id, "en"));
}
