import { access, constants, readFile } from "node:fs/promises";
import { dirname } from "node:path";
import { type Command, InvalidArgumentError } from "commander";
import {
  type Calibration,
  type CalibrationRequest,
  declined,
  PARTS,
  type Pair,
  type Part,
  patchesOf,
} from "../analysis/calibration/result";
import { decodeText } from "../codecs/text/text";
import { onDisk } from "../io/disk";
import { InputError, naming } from "../io/errors";
import type { Recording } from "../recording/model";
import { applyPatches } from "../recording/patches";
import { mountOf } from "../recording/poses";
import { camerasOf } from "../recording/sensors";
import { calibrationJson, calibrationLines } from "./calibrateLines";
import { guardTarget } from "./guardTarget";
import { addInputOptions, addOnPaths, findSequences, type InputFlags, openChosen } from "./input";
import { printJson, printLines, printMessage, printNotes, showProgress } from "./terminal";
import { writeWhole } from "./writeWhole";

const NOTHING_DETERMINED = 1;

interface CalibrateFlags extends InputFlags {
  camera?: string;
  sensor?: string;
  against?: string;
  solve?: Part[];
  pairs?: string;
  json?: boolean;
  out: string;
}

function parseParts(text: string): Part[] {
  const names = text.split(",").map((name) => name.trim());
  if (!names.every((name) => PARTS.some((part) => part === name)))
    throw new InvalidArgumentError(`List some of ${PARTS.join(", ")}, with commas between them.`);
  return PARTS.filter((part) => names.includes(part));
}

async function readPairs(path: string): Promise<Pair[]> {
  if (path === "") throw new Error("--pairs needs the name of a file.");
  const { parsePairs } = await import("../analysis/calibration/pairs/csv");
  const bytes = await onDisk(path, () => readFile(path));
  return naming(path, async () => parsePairs(decodeText(bytes)));
}

function requestsOf(recording: Recording, flags: CalibrateFlags, pairs: Pair[] | undefined): CalibrationRequest[] {
  const { camera, sensor, against, solve } = flags;
  const cameras = camerasOf(recording).map(({ id }) => id);
  if (sensor !== undefined && cameras.includes(sensor))
    throw new InputError(sensor, "it is a camera; name it with --camera");
  if (sensor !== undefined && camera === undefined && !pairs) return [{ sensorId: sensor, againstId: against, solve }];
  if (against !== undefined) throw new Error("--against is for a lidar. For a camera, --sensor names the lidar.");
  if (cameras.length === 0) throw new Error("The recording has no camera. --sensor names a lidar to calibrate.");
  if (camera !== undefined && !cameras.includes(camera))
    throw new InputError(camera, `there is no such camera; there are ${cameras.join(", ")}`);
  if (pairs && camera === undefined && cameras.length > 1)
    throw new Error(`--pairs needs --camera, one of ${cameras.join(", ")}.`);
  return (camera === undefined ? cameras : [camera]).map((sensorId) => ({ sensorId, againstId: sensor, solve, pairs }));
}

/** A result that a rig file cannot hold must not pass for saved. */
function savable(recording: Recording, result: Calibration): Calibration {
  if (result.status === "declined") return result;
  const patched = applyPatches(recording, patchesOf(result));
  const mounted = patched.sensors.some(
    (sensor) => sensor.id === result.id && mountOf(patched, sensor, result.frames[0])?.onRig,
  );
  return mounted || result.solved.every((part) => part === "time")
    ? result
    : declined(result.id, "It has poses of its own and no mount on a rig, so a rig file cannot hold its correction.");
}

async function run(paths: string[], flags: CalibrateFlags): Promise<void> {
  const { out } = flags;
  if (!/\.json$/i.test(out)) throw new InputError(out, "--out needs a name that ends in .json");
  // Found out now, and not after minutes of solving.
  await onDisk(dirname(out), () => access(dirname(out), constants.W_OK));
  const pairs = flags.pairs === undefined ? undefined : await readPairs(flags.pairs);
  const catalogue = await findSequences(paths);
  const { recording, notes } = await openChosen(catalogue, flags);
  guardTarget(
    out,
    [...paths, ...addOnPaths(flags).map(({ path }) => path), ...(flags.pairs ? [flags.pairs] : [])],
    recording,
  );
  if (catalogue.sequences.length > 1 && flags.sequence === undefined)
    notes.push(
      `This is ${recording.id}, the first of ${catalogue.sequences.length} sequences; --sequence picks another.`,
    );

  const { calibrate } = await import("../analysis/calibration/calibrate");
  const requests = requestsOf(recording, flags, pairs);
  const results: Calibration[] = [];
  for (const request of requests) {
    const progress = (message: string, done: number): void =>
      showProgress(message, (results.length + done) / requests.length);
    results.push(savable(recording, await calibrate(recording, request, { progress })));
  }

  const solved = results.filter((result) => result.status === "solved");
  if (solved.length > 0) {
    const { calibrationText } = await import("../analysis/export/calibrationForms");
    // The file has to stand in for any that were given, and others may be mounted on a lidar.
    const cameraId = flags.calibration ? undefined : flags.camera;
    const patched = applyPatches(recording, solved.flatMap(patchesOf));
    const request = { kind: "calibration", format: "rigscope", cameraId, frame: 0 } as const;
    await writeWhole(out, [new TextEncoder().encode(calibrationText(patched, request, (note) => notes.push(note)))]);
  }
  if (flags.json) printJson(calibrationJson(results));
  else printLines(results.flatMap(calibrationLines));
  printNotes(notes);
  if (solved.length > 0) return;
  const only = flags.json && results.length === 1 && results[0].status === "declined" ? ` ${results[0].reason}` : "";
  printMessage(`Nothing could be determined, so ${out} was not written.${only}`);
  process.exitCode = NOTHING_DETERMINED;
}

export function addCalibrateCommand(program: Command): void {
  const command = program
    .command("calibrate")
    .description("solve mounts and clock offsets, and save them as a rig file; exit 1 if nothing could be determined")
    .argument("<path...>", "folders, files or URLs")
    .option("--camera <id>", "the camera to solve (default: every camera)")
    .option("--sensor <id>", "with --camera, the lidar to compare it with; alone, the lidar to solve")
    .option("--against <id>", "for a lidar, the other lidar (default: the first that overlaps, else the poses)")
    .option("--solve <parts>", "some of rotation,translation,time (default: all)", parseParts)
    .option("--pairs <file>", "solve a camera from a CSV of frame,index,u,v instead of its images")
    .option("--json", "print the results as JSON")
    .requiredOption("--out <file>", "the rig file to write, for --calibration");
  addInputOptions(command).action(run);
}
