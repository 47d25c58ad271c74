import { messageOf } from "../../io/errors";
import { rethrowUnlessDamage } from "../../io/passing";
import type { Recording } from "../../recording/model";
import { camerasOf, pointSensorsOf } from "../../recording/sensors";
import { isUnplaced } from "../../recording/unplaced";
import { type CameraVerdict, checkAlignment } from "./alignment/verdict";
import { checkBag } from "./bag";
import { CheckContext } from "./checkContext";
import { checkChecksums } from "./checksums";
import { type Break, checkContinuity } from "./continuity";
import { checkCuboids } from "./cuboids";
import { diagnose } from "./diagnosis";
import { CHECKS, type CheckId, type Finding, skipped } from "./finding";
import { checkFusion, type FusionVerdict } from "./fusion/verdict";
import { checkImages, checkMasks } from "./images";
import { checkPoints } from "./points";
import { checkPoses } from "./poses";
import { checkTime } from "./time";

export type { Finding } from "./finding";

export interface CheckOptions {
  signal?: AbortSignal;
  /** What is under way, and how much of the whole run is done (0 to 1). */
  progress?(message: string, done: number): void;
  /** Also compare the files with the manifest's digests, which reads all of them. */
  checksums?: boolean;
}

interface Step {
  /** Where it is reported if the step itself breaks. */
  check: CheckId;
  sensor?: string;
  /** Roughly in seconds, for the progress bar. */
  cost: number;
  run(): Finding[] | Promise<Finding[]>;
}

function checkOpening({ problems }: Recording): Finding[] {
  if (problems.length === 0) return [{ check: "opening", status: "pass", message: "Every part could be opened." }];
  return problems.map(({ message }) => ({ check: "opening", status: "warn", message }));
}

function stepsOf(context: CheckContext, checksums: boolean): Step[] {
  const { recording } = context;
  const cameras = camerasOf(recording).filter(({ frames }) => frames.length > 0);
  const points = pointSensorsOf(recording).filter(({ frames }) => frames.length > 0);
  const fusable = points.filter(
    (sensor) => sensor.kind !== "radar" && !sensor.hidden && !isUnplaced(recording, sensor),
  );
  const lidars = fusable.filter(({ kind, depth }) => kind === "lidar" && !depth);
  const breaks: Break[] = [];
  const fusions: FusionVerdict[] = [];
  const alignments: CameraVerdict[] = [];
  const step = (check: CheckId, cost: number, run: Step["run"], sensor?: string): Step => ({
    check,
    cost,
    run,
    sensor,
  });
  const lacking = (check: CheckId, reason: string): Step => step(check, 0, () => [skipped(check, reason)]);
  // Verdicts become findings in the diagnosis, once all are in.
  const keep = <T>(verdicts: T[], verdict: T): Finding[] => {
    verdicts.push(verdict);
    return [];
  };
  return [
    step("opening", 0, () => checkOpening(recording)),
    step("frame-order", 0.1, () => checkTime(recording)),
    step("bag-stamps", 0, () => checkBag(context)),
    step("pose-tree", 0.1, () => checkPoses(recording)),
    step("pose-continuity", 0.1, async () => {
      const continuity = await checkContinuity(context);
      for (const found of continuity.breaks) breaks.push(found);
      return continuity.findings;
    }),
    ...points.map((sensor) => step("decoding", 1, () => checkPoints(context, sensor), sensor.id)),
    ...cameras.map((camera) => step("decoding", 0.5, () => checkImages(context, camera), camera.id)),
    step("ego-mask", 0.1, () => checkMasks(context, cameras)),
    step("cuboid-points", 1, () => checkCuboids(context, breaks)),
    ...fusable.map((sensor) =>
      step("fusion", 3, async () => keep(fusions, await checkFusion(context, sensor, breaks)), sensor.id),
    ),
    ...(fusable.length === 0 ? [lacking("fusion", "There is no lidar or depth camera.")] : []),
    ...(cameras.length === 0 || lidars.length === 0
      ? [lacking("camera-alignment", "It takes a camera and a lidar.")]
      : cameras.map((camera) =>
          step(
            "camera-alignment",
            4,
            async () => keep(alignments, await checkAlignment(context, camera, lidars, breaks)),
            camera.id,
          ),
        )),
    step("diagnosis", 0, () => diagnose(fusions, alignments, breaks)),
    step("checksums", checksums ? 2 * recording.checksums.length : 0, () => checkChecksums(context, checksums)),
  ];
}

/** Runs every check, and gives the findings in the order of `CHECKS`. Rejects only when it is cancelled or the network fails. */
export async function checkRecording(recording: Recording, options: CheckOptions = {}): Promise<Finding[]> {
  const { signal, progress, checksums = false } = options;
  const context = new CheckContext(recording, signal);
  const steps = stepsOf(context, checksums);
  const total = steps.reduce((sum, { cost }) => sum + cost, 0);
  const findings: Finding[] = [];
  let spent = 0;
  for (const { check, sensor, cost, run } of steps) {
    context.progress = (message, done) => progress?.(message, Math.min(1, (spent + done * cost) / total));
    context.progress(CHECKS[check], 0);
    await context.checkpoint();
    try {
      findings.push(...(await run()));
    } catch (error) {
      rethrowUnlessDamage(error, signal);
      findings.push(skipped(check, `It could not be run: ${messageOf(error)}`, sensor));
    }
    spent += cost;
  }
  const order = Object.keys(CHECKS) as CheckId[];
  const unanswered = order.filter(
    (check) => !/^(diagnosis|bag-)/.test(check) && !findings.some((found) => found.check === check),
  );
  findings.push(...unanswered.map((check) => skipped(check, "No sensor has such data.")));
  return findings.sort((a, b) => order.indexOf(a.check) - order.indexOf(b.check));
}
