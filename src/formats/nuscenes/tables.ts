import * as v from "valibot";
import { type Pose, poseFromQuaternion } from "../../geometry/pose";
import type { Folder } from "../../io/folder";
import type { OpenContext } from "../format";
import { JsonTable } from "./jsonTable";

const token = v.string();
const text = v.nullish(v.string(), "");
const vector = v.strictTuple([v.number(), v.number(), v.number()]);
const numbers = v.nullish(v.array(v.nullable(v.number())));
const number = v.nullish(v.number());
/** In the tables' own unit, which `chooseClock` finds. */
const timestamp = v.union([v.number(), v.pipe(v.string(), v.trim(), v.nonEmpty(), v.transform(Number), v.finite())]);
const placed = { translation: vector, rotation: v.pipe(v.array(v.number()), v.length(4)) };

const SCHEMAS = {
  scene: v.object({ token, name: text, description: text, log_token: text }),
  log: v.object({ token, location: text, vehicle: text, date_captured: text }),
  sample: v.object({ token, timestamp }),
  sample_data: v.object({
    token,
    sample_token: text,
    ego_pose_token: text,
    calibrated_sensor_token: text,
    timestamp,
    filename: v.string(),
    info_filename: text,
    is_key_frame: v.nullish(v.boolean(), false),
    is_valid: v.nullish(v.boolean(), true),
    width: v.nullish(v.number(), 0),
    height: v.nullish(v.number(), 0),
  }),
  ego_pose: v.object({ token, timestamp, ...placed, twist: numbers, acceleration: numbers, geocoordinate: numbers }),
  calibrated_sensor: v.object({
    token,
    sensor_token: token,
    ...placed,
    camera_intrinsic: v.nullish(v.array(v.array(v.number())), []),
    camera_distortion: v.nullish(v.array(v.number()), []),
  }),
  sensor: v.object({ token, channel: v.string(), modality: text }),
  sample_annotation: v.object({ sample_token: token, instance_token: token, ...placed, size: vector }),
  instance: v.object({ token, category_token: token }),
  category: v.object({ token, name: v.string(), index: number }),
  lidarseg: v.object({ sample_data_token: token, filename: v.string() }),
  object_ann: v.object({
    sample_data_token: token,
    instance_token: text,
    category_token: text,
    bbox: v.nullish(v.pipe(v.array(v.number()), v.length(4))),
  }),
  vehicle_state: v.object({
    timestamp,
    accel_pedal: number,
    brake_pedal: number,
    steering_tire_angle: number,
    steering_wheel_angle: number,
    additional_info: v.nullish(v.object({ speed: number })),
  }),
};

type TableName = keyof typeof SCHEMAS;
export type Row<Name extends TableName> = v.InferOutput<(typeof SCHEMAS)[Name]>;

/** The field by which a scene's records are picked, where it is not `token`. */
const KEYS: Partial<Record<TableName, string>> = {
  sample: "scene_token",
  sample_data: "sample_token",
  sample_annotation: "sample_token",
  lidarseg: "sample_data_token",
  object_ann: "sample_data_token",
};

/** What is lost without a table, for those that every complete download has. */
const LOSSES: Partial<Record<TableName, string>> = {
  scene: "no scenes are listed",
  sample: "no frames can be assigned to the scene",
  sample_data: "no sensor files are listed",
  ego_pose: "the vehicle stands still and boxes are left out",
  calibrated_sensor: "sensors are shown in their own frames, without overlays or boxes",
  sensor: "sensors are named after their folders",
  instance: "boxes have no classes",
  category: "boxes have no classes",
};

/** One folder of tables. It lives as long as the catalogue, so that a second scene opens from the indexes. */
export class Tables {
  private readonly opened = new Map<TableName, JsonTable<v.GenericSchema>>();

  constructor(readonly folder: Folder) {}

  async select<Name extends TableName>(
    name: Name,
    context: OpenContext,
    keys?: Iterable<string>,
  ): Promise<Row<Name>[]> {
    const wanted = keys && new Set(keys);
    if (wanted?.size === 0) return [];
    const file = await this.folder.file(`${name}.json`);
    if (!file) {
      if (LOSSES[name]) context.problem(`${this.folder.path}/${name}.json is missing, so ${LOSSES[name]}.`);
      return [];
    }
    const table = this.opened.get(name) ?? new JsonTable<v.GenericSchema>(file, SCHEMAS[name], KEYS[name]);
    this.opened.set(name, table);
    return (await table.select(context, wanted)) as Row<Name>[];
  }
}

export function byToken<T extends { token: string }>(rows: T[]): Map<string, T> {
  return new Map(rows.map((row) => [row.token, row]));
}

export function poseOf({ rotation: [w, x, y, z], translation }: { rotation: number[]; translation: number[] }): Pose {
  return poseFromQuaternion([x, y, z, w], translation);
}
