import type { FileRef } from "../../io/file";
import type { Signal } from "../../recording/model";
import { attempt, type OpenContext } from "../format";
import { type Columns, readColumns } from "./columns";

type Plot = [name: string, unit: string, columns: string[]];

const axes = (prefix: string): string[] => ["x", "y", "z"].map((axis) => `${prefix}_${axis}`);

const IMU: Plot[] = [
  ["acceleration", "m/s²", axes("a")],
  ["angular rate", "rad/s", axes("w")],
];
const MAGNETOMETER: Plot[] = [["field", "T", axes("cart")]];
const VELOCITY: Plot = ["velocity", "m/s", axes("v")];
const GPS: Plot[] = [
  ["position", "°", ["lat", "long"]],
  ["altitude", "m", ["alt"]],
  ["local position", "m", axes("p")],
];
const RTK: Plot[] = [...GPS, VELOCITY, ["status", "", ["gps_fix_type", "rtk_status"]]];

/** By the file's name. */
const PLOTS: Record<string, Plot[]> = {
  px4_imu: IMU,
  px4_baro: [["", "Pa", ["p"]]],
  lrf_range: [["", "m", ["range"]]],
  uwb_range: [["", "m", ["dist_m1", "dist_m2", "dist_m3"]]],
  px4_gps: GPS,
  px4_gps_vel_data: [["", "m/s", axes("v")]],
  rtk_gps1: RTK,
  rtk_gps2: RTK,
  px4_mag: MAGNETOMETER,
  px4_rpm: [["", "", ["motor1", "motor2", "motor3", "motor4"]]],
  lsm_imu: IMU,
  lsm_mag: MAGNETOMETER,
  rs_imu: IMU,
};

/** A UWB range has a flag beside it, and is written as 0 m when that is not set. */
const flagOf = (column: string): string[] => (column.startsWith("dist_") ? [column.replace("dist_", "valid_")] : []);

function channelsOf({ values }: Columns, names: string[]): Signal["channels"] {
  return names.flatMap((name) => {
    const [column, flags] = [name, ...flagOf(name)].map((key) => values.get(key));
    if (!column) return [];
    return { name, values: flags ? column.map((value, row) => (flags[row] ? value : Number.NaN)) : column };
  });
}

export async function readSignals(tables: Map<string, FileRef>, context: OpenContext): Promise<Signal[]> {
  const signals: Signal[] = [];
  const present = Object.entries(PLOTS).filter(([table]) => tables.has(table));
  for (const [at, [table, plots]] of present.entries()) {
    context.progress(`Reading ${table}.csv`, at / present.length);
    const file = tables.get(table);
    const wanted = plots.flatMap(([, , names]) => [...names, ...names.flatMap(flagOf)]);
    const columns = file && (await attempt(context, () => readColumns(file, wanted, context)));
    if (!columns?.timesUs.length) continue;
    for (const [name, unit, names] of plots) {
      const channels = channelsOf(columns, names);
      if (channels.length > 0)
        signals.push({ id: `${table} ${name}`.trim(), unit, timesUs: columns.timesUs, channels });
    }
  }
  return signals;
}
