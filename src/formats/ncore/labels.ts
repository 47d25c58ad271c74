import * as v from "valibot";
import { readNumbers } from "../../codecs/containers/zarr/array";
import { checked } from "../../codecs/text/json";
import { naming } from "../../io/errors";
import type { LabelCategory, LabelFrame, LabelLayer } from "../../recording/model";
import type { OpenContext } from "../format";
import type { Component } from "./components";
import { usableFrames } from "./frames";
import { storedRaster } from "./rasters";

const LabelsSchema = v.object({
  descriptor: v.object({
    camera_id: v.string(),
    label_type: v.object({ category: v.string(), qualifier: v.nullish(v.string(), ""), unit: v.nullish(v.string()) }),
    label_schema: v.object({
      quantization: v.nullish(v.object({ scale: v.number(), offset: v.nullish(v.number(), 0) })),
    }),
  }),
});

const ClassIdsSchema = v.record(v.string(), v.number());
const DivisorSchema = v.object({ panoptic_label_divisor: v.pipe(v.number(), v.minValue(1)) });

const CATEGORIES: LabelCategory[] = ["depth", "flow", "segmentation", "mask", "material", "feature"];
const UNITS = new Map([
  ["METERS", "m"],
  ["PIXELS", "px"],
]);

function categoryOf(category: string, qualifier: string): LabelCategory {
  if (category === "GEOMETRY" && qualifier.includes("normal")) return "normals";
  return CATEGORIES.find((known) => known === category.toLowerCase()) ?? "other";
}

/** Left out for qualifiers that do not say, such as relative depth. */
function depthMeasureOf(qualifier: string): LabelLayer["depthMeasure"] {
  if (/^z(_|$)/.test(qualifier)) return "z";
  return /^(ray|distance|range|euclidean)(_|$)/.test(qualifier) ? "ray" : undefined;
}

function divisorIn(metadata: unknown): number | undefined {
  return v.is(DivisorSchema, metadata) ? metadata.panoptic_label_divisor : undefined;
}

export async function readLabels(component: Component, context: OpenContext): Promise<LabelLayer> {
  const { zarr, path, metadata } = component;
  const { descriptor } = await naming(zarr.nameOf(path), () =>
    checked(LabelsSchema, zarr.attributes(`${path}/labels`)),
  );
  const { qualifier, unit } = descriptor.label_type;
  const category = categoryOf(descriptor.label_type.category, qualifier);
  const times = await readNumbers(await zarr.array(`${path}/timestamps_us`, true), context);
  const describe = async (timeUs: number): Promise<LabelFrame> => ({
    timeUs,
    panopticDivisor: divisorIn(zarr.attributes(`${path}/labels/${timeUs}`).generic_meta_data) ?? divisorIn(metadata),
    stored: storedRaster(await zarr.array(`${path}/labels/${timeUs}/data`, true)),
  });
  const classIds = metadata["label-class-string-id-map"];
  return {
    id: component.name,
    cameraId: descriptor.camera_id,
    category,
    unit: UNITS.get(unit ?? ""),
    quantization: descriptor.label_schema.quantization ?? undefined,
    classNames: v.is(ClassIdsSchema, classIds)
      ? Object.fromEntries(Object.entries(classIds).map(([name, id]) => [id, name]))
      : undefined,
    depthMeasure: category === "depth" && unit === "METERS" ? depthMeasureOf(qualifier) : undefined,
    frames: await usableFrames(component, [...times.sort()], describe, context),
  };
}
