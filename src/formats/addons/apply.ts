import { messageOf } from "../../io/errors";
import type { AddOnReport, Recording } from "../../recording/model";
import { applyPatches } from "../../recording/patches";
import { frameNamed } from "../../recording/patching/edges";
import { poseGraphOf } from "../../recording/poses";
import type { OpenContext } from "../format";
import type { AddOn } from "./addOn";
import { type Calibrated, calibrate, type Use, usesOf } from "./calibrate";
import { readAddOn } from "./sideFile";
import type { SideFile } from "./statements";
import { isFrameOf } from "./subjects";
import { withPointTimes } from "./trajectory/compensation";
import { type TiedTrajectory, tieTrajectory, upAfter, withSamples } from "./trajectory/patch";
import { canTakeClock, withClock } from "./trajectory/times";

function calibrated(recording: Recording, { edges, patches, rigFrame }: Calibrated): Recording {
  const framed = edges.length > 0 ? { ...recording, poseEdges: [...recording.poseEdges, ...edges] } : recording;
  const patched = applyPatches(framed, patches);
  // In a dataset, poses and cuboids are stated for its own rig's frame, which therefore stays.
  if (rigFrame === undefined || !patched.ownFolder || patched.rigFrame === undefined) return patched;
  const isKnown = isFrameOf(patched, rigFrame);
  const isOnRig = isKnown && poseGraphOf(patched).edgesBetween(patched.rigFrame, frameNamed(patched, rigFrame));
  return isOnRig && rigFrame !== patched.worldFrame ? { ...patched, rigFrame } : patched;
}

/** The last that was given, else the one that was found. */
function trajectoryInUse(uses: Use[]): Use | undefined {
  const all = uses.filter(({ file, error }) => file.trajectory && !error);
  const stated =
    all.findLast(({ file }) => file.kind === "trajectory" && file.standing === "given") ??
    all.findLast(({ file }) => file.standing !== "found");
  if (stated || all.length === 0) return stated;
  const chosen = all[0].questions.ask({
    key: "trajectory",
    label: "Trajectory",
    value: all.length === 1 ? all[0].key : "",
    options: [...all.map(({ key }) => key), "none"],
    reason:
      all.length === 1 ? "It is the only trajectory in the folder." : `The folder has ${all.length} trajectories.`,
    question: "which one holds",
  });
  return all.find(({ key }) => key === chosen);
}

function tie(recording: Recording, use: Use, uses: Use[]): TiedTrajectory | undefined {
  const { trajectory, sensorId, rig, kind } = use.file;
  if (!trajectory) return undefined;
  // What a rig file says of its own trajectory does not hold for another.
  const general = uses.findLast(({ file, error }) => !error && file.rig?.trajectory && !file.rig.trajectory.file);
  const stated = rig?.trajectory ?? general?.file.rig?.trajectory ?? {};
  const frame = (kind === "trajectory" ? sensorId : undefined) ?? stated.frame ?? rig?.rigFrame;
  try {
    return tieTrajectory(recording, trajectory.name, trajectory.rows, { ...stated, frame }, use.questions);
  } catch (error) {
    use.error = `${use.file.name}: ${rig ? `trajectory: ${trajectory.name}: ` : ""}${messageOf(error)}`;
    return undefined;
  }
}

async function moved(
  base: Recording,
  calibration: Calibrated,
  tied: TiedTrajectory,
  uses: Use[],
  context: OpenContext,
): Promise<Recording> {
  let { patch } = tied;
  const { clock } = tied;
  const numbered = clock && canTakeClock(base) ? base.sensors.find(({ id }) => id === clock.sensorId) : undefined;
  if (clock && numbered)
    patch = withSamples(
      patch,
      patch.samples.map(({ pose }, row) => ({ timeUs: clock.timesUs[row], pose })),
    );
  const sensors = uses.flatMap(({ file, error }) => Object.entries((!error && file.rig?.sensors) || {}));
  const stated = new Map(sensors.flatMap(([id, { pointTimes }]) => (pointTimes ? [[id, pointTimes] as const] : [])));
  const { recording, chosen } = await withPointTimes(
    clock && numbered ? withClock(base, numbered, clock.timesUs) : base,
    stated,
    context,
  );
  const standing = calibrated(recording, calibration);
  const moving = applyPatches(standing, [patch]);
  const { ownFolder } = moving;
  return {
    ...moving,
    worldUp: upAfter(standing, moving),
    facts: moving.facts.filter(([label]) => label !== "Poses"),
    ownFolder: ownFolder && {
      ...ownFolder,
      sensors: ownFolder.sensors.map((one) => ({ ...one, pointTimes: chosen.get(one.id) })),
    },
  };
}

function reportOf({ file, error, effects, questions }: Use): AddOnReport {
  const { name, kind, standing, calibration, trajectory } = file;
  const dialect = calibration?.dialect ?? trajectory?.rows.dialect;
  const message = error ?? questions.open[0];
  const status = error ? "failed" : message ? "asks" : effects.length > 0 ? "applied" : "unused";
  return { name, kind, given: standing === "given", dialect, status, effects: error ? [] : effects, message };
}

/**
 * A recording with the files that its folder brought and those that were given, as patches. A file that cannot be
 * used changes nothing, and is a problem.
 */
export async function applyAddOns(
  base: Recording,
  found: SideFile[],
  addOns: readonly AddOn[],
  context: OpenContext,
): Promise<Recording> {
  const given = await Promise.all(addOns.map((addOn) => readAddOn(addOn, context.signal)));
  const uses = usesOf([...found, ...given], context);
  let calibration = await calibrate(base, uses, context.signal);
  let recording = calibrated(base, calibration);
  const path = trajectoryInUse(uses);
  const tied = path && tie(recording, path, uses);
  if (path?.error && path.file.rig) {
    // The rig file fails as a whole.
    for (const use of uses) use.effects = [];
    calibration = await calibrate(
      base,
      uses.filter((use) => use !== path),
      context.signal,
    );
    recording = calibrated(base, calibration);
  }
  if (path && tied) {
    recording = await moved(base, calibration, tied, uses, context);
    path.effects.push(`the path of ${tied.patch.frame}, in ${tied.patch.samples.length} poses`);
    const file = path.file.trajectory?.path;
    if (recording.ownFolder && file) recording.ownFolder.trajectory = { file, ...tied.settings };
  }
  const reports = uses.map(reportOf);
  for (const { error } of uses) if (error) context.problem(error);
  const facts = reports
    .filter(({ effects }) => effects.length > 0)
    .map(({ kind, name, dialect, effects }): [string, string] => [
      kind === "trajectory" ? "Trajectory" : "Calibration",
      `${name} (${dialect}) gives ${effects.join(", ")}`,
    ]);
  const lost = base.cuboids.timesUs.length - recording.cuboids.timesUs.length;
  if (lost > 0)
    context.problem(`${lost} of the cuboids are left out, because the added files give no pose at their time.`);
  if (path && tied && base.meshes.length > 0)
    facts.push(["Meshes", "Moved into the trajectory's world, by where the rig first has a pose in both"]);
  if (path && tied && base.ecefFromWorld) facts.push(["Place on Earth", "Unknown in the trajectory's world"]);
  // From here on, this is the recording as it was opened. `patches` is for what is laid over that.
  return { ...recording, patches: undefined, addOns: reports, facts: [...recording.facts, ...facts] };
}
