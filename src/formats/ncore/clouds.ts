import { type ArrayRef, chunkFiles, readNumbers } from "../../codecs/containers/zarr/array";
import type { Attributes } from "../../codecs/containers/zarr/hierarchy";
import type { FieldInfo, StoredPoints } from "../../data/points";
import type { Pose } from "../../geometry/pose";
import { InputError } from "../../io/errors";
import { checkLimit } from "../../io/limits";
import type { PointFrame, PointSensor } from "../../recording/model";
import { type Decoder, type PointRequest, payloadOf } from "../decoder";
import type { OpenContext } from "../format";
import type { Component } from "./components";
import { arraysIn, fieldSources, readFields } from "./fields";
import { usableFrames } from "./frames";
import { checkShape } from "./rays";

type Schemas = Map<string, { transform_type?: string } | undefined>;

/** One frame of a point cloud. */
interface CloudSpec {
  xyz: ArrayRef;
  attributes: Map<string, ArrayRef>;
  schemas: Schemas;
}

/** World-from-frame at a time. */
export type PoseLookup = (frame: string, timeUs: number) => Pose | undefined;

const KINDS = new Map<string | undefined, FieldInfo["kind"]>([
  ["DIRECTION", "direction"],
  ["POINT", "position"],
]);

/** The library puts these on `pcs`, and its documents on the instance. */
export function cloudAttributes({ zarr, path }: Component): Attributes {
  return { ...zarr.attributes(path), ...zarr.attributes(`${path}/pcs`) };
}

export async function readCloud(component: Component, poseOf: PoseLookup, context: OpenContext): Promise<PointSensor> {
  const { zarr, path } = component;
  const schemas: Schemas = new Map(Object.entries(cloudAttributes(component).attribute_schemas ?? {}));
  const times = await readNumbers(await zarr.array(`${path}/pc_timestamps_us`, true), context);
  const groups = Array.from(times, (timeUs, index) => ({ timeUs, group: `${path}/pcs/${index}` }));
  let poseFrame: string | undefined;
  const describe = async ({ timeUs, group }: (typeof groups)[number]): Promise<PointFrame> => {
    const reference = zarr.attributes(group).reference_frame_id;
    const own = await arraysIn(zarr, group, context);
    const xyz = own.get("xyz");
    own.delete("xyz");
    if (!xyz || typeof reference !== "string")
      throw new InputError(zarr.nameOf(group), "its xyz or its reference_frame_id is missing");
    const attributes = new Map([...(await arraysIn(zarr, `${group}/generic_data`, context)), ...own]);
    const stored = payloadOf(CLOUD, zarr.nameOf(group), { xyz, attributes, schemas });
    const frame = { startUs: timeUs, endUs: timeUs, stored };
    poseFrame ??= reference;
    return reference === poseFrame ? frame : { ...frame, worldFromRig: poseOf(reference, timeUs) ?? null };
  };
  groups.sort((a, b) => a.timeUs - b.timeUs);
  const frames = await usableFrames(component, groups, describe, context);
  // Clouds that lie in several frames are their own rig, so that each can state its pose.
  const rigFrame = frames.some((frame) => frame.worldFromRig !== undefined) ? poseFrame : undefined;
  return { kind: "cloud", id: component.name, poseFrame, rigFrame, frames };
}

async function decodeCloud({ xyz, attributes, schemas }: CloudSpec, request: PointRequest): Promise<StoredPoints> {
  const [count] = xyz.shape;
  checkLimit("pointsPerFrame", count);
  checkShape(xyz, [count, 3]);
  const sources = fieldSources(attributes, count).map((source) => {
    const kind = KINDS.get(schemas.get(source.info.name)?.transform_type);
    return kind && source.info.width === 3 ? { ...source, info: { ...source.info, kind } } : source;
  });
  const [values, fields] = await Promise.all([readNumbers(xyz, request), readFields(sources, request)]);
  const isFloat = values instanceof Float32Array || values instanceof Float64Array;
  return { positions: isFloat ? values : Float64Array.from(values), ...fields };
}

export const CLOUD: Decoder<CloudSpec> = {
  id: "ncore/cloud",
  files: ({ xyz, attributes }) => chunkFiles([xyz, ...attributes.values()]),
  points: decodeCloud,
};
