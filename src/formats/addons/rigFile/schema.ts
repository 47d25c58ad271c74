import * as v from "valibot";
import { LENS } from "./lensSchema";

export const TIME_UNITS = ["seconds", "milliseconds", "microseconds", "nanoseconds"] as const;
export const NAME_READINGS = ["counters", ...TIME_UNITS] as const;
export const TRAJECTORY_TIMES = [...TIME_UNITS, "row-per-frame", "frame-numbers"] as const;
export const QUATERNION_ORDERS = ["xyzw", "wxyz"] as const;
export const POINT_TIMES = ["start", "end", "none"] as const;

const number = v.pipe(v.number(), v.finite());
const name = v.pipe(v.string(), v.minLength(1));
const row = v.pipe(v.array(number), v.length(4));

export const TRANSFORM = v.union([
  name,
  v.pipe(v.array(row), v.minLength(3), v.maxLength(4)),
  v.strictObject({
    translation: v.pipe(v.array(number), v.length(3)),
    quaternion: v.strictObject({ w: number, x: number, y: number, z: number }),
  }),
]);

const SENSOR = v.strictObject({
  files: v.optional(
    v.pipe(v.union([name, v.array(name)]), v.description("Paths, in which * ? and [0-9] are wildcards.")),
  ),
  kind: v.optional(v.pipe(v.picklist(["camera", "lidar", "radar"]), v.description("By default, told from the files."))),
  times: v.optional(v.pipe(name, v.description("The path of a table of the frames' times."))),
  startUs: v.optional(v.pipe(number, v.description("For a video without a table: its first frame's time."))),
  framesPerSecond: v.optional(
    v.pipe(
      number,
      v.gtValue(0),
      v.description("For a video without a table. By default, the video's own times count."),
    ),
  ),
  columns: v.optional(v.pipe(v.array(name), v.description("The columns of clouds that do not name them."))),
  pointTimes: v.optional(
    v.pipe(v.picklist(POINT_TIMES), v.description("Whether a sweep's time is its start or its end.")),
  ),
  lens: v.optional(v.pipe(v.union([name, LENS]), v.description("A lens, or the path of a calibration file."))),
  parent: v.optional(
    v.pipe(name, v.description("The sensor or frame that it is mounted on. By default, the rig's frame.")),
  ),
  parentFromSensor: v.optional(
    v.pipe(TRANSFORM, v.description("Takes a point from the sensor's frame to the parent's.")),
  ),
  sensorFromParent: v.optional(
    v.pipe(TRANSFORM, v.description("Takes a point from the parent's frame to the sensor's.")),
  ),
  timeOffsetUs: v.optional(v.pipe(number, v.description("Microseconds that are added to the sensor's times."))),
  readoutUs: v.optional(
    v.pipe(number, v.minValue(0), v.description("Microseconds from an image's first line to its last.")),
  ),
});

const TRAJECTORY = v.strictObject({
  file: v.optional(
    v.pipe(name, v.description("The path of a table of poses, each from the moving frame to the world.")),
  ),
  frame: v.optional(v.pipe(name, v.description("The sensor or frame whose path it is."))),
  times: v.optional(v.pipe(v.picklist(TRAJECTORY_TIMES), v.description("How the rows are tied to the frames."))),
  quaternionOrder: v.optional(v.picklist(QUATERNION_ORDERS)),
});

/** Version 1. `public/rig.schema.json` is made from this. */
export const RIG_FILE = v.strictObject({
  $schema: v.optional(v.string()),
  rigscope: v.pipe(v.literal(1), v.description("The version of this format.")),
  notes: v.optional(v.pipe(v.array(v.string()), v.description("For people. Rigscope does not read them."))),
  rigFrame: v.optional(v.pipe(name, v.description("The sensor or frame that stands for the rig."))),
  names: v.optional(v.pipe(v.picklist(NAME_READINGS), v.description("What the numbers in the files' names are."))),
  trajectory: v.optional(TRAJECTORY),
  sensors: v.optional(v.pipe(v.record(v.string(), SENSOR), v.description("By the sensors' ids."))),
});

export type RigFile = v.InferOutput<typeof RIG_FILE>;
export type RigSensor = v.InferOutput<typeof SENSOR>;
export type RigTrajectory = v.InferOutput<typeof TRAJECTORY>;
