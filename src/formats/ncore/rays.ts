import { type ArrayRef, chunkFiles, readElements, readNumbers } from "../../codecs/containers/zarr/array";
import { writeOffsets } from "../../codecs/containers/zarr/elements";
import type { NumericArray } from "../../data/arrays";
import type { StoredPoints } from "../../data/points";
import { checkLimit } from "../../io/limits";
import { recycle, spareArray } from "../../io/spares";
import type { PointFrame, PointSensor } from "../../recording/model";
import { type Decoder, type PointRequest, payloadOf } from "../decoder";
import type { OpenContext } from "../format";
import type { Component } from "./components";
import { arraysIn, type FieldSource, fieldSources, readFields } from "./fields";
import { type FrameGroup, frameGroupsOf, usableFrames } from "./frames";

/** One frame of a lidar or a radar. */
export interface RaySpec {
  startUs: number;
  direction: ArrayRef;
  times: ArrayRef;
  distance: ArrayRef;
  intensity?: ArrayRef;
  modelElement?: ArrayRef;
  generic: Record<string, ArrayRef>;
}

export async function readRaySensor(component: Component, context: OpenContext): Promise<PointSensor> {
  const { zarr } = component;
  const describe = async ({ startUs, endUs, path }: FrameGroup): Promise<PointFrame> => {
    const optional = async (name: string): Promise<ArrayRef | undefined> =>
      zarr.hasArray(`${path}/${name}`) ? zarr.array(`${path}/${name}`) : undefined;
    const spec: RaySpec = {
      startUs,
      direction: await zarr.array(`${path}/ray_bundle/direction`),
      times: await zarr.array(`${path}/ray_bundle/timestamp_us`),
      distance: await zarr.array(`${path}/ray_bundle_returns/distance_m`),
      intensity: await optional("ray_bundle_returns/intensity"),
      modelElement: await optional("ray_bundle/model_element"),
      generic: Object.fromEntries(await arraysIn(zarr, `${path}/generic_data`, context)),
    };
    return { startUs, endUs, stored: payloadOf(RAYS, zarr.nameOf(path), spec) };
  };
  return {
    kind: component.type === "lidars" ? "lidar" : "radar",
    id: component.name,
    needsCompensation: true,
    frames: await usableFrames(component, frameGroupsOf(component), describe, context),
  };
}

export function checkShape(array: ArrayRef | undefined, expected: number[]): void {
  if (array && `${array.shape}` !== `${expected}`) {
    const name = array.path.slice(array.path.lastIndexOf("/") + 1);
    throw new Error(`its ${name} has the shape (${array.shape.join(", ")}) instead of (${expected.join(", ")})`);
  }
}

function sourcesOf({ intensity, modelElement, generic }: RaySpec, count: number, returnCount: number): FieldSource[] {
  const sources: FieldSource[] = [];
  const scalar = { kind: "continuous", width: 1 } as const;
  if (intensity)
    sources.push({ info: { name: "intensity", ...scalar, range: [0, 1] }, array: intensity, perReturn: true });
  if (modelElement) {
    sources.push({ info: { name: "model_row", ...scalar }, array: modelElement, column: 0 });
    sources.push({ info: { name: "model_column", ...scalar }, array: modelElement, column: 1 });
  }
  return [...sources, ...fieldSources(new Map(Object.entries(generic)), count, returnCount)];
}

/** Scales the directions in place where they are float32. A NaN distance, a ray without a return, carries over. */
function pointsAlong(directions: NumericArray, distances: NumericArray): Float32Array {
  const points = directions instanceof Float32Array ? directions : Float32Array.from(directions);
  for (let ray = 0, at = 0; ray < distances.length; ray++, at += 3) {
    const distance = distances[ray];
    points[at] *= distance;
    points[at + 1] *= distance;
    points[at + 2] *= distance;
  }
  return points;
}

async function decodeRays(spec: RaySpec, request: PointRequest): Promise<StoredPoints> {
  const { returnIndex, signal } = request;
  const [count] = spec.direction.shape;
  const [returnCount] = spec.distance.shape;
  checkLimit("pointsPerFrame", count);
  checkShape(spec.direction, [count, 3]);
  checkShape(spec.times, [count]);
  checkShape(spec.distance, [returnCount, count]);
  checkShape(spec.intensity, [returnCount, count]);
  checkShape(spec.modelElement, [count, 2]);
  if (returnIndex >= returnCount) return { positions: new Float32Array(0), fields: [], returnCount: returnCount || 1 };
  const [directions, times, distances, fields] = await Promise.all([
    readNumbers(spec.direction, { signal }),
    readElements(spec.times, { signal }),
    readNumbers(spec.distance, { row: returnIndex, signal }),
    readFields(sourcesOf(spec, count, returnCount), request),
  ]);
  const positions = pointsAlong(directions, distances);
  const timeOffsetsUs = writeOffsets(times, spec.startUs, spareArray(Float32Array, count));
  recycle(times, distances);
  return { positions, timeOffsetsUs, ...fields, returnCount };
}

export const RAYS: Decoder<RaySpec> = {
  id: "ncore/rays",
  files: ({ direction, times, distance, intensity, modelElement, generic }) =>
    chunkFiles([direction, times, distance, intensity, modelElement, ...Object.values(generic)]),
  points: decodeRays,
  rayDirections: ({ direction }, { signal }) => readNumbers(direction, { signal }),
};
