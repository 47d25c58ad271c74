import * as v from "valibot";
import { checked, namedEntries } from "../../codecs/text/json";
import { parseJson } from "../../codecs/text/text";
import { type Pose, poseFromQuaternion } from "../../geometry/pose";

// The files are protobuf written as JSON: fields at their default are left out, and some numbers are strings.
const number = v.optional(
  v.pipe(
    v.union([v.number(), v.string(), v.boolean(), v.null()]),
    v.transform((value) => Number(value ?? Number.NaN)),
  ),
  0,
);
const text = v.optional(v.string(), "");
const texts = v.optional(v.array(v.string()), []);
const textByType = v.optional(v.record(v.string(), v.string()), {});

/** A rotation that is all defaults is none at all. */
const pose = v.pipe(
  v.object({
    translation: v.optional(v.object({ x: number, y: number, z: number }), {}),
    rotation: v.optional(v.object({ qx: number, qy: number, qz: number, qw: number }), {}),
  }),
  v.transform(({ translation: { x, y, z }, rotation: { qx, qy, qz, qw } }): Pose => {
    const unset = [qx, qy, qz, qw].every((part) => part === 0);
    return poseFromQuaternion([qx, qy, qz, unset ? 1 : qw], [x, y, z]);
  }),
);

const id = v.optional(v.object({ name: text, timestamp: text }), {});

const payload = v.object({
  filename: text,
  pose: v.nullish(pose),
  annotations: textByType,
  width: number,
  height: number,
  point_format: texts,
  point_fields: texts,
});

export const SCENE = v.object({
  name: text,
  description: text,
  metadata: v.optional(v.unknown()),
  ontologies: textByType,
  samples: v.array(v.object({ id, calibration_key: text, datum_keys: texts })),
  data: v.array(
    v.object({
      key: text,
      id,
      datum: v.object({
        image: v.nullish(payload),
        point_cloud: v.nullish(payload),
        radar_point_cloud: v.nullish(payload),
      }),
    }),
  ),
});

export const INDEX = v.object({ scene_splits: namedEntries(v.object({ filenames: texts })) });

// biome-ignore format: one line for each family of terms
const TERMS = [
  "fx", "fy", "cx", "cy", "skew", "fisheye",
  "k1", "k2", "k3", "k4", "k5", "k6", "p1", "p2", "s1", "s2", "s3", "s4", "taux", "tauy",
  "xi", "alpha", "beta", "w",
] as const;

export const CALIBRATION = v.object({
  names: v.array(v.string()),
  extrinsics: v.optional(v.array(pose), []),
  intrinsics: v.optional(v.array(v.object(v.entriesFromList(TERMS, number))), []),
});

export const ONTOLOGY = v.object({ items: v.optional(v.array(v.object({ id: number, name: text })), []) });

const annotation = { class_id: number, instance_id: number };

export const BOXES_3D = v.object({
  annotations: v.optional(
    v.array(
      v.object({
        ...annotation,
        box: v.object({ pose: v.optional(pose, {}), length: number, width: number, height: number }),
      }),
    ),
    [],
  ),
});

export const BOXES_2D = v.object({
  annotations: v.optional(
    v.array(v.object({ ...annotation, box: v.object({ x: number, y: number, w: number, h: number }) })),
    [],
  ),
});

export type SceneFile = v.InferOutput<typeof SCENE>;
export type Payload = v.InferOutput<typeof payload>;
export type Intrinsics = v.InferOutput<typeof CALIBRATION>["intrinsics"][number];

/** The keys of a datum's `annotations` and of a scene's `ontologies`. */
export const ANNOTATION = {
  boxes2d: "0",
  boxes3d: "1",
  semantic2d: "2",
  semantic3d: "3",
  instance2d: "4",
  instance3d: "5",
  depth: "6",
} as const;

/** Protobuf's JSON may spell `datum_keys` as `datumKeys`. */
function withSnakeKeys(value: unknown, levels = 8): unknown {
  if (typeof value !== "object" || value === null || levels === 0) return value;
  if (Array.isArray(value)) return value.map((entry) => withSnakeKeys(entry, levels - 1));
  return Object.fromEntries(
    Object.entries(value).map(([key, entry]) =>
      key === "metadata"
        ? [key, entry]
        : [key.replace(/([a-z])([A-Z])/g, "$1_$2").toLowerCase(), withSnakeKeys(entry, levels - 1)],
    ),
  );
}

export function parserOf<Schema extends v.GenericSchema>(schema: Schema): (text: string) => v.InferOutput<Schema> {
  return (content) => checked(schema, withSnakeKeys(parseJson(content)));
}
