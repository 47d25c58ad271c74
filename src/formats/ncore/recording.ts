import { identityPose } from "../../geometry/pose";
import { PoseGraph } from "../../geometry/poseGraph";
import { compareNames } from "../../io/folder";
import type { Recording, Sensor } from "../../recording/model";
import { attempt, type OpenContext, type RecordingDraft } from "../format";
import { readCamera } from "./cameras";
import { cloudAttributes, type PoseLookup, readCloud } from "./clouds";
import { type Component, chooseInstance, componentsOf } from "./components";
import { readCuboids } from "./cuboids";
import { readLabels } from "./labels";
import { baseOf, type ComponentType } from "./names";
import { readPoseEdges } from "./poses";
import { readRaySensor } from "./rays";
import type { Store } from "./stores";

const ECEF_FRAME = "world_global";

function chooseFrames(
  graph: PoseGraph,
  components: Component[],
  context: OpenContext,
): Pick<Recording, "rigFrame" | "worldFrame"> {
  const frames = graph.frames.sort(compareNames);
  const isSensor = (frame: string): boolean => components.some((component) => component.name === frame);
  const world = { key: "world-frame-id", label: "World frame", hint: "The fixed frame that everything is placed in." };
  const rig = { key: "rig-frame-id", label: "Rig frame", hint: "The moving frame that the view follows." };
  const fixed = frames.includes("world") ? "world" : undefined;
  const root = frames.find((frame) => /world|map|odom/i.test(frame) && frame !== ECEF_FRAME);
  const value = fixed ?? root ?? frames.find((frame) => !isSensor(frame)) ?? frames[0] ?? "world";
  const worldFrame = context.choose({ ...world, options: frames, value, namesPart: true });
  const usualRig = frames.includes("rig") ? "rig" : "none";
  const rigFrame = context.choose({ ...rig, options: [...frames, "none"], value: usualRig, namesPart: true });
  return { worldFrame, rigFrame: rigFrame === "none" ? undefined : rigFrame };
}

function factsOf(stores: Store[], components: Component[], chosen: (Component | undefined)[]): [string, string][] {
  const unitless = components.filter(
    (component) => component.type === "point_clouds" && cloudAttributes(component).coordinate_unit === "UNITLESS",
  );
  const facts: [string, string][] = [
    ["Layout", `NCore V4, ${stores.length} ${stores.length > 1 ? "stores" : "store"}`],
    ["Components in use", chosen.flatMap((component) => component?.path ?? []).join(", ") || "none"],
  ];
  if (unitless.length > 0)
    facts.push([
      "Scale",
      `${unitless.map(({ name }) => name).join(", ")}: no unit is stated, so lengths may not be metres`,
    ]);
  return facts;
}

function metadataOf(stores: Store[], components: Component[]): unknown {
  const described = components.filter(({ metadata }) => Object.keys(metadata).length > 0);
  return {
    generic_meta_data: Object.fromEntries(stores.flatMap(({ root }) => Object.entries(root.generic_meta_data ?? {}))),
    components: Object.fromEntries(described.map(({ path, metadata }) => [path, metadata])),
  };
}

/** Describes a sequence from the metadata of its stores. */
export async function describeSequence(stores: Store[], context: OpenContext): Promise<RecordingDraft> {
  const components = componentsOf(stores, context);
  const poses = chooseInstance(components, "poses", context);
  const intrinsics = chooseInstance(components, "intrinsics", context);
  const masks = chooseInstance(components, "masks", context);
  const cuboids = chooseInstance(components, "cuboids", context);
  const poseEdges = poses ? readPoseEdges(poses, context) : [];
  const graph = new PoseGraph(poseEdges);
  const { worldFrame, rigFrame } = chooseFrames(graph, components, context);
  const poseOf: PoseLookup = (frame, timeUs) => graph.pose(worldFrame, frame, timeUs);

  const readAll = async <T>(type: ComponentType, read: (component: Component) => Promise<T>): Promise<T[]> => {
    const instances = components.filter((component) => component.type === type);
    const results = await Promise.all(instances.map((component) => attempt(context, () => read(component))));
    return results.filter((result) => result !== undefined);
  };
  const [cameras, lidars, radars, clouds, labels] = await Promise.all([
    readAll("cameras", (camera) => readCamera(camera, { intrinsics, masks }, context)),
    readAll("lidars", (lidar) => readRaySensor(lidar, context)),
    readAll("radars", (radar) => readRaySensor(radar, context)),
    readAll("point_clouds", (cloud) => readCloud(cloud, poseOf, context)),
    readAll("camera_labels", (layer) => readLabels(layer, context)),
  ]);
  const sensors: Sensor[] = [...cameras, ...lidars, ...radars];
  for (const cloud of clouds) {
    // A cloud may be named after the sensor that it came from.
    sensors.push(sensors.some(({ id }) => id === cloud.id) ? { ...cloud, id: `point_clouds/${cloud.id}` } : cloud);
  }

  const usualStore = `They are usually in ${baseOf(stores[0].zarr.keys.path)}.ncore4.zarr.itar; open it too, or the whole folder.`;
  if (!poses) {
    context.problem(`No store has poses, so each sensor's points are shown in its own frame. ${usualStore}`);
    const worldFromRig = identityPose();
    for (const { frames } of [...lidars, ...radars, ...clouds])
      for (const frame of frames) frame.worldFromRig = worldFromRig;
  }
  if (!intrinsics && cameras.length > 0)
    context.problem(`No store has intrinsics, so the cameras have no overlays. ${usualStore}`);
  const orphans = labels.filter((layer) => !cameras.some(({ id }) => id === layer.cameraId));
  for (const id of new Set(orphans.map((layer) => layer.cameraId)))
    context.problem(`The labels of ${id} cannot be shown, because no store has that camera.`);

  const intervals = stores.map(({ root }) => root.sequence_timestamp_interval_us);
  const startUs = Math.min(...intervals.map(({ start }) => start));
  const toEcef = graph.edgesBetween(ECEF_FRAME, worldFrame);
  return {
    id: stores[0].root.sequence_id,
    startUs,
    endUs: Math.max(startUs, ...intervals.map(({ stop }) => stop - 1)),
    sensors,
    poseEdges,
    worldFrame,
    rigFrame,
    ecefFromWorld: toEcef?.every((edge) => edge.kind === "static")
      ? graph.pose(ECEF_FRAME, worldFrame, startUs)
      : undefined,
    cuboids: cuboids && (await attempt(context, () => readCuboids(cuboids, worldFrame, poseOf, context))),
    labels,
    checksums: stores.flatMap(({ md5, zarr }) =>
      md5 && zarr.keys.archive ? { md5, stored: zarr.keys.archive.file } : [],
    ),
    facts: factsOf(stores, components, [poses, intrinsics, masks, cuboids]),
    metadata: metadataOf(stores, components),
  };
}
