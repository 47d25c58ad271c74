import { compose, identityPose, invert, type Pose, type Vec3 } from "../../geometry/pose";
import { dynamicEdge, edgePose, mountEdge, type PoseEdge, type TimedPose } from "../../geometry/poseGraph";
import type { Folder } from "../../io/folder";
import type { Offer } from "../choices";
import { UP_AXES } from "../common/upAxes";
import type { OpenContext } from "../format";
import { byDevice, type Naming } from "./names";
import {
  type DevicePose,
  type Mount,
  readGlobalAlignment,
  readMounts,
  readTable,
  readTrajectories,
  type Stamped,
  startsWithTime,
} from "./tables";

export interface SessionPoses {
  /** From the sensor's own row at exactly that time, or else from its rig's. */
  exact(capture: Stamped): Pose | undefined;
  /** The rig that rigs.txt mounts a device on or, for one with a trajectory of its own, the device itself. */
  rigOf(device: string): string;
  /** The pose of that rig which puts the device at a pose. */
  worldFromRig(device: string, timeUs: number, worldFromDevice: Pose | undefined): Pose | undefined;
  /** Between devices. They serve the captures that have no row at their own time. */
  edges: PoseEdge[];
  /** For the clouds and meshes, which are stored in the session's own frame. */
  worldFromSession: Pose;
  /** The world is the location's, which all its sessions share. */
  global: boolean;
}

/** Rows further apart than this are not interpolated. */
const LONGEST_GAP_US = 1_000_000;

function exactPoses(rows: DevicePose[], mounts: Mount[]): SessionPoses["exact"] {
  const rowsByTime = new Map<number, DevicePose[]>();
  for (const row of rows) if (!rowsByTime.get(row.timeUs)?.push(row)) rowsByTime.set(row.timeUs, [row]);
  const rigFromSensor = new Map(mounts.map((mount) => [`${mount.rigId}\0${mount.sensorId}`, mount.rigFromSensor]));
  return ({ timeUs, id }) => {
    const candidates = rowsByTime.get(timeUs) ?? [];
    const own = candidates.find((row) => row.id === id);
    if (own) return own.worldFromDevice;
    for (const rig of candidates) {
      const mount = rigFromSensor.get(`${rig.id}\0${id}`);
      if (mount) return compose(rig.worldFromDevice, mount);
    }
    return undefined;
  };
}

function edgesOf(rows: DevicePose[], mounts: Mount[], naming: Naming): PoseEdge[] {
  const edges = new Map<string, PoseEdge>();
  for (const [device, own] of byDevice(rows, naming)) {
    const samples = own.map(({ timeUs, worldFromDevice }) => ({ timeUs, pose: worldFromDevice }));
    edges.set(device, dynamicEdge(device, "world", samples, { maxGapUs: LONGEST_GAP_US }));
  }
  const timeOfRig = new Map(rows.map(({ id, timeUs }) => [id, timeUs]));
  // HoloLens names a new rig, with mounts of its own, for every time step.
  const mounted = new Map<string, { rig: string; samples: TimedPose[] }>();
  for (const { rigId, sensorId, rigFromSensor } of mounts) {
    const timeUs = timeOfRig.get(rigId);
    if (timeUs === undefined) continue;
    const [sensor, rig] = [sensorId, rigId].map((id) => naming.deviceOf({ id, timeUs }));
    const entry = mounted.get(sensor) ?? { rig, samples: [] };
    mounted.set(sensor, entry);
    if (entry.rig === rig) entry.samples.push({ timeUs, pose: rigFromSensor });
  }
  for (const [sensor, { rig, samples }] of mounted)
    if (!edges.has(sensor)) edges.set(sensor, mountEdge(sensor, rig, samples));
  return [...edges.values()];
}

async function warnOfSubMaps(session: Folder, context: OpenContext): Promise<void> {
  const file = await session.file("components.txt");
  const { size } = new Set(await readTable(file, startsWithTime, ({ cells }) => cells.at(-1), context));
  if (size > 1) context.problem(`${file?.path}: the odometry has ${size} sub-maps, and poses agree only within each.`);
}

export async function readPoses(session: Folder, naming: Naming, context: OpenContext): Promise<SessionPoses> {
  const read = async (path: string): Promise<DevicePose[]> =>
    readTrajectories(await session.file(path), naming.belongs, context);
  const aligned = await read("proc/alignment_trajectories.txt");
  const globalFromSession = await readGlobalAlignment(await session.file("proc/alignment_global.txt"), context);
  const sources = [
    ...(aligned.length > 0 ? ["alignment_trajectories"] : []),
    ...(globalFromSession ? ["alignment_global"] : []),
    "trajectories",
  ];
  const hint =
    "The alignments place the recording in the location's global frame. Plain trajectories are in its own, and for a phone or HoloLens mostly odometry.";
  const source = context.choose({
    key: "poses",
    label: "Poses",
    value: sources[0],
    options: sources,
    hint,
    namesPart: true,
  });
  const global = source !== "trajectories";
  const worldFromSession = (global && globalFromSession) || identityPose();
  const rows =
    source === "alignment_trajectories"
      ? aligned
      : (await read("trajectories.txt")).map((row) => ({
          ...row,
          worldFromDevice: compose(worldFromSession, row.worldFromDevice),
        }));
  if (!global) await warnOfSubMaps(session, context);
  const mounts = await readMounts(await session.file("rigs.txt"), naming.belongs, context);
  const edges = edgesOf(rows, mounts, naming);
  const mountEdges = new Map(edges.filter(({ target }) => target !== "world").map((edge) => [edge.source, edge]));
  return {
    exact: exactPoses(rows, mounts),
    rigOf: (device) => mountEdges.get(device)?.target ?? device,
    worldFromRig(device, timeUs, worldFromDevice): Pose | undefined {
      const edge = mountEdges.get(device);
      const mount = edge && edgePose(edge, timeUs);
      return worldFromDevice && mount ? compose(worldFromDevice, invert(mount)) : worldFromDevice;
    },
    edges,
    worldFromSession,
    global,
  };
}

/** Scans and the global frame are z-up. Odometry has its device's own axes, which the upright images give away. */
export function guessUp(cameraPoses: Pose[], surveyed: boolean): Offer {
  const agreement = ([x, y, z]: Vec3): number =>
    cameraPoses.reduce((sum, pose) => sum - x * pose[1] - y * pose[5] - z * pose[9], 0);
  const options = Object.keys(UP_AXES);
  const fromImages = options.reduce((best, axis) =>
    agreement(UP_AXES[axis]) > agreement(UP_AXES[best]) ? axis : best,
  );
  const why = surveyed
    ? "Scans and the global frame are taken to be z-up."
    : `The images' tops point along ${fromImages}.`;
  return {
    key: "up",
    label: "Up",
    value: surveyed ? "z" : fromImages,
    options,
    hint: `It turns the view only. ${why}`,
  };
}
