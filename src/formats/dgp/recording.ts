import { compose, identityPose, invert, isFinitePose, type Pose } from "../../geometry/pose";
import { dynamicEdge, type PoseEdge, staticEdge, type TimedPose } from "../../geometry/poseGraph";
import { stemOf } from "../../io/file";
import { cuboidTable } from "../../recording/cuboids";
import type { Camera, Frame, LabelLayer, Sensor } from "../../recording/model";
import type { OpenContext, RecordingDraft } from "../format";
import { labelLayersOf, type Ontologies, readCuboids, readImageBoxes, readOntologies } from "./annotations";
import { lensesOf, readCalibrations } from "./calibration";
import type { CloudSpec } from "./payloads";
import { bySensor, type Datum, type Find, type PresentDatum, type Scene } from "./scene";
import { ANNOTATION } from "./schema";

const VEHICLE = "vehicle";
const POINT_LABELS = [
  [ANNOTATION.semantic3d, "semantic_segmentation_3d"],
  [ANNOTATION.instance3d, "instance_segmentation_3d"],
];

function cloudSpecOf(datum: PresentDatum, ontologies: Ontologies): CloudSpec {
  const labels = POINT_LABELS.flatMap(([type, name]): CloudSpec["labels"] => {
    const file = datum.annotationFiles.get(type);
    return file ? [{ file, field: { name, kind: "categorical", width: 1, classNames: ontologies.get(type) } }] : [];
  });
  return { path: datum.file.path, file: datum.file, columns: [...datum.point_format, ...datum.point_fields], labels };
}

/** The vehicle's path, from the first sensor of each sample. It moves the view; the sensors keep their own poses. */
function vehicleEdges(data: Datum[], mountOf: (datum: Datum) => Pose | undefined): PoseEdge[] {
  const mounts = new Map<string, Pose>();
  const path = new Map<number, TimedPose>();
  let holdUs = 0;
  for (const datum of data) {
    const mount = mountOf(datum);
    if (mount && !mounts.has(datum.sensorId)) mounts.set(datum.sensorId, mount);
    holdUs = Math.max(holdUs, 2 * Math.abs(datum.timeUs - datum.sampleUs));
    if (!mount || !datum.pose || !isFinitePose(datum.pose) || path.has(datum.sampleUs)) continue;
    path.set(datum.sampleUs, { timeUs: datum.timeUs, pose: compose(datum.pose, invert(mount)) });
  }
  if (path.size === 0) return [];
  return [
    dynamicEdge(VEHICLE, "world", [...path.values()], { holdUs }),
    ...[...mounts].map(([id, mount]) => staticEdge(id, VEHICLE, mount)),
  ];
}

export async function describeRecording(scene: Scene, find: Find, context: OpenContext): Promise<RecordingDraft> {
  const { data, timeBaseUs, hasClock, metadata, description } = scene;
  const calibrations = await readCalibrations(data, find, context);
  const ontologies = await readOntologies(scene, find, context);
  const present = data.filter((datum): datum is PresentDatum => datum.file !== undefined);
  const imageBoxes = await readImageBoxes(present, ontologies, context);

  const mountOf = (datum: Datum): Pose | undefined =>
    calibrations.get(datum.calibrationKey)?.get(datum.sensorId)?.vehicleFromSensor;
  const posed = data.some((datum) => datum.pose);
  // A datum's pose is its sensor's and not the vehicle's, whatever the schema's comment says.
  const worldFromSensor = (datum: Datum): Pose | null => {
    const pose = posed ? datum.pose : (mountOf(datum) ?? (datum.kind === "camera" ? null : identityPose()));
    return pose && isFinitePose(pose) ? pose : null;
  };
  const frameOf = (datum: PresentDatum): Frame => ({
    startUs: datum.timeUs,
    endUs: datum.timeUs,
    matchUs: datum.sampleUs,
    worldFromSensor: worldFromSensor(datum),
    name: stemOf(datum.file.path),
    stored: datum.kind === "camera" ? datum.file : { spec: cloudSpecOf(datum, ontologies) },
  });

  const sensors: Sensor[] = [];
  const labels: LabelLayer[] = [];
  for (const [id, own] of bySensor(present)) {
    own.sort((a, b) => a.timeUs - b.timeUs);
    const { kind } = own[0];
    if (kind !== "camera") {
      sensors.push({ kind, id, frames: own.map(frameOf) });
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
    const camera: Camera = { kind, id, lens, shutter: "global", masks: [], frames };
    sensors.push(camera);
    labels.push(...labelLayersOf(camera, own, ontologies));
  }

  const poseEdges = vehicleEdges(data, mountOf);
  const facts: [string, string][] = [["Motion compensation", "None: each cloud is placed with its one stored pose"]];
  if (description) facts.unshift(["Description", description]);
  if (!posed) facts.push(["Poses", "None are stored, so each sample is shown in the vehicle's frame"]);
  if (!hasClock) facts.push(["Times", "They are missing or do not rise, so the samples are only numbered"]);
  return {
    sensors,
    labels,
    cuboids: cuboidTable(await readCuboids(data, worldFromSensor, ontologies, context)),
    poseEdges,
    rigFrame: poseEdges.length > 0 ? VEHICLE : undefined,
    independentFrames: !posed,
    timeBaseUs,
    hasClock,
    metadata,
    facts,
  };
}
