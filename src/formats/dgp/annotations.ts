import { readText } from "../../codecs/text/text";
import { compose, isFinitePose } from "../../geometry/pose";
import type { FileRef } from "../../io/file";
import type { Cuboid } from "../../recording/cuboids";
import type { Camera, ImageBox, LabelLayer } from "../../recording/model";
import { readEach } from "../common/readRows";
import { payloadOf } from "../decoder";
import { attempt, type OpenContext } from "../format";
import { RASTER } from "./payloads";
import type { ScenePoses } from "./poses";
import type { Datum, Find, Scene } from "./scene";
import { ANNOTATION, BOXES_2D, BOXES_3D, ONTOLOGY, parserOf } from "./schema";

/** Class names by annotation type. */
export type Ontologies = Map<string, Record<number, string>>;

export async function readOntologies(
  { ontologies = {} }: Scene,
  find: Find,
  context: OpenContext,
): Promise<Ontologies> {
  const found: Ontologies = new Map();
  for (const type of [ANNOTATION.boxes2d, ANNOTATION.boxes3d, ANNOTATION.semantic2d, ANNOTATION.semantic3d]) {
    if (!ontologies[type]) continue;
    const path = `ontology/${ontologies[type]}.json`;
    const file = await find(path);
    if (!file) context.problem(`${path} is missing, so classes show as numbers.`);
    const ontology = file && (await attempt(context, () => readText(file, parserOf(ONTOLOGY), context.signal)));
    if (ontology) found.set(type, Object.fromEntries(ontology.items.map(({ id, name }) => [id, name])));
  }
  return found;
}

function filesOfType(data: Datum[], type: string): Map<Datum, FileRef> {
  return new Map(
    data.flatMap((datum): [Datum, FileRef][] => {
      const file = datum.annotationFiles.get(type);
      return file ? [[datum, file]] : [];
    }),
  );
}

/** Every sensor's file lists the objects that it sees, so each is taken from the first sensor that lists it. */
export async function readCuboids(
  data: Datum[],
  poses: ScenePoses,
  ontologies: Ontologies,
  context: OpenContext,
): Promise<Cuboid[]> {
  const files = filesOfType(data, ANNOTATION.boxes3d);
  const names = ontologies.get(ANNOTATION.boxes3d);
  const lidars = new Map(data.flatMap((datum) => (datum.kind === "lidar" ? [[datum.sampleUs, datum.sensorId]] : [])));
  const cuboids: Cuboid[] = [];
  const listedBy = new Map<string, Datum>();
  const invalid: string[] = [];
  for (const [datum, { annotations }] of await readEach(files, "3D boxes", parserOf(BOXES_3D), context)) {
    const sensorPose = poses.worldFromSensor(datum);
    if (!sensorPose) continue;
    // A camera's file restates boxes that were made on the points, so turning the camera must not move them.
    const labelledIn = datum.kind === "camera" ? (lidars.get(datum.sampleUs) ?? poses.rigFrame) : datum.sensorId;
    const uses = new Map<number, number>();
    for (const { instance_id } of annotations) uses.set(instance_id, (uses.get(instance_id) ?? 0) + 1);
    for (const { class_id, instance_id, box } of annotations) {
      const key = `${datum.sampleUs} ${instance_id}`;
      if ((listedBy.get(key) ?? datum) !== datum) continue;
      if (!isFinitePose(box.pose) || !Number.isFinite(box.length + box.width + box.height)) {
        invalid.push(datum.annotations[ANNOTATION.boxes3d]);
        continue;
      }
      listedBy.set(key, datum);
      cuboids.push({
        // Objects that share an id are not tracked, and must not be joined across samples.
        trackId: uses.get(instance_id) === 1 ? String(instance_id) : `${instance_id}.${cuboids.length}`,
        classId: names?.[class_id] || String(class_id),
        source: "bounding_box_3d",
        timeUs: datum.sampleUs,
        worldFromBox: compose(sensorPose, box.pose),
        labelledIn,
        size: [box.length, box.width, box.height],
      });
    }
  }
  if (invalid.length > 0) {
    context.problem(
      `${invalid[0]}: a box has numbers that are not finite. Such boxes are left out (${invalid.length}).`,
    );
  }
  return cuboids;
}

export async function readImageBoxes(
  data: Datum[],
  ontologies: Ontologies,
  context: OpenContext,
): Promise<Map<Datum, ImageBox[]>> {
  const names = ontologies.get(ANNOTATION.boxes2d);
  const parse = (text: string): ImageBox[] =>
    parserOf(BOXES_2D)(text).annotations.map(({ class_id, instance_id, box: { x, y, w, h } }) => ({
      classId: names?.[class_id] || String(class_id),
      trackId: String(instance_id),
      x,
      y,
      width: w,
      height: h,
    }));
  return readEach(filesOfType(data, ANNOTATION.boxes2d), "2D boxes", parse, context);
}

const LAYERS = [
  { type: ANNOTATION.depth, name: "depth", category: "depth" },
  { type: ANNOTATION.semantic2d, name: "semantic_segmentation_2d", category: "segmentation" },
  { type: ANNOTATION.instance2d, name: "instance_segmentation_2d", category: "segmentation" },
] as const;

export function labelLayersOf(camera: Camera, images: Datum[], ontologies: Ontologies): LabelLayer[] {
  return LAYERS.flatMap(({ type, name, category }): LabelLayer[] => {
    const frames = [...filesOfType(images, type)].map(([{ timeUs }, file]) => {
      return { timeUs, stored: payloadOf(RASTER, file.path, { file, category }) };
    });
    const layer = { id: `${name}/${camera.id}`, cameraId: camera.id, category, frames };
    if (frames.length === 0) return [];
    if (category !== "depth") return [{ ...layer, classNames: ontologies.get(type) }];
    // Depth becomes points along rays from the camera's centre, which an orthographic camera does not have.
    return [{ ...layer, unit: "m", depthMeasure: camera.lens?.model === "orthographic" ? undefined : "z" }];
  });
}
