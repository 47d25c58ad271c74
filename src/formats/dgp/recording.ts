import { stemOf } from "../../io/file";
import { cuboidTable } from "../../recording/cuboids";
import type { Camera, Frame, LabelLayer, Sensor } from "../../recording/model";
import { payloadOf } from "../decoder";
import type { OpenContext, RecordingDraft } from "../format";
import { labelLayersOf, type Ontologies, readCuboids, readImageBoxes, readOntologies } from "./annotations";
import { lensesOf, readCalibrations } from "./calibration";
import { CLOUD, type CloudSpec } from "./payloads";
import { posesOf } from "./poses";
import { bySensor, type Find, type PresentDatum, type Scene } from "./scene";
import { ANNOTATION } from "./schema";

const POINT_LABELS = [
  [ANNOTATION.semantic3d, "semantic_segmentation_3d"],
  [ANNOTATION.instance3d, "instance_segmentation_3d"],
];

function cloudSpecOf(datum: PresentDatum, ontologies: Ontologies): CloudSpec {
  const labels = POINT_LABELS.flatMap(([type, name]): CloudSpec["labels"] => {
    const file = datum.annotationFiles.get(type);
    return file ? [{ file, field: { name, kind: "categorical", width: 1, classNames: ontologies.get(type) } }] : [];
  });
  return { file: datum.file, columns: [...datum.point_format, ...datum.point_fields], labels };
}

export async function describeRecording(scene: Scene, find: Find, context: OpenContext): Promise<RecordingDraft> {
  const { data, timeBaseUs, hasClock, metadata, description } = scene;
  const calibrations = await readCalibrations(data, find, context);
  const ontologies = await readOntologies(scene, find, context);
  const present = data.filter((datum): datum is PresentDatum => datum.file !== undefined);
  const imageBoxes = await readImageBoxes(present, ontologies, context);

  const poses = posesOf(data, calibrations);
  const frameOf = (datum: PresentDatum): Frame => ({
    startUs: datum.timeUs,
    endUs: datum.timeUs,
    matchUs: datum.sampleUs,
    worldFromRig: poses.worldFromRig(datum),
    name: stemOf(datum.file.path),
    stored: datum.kind === "camera" ? datum.file : payloadOf(CLOUD, datum.file.path, cloudSpecOf(datum, ontologies)),
  });

  const sensors: Sensor[] = [];
  const labels: LabelLayer[] = [];
  for (const [id, own] of bySensor(present)) {
    own.sort((a, b) => a.timeUs - b.timeUs);
    const { kind } = own[0];
    if (kind !== "camera") {
      sensors.push({ kind, id, rigFrame: poses.rigOf(id), frames: own.map(frameOf) });
      continue;
    }
    const lenses = await lensesOf(own, calibrations, find, context);
    const shared = lenses.every((lens) => lens === lenses[0]);
    const frames = own.map((datum, at) => ({
      ...frameOf(datum),
      lens: shared ? undefined : lenses[at],
      boxes: imageBoxes.get(datum),
    }));
    const lens = lenses.includes(undefined) ? undefined : lenses[0];
    const camera: Camera = { kind, id, rigFrame: poses.rigOf(id), lens, shutter: "global", masks: [], frames };
    sensors.push(camera);
    labels.push(...labelLayersOf(camera, own, ontologies));
  }

  const facts: [string, string][] = [["Motion compensation", "None: each cloud is placed with its one stored pose"]];
  if (description) facts.unshift(["Description", description]);
  if (!poses.posed) facts.push(["Poses", "None are stored, so each sample is shown in the vehicle's frame"]);
  if (!hasClock) facts.push(["Times", "They are missing or do not rise, so the samples are only numbered"]);
  return {
    sensors,
    labels,
    cuboids: cuboidTable(await readCuboids(data, poses, ontologies, context)),
    poseEdges: poses.edges,
    rigFrame: poses.rigFrame,
    independentFrames: !poses.posed,
    timeBaseUs,
    hasClock,
    metadata,
    facts,
  };
}
