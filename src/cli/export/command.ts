import { type Command, Option } from "commander";
import { exportFile } from "../../analysis/export";
import { imageExtensions } from "../../analysis/export/fileName";
import {
  CALIBRATION_FORMATS,
  type CalibrationFormat,
  type Chunks,
  CLOUD_FORMATS,
  type ExportRequest,
  type FrameRange,
  POSE_FORMATS,
} from "../../analysis/export/request";
import type { Catalogue } from "../../formats/discover";
import { OVERLAYS, type Overlay } from "../../frames/picture/overlays";
import { PROJECTION_MODES, type ProjectionMode } from "../../geometry/shutter";
import { messageOf } from "../../io/errors";
import { extensionOf } from "../../io/file";
import { isPassing } from "../../io/passing";
import type { Recording } from "../../recording/model";
import { camerasOf } from "../../recording/sensors";
import { guardTarget } from "../guardTarget";
import { addInputOptions, addOnPaths, findSequences, type InputFlags, openChosen } from "../input";
import { printNotes, terminalMonitor } from "../terminal";
import { writeWhole } from "../writeWhole";
import { formatOf, parseCount, parseFrameRange, parseLength, parseOverlays } from "./arguments";

const MOST_PROBLEMS = 5;
const PROBLEMS_IN_A_FAILURE = 3;

/** The flags of all kinds of export. Commander sees to it that each kind has those that it requires. */
interface ExportFlags extends InputFlags {
  out: string;
  frame: number;
  frames?: FrameRange;
  sensor?: string;
  camera: string;
  labels: string;
  return: number;
  space: "world" | "sensor";
  motionCompensation: boolean;
  cameraColours?: boolean;
  mode: ProjectionMode;
  overlays?: Overlay[];
  voxel?: number;
  maxRange?: number;
  format: CalibrationFormat;
}

/** What somebody who has not run `info` should know about the recording behind their file. */
function noticesOf({ sequences }: Catalogue, recording: Recording, flags: InputFlags): string[] {
  const { id, problems } = recording;
  const notices = problems.slice(0, MOST_PROBLEMS).map(({ message }) => message);
  if (problems.length > MOST_PROBLEMS) notices.push(`"rigscope info" lists all ${problems.length} problems.`);
  if (sequences.length > 1 && flags.sequence === undefined) {
    notices.push(`This is ${id}, the first of ${sequences.length} sequences; --sequence picks another.`);
  }
  return notices;
}

/** A sensor that is "not there" often failed to open. Problems that name what was asked for come first. */
function withProblems(error: unknown, { problems }: Recording, { sensor, camera, labels }: ExportFlags): unknown {
  const cause = messageOf(error);
  const others = problems.map(({ message }) => message).filter((message) => !cause.includes(message));
  if (others.length === 0 || isPassing(error)) return error;
  const isNamed = (message: string): boolean => [sensor, camera, labels].some((id) => id && message.includes(id));
  const named = others.filter(isNamed);
  const shown = (named.length > 0 ? named : others).slice(0, PROBLEMS_IN_A_FAILURE);
  const more = shown.length < others.length ? [`"rigscope info" lists all ${problems.length} problems.`] : [];
  const ended = (text: string): string => text.replace(/\.?$/, ".");
  return new Error(`${ended(cause)} The recording has problems: ${[...shown, ...more].map(ended).join(" ")}`);
}

async function* noticingEncoding(chunks: Chunks, out: string, notices: string[]): Chunks {
  for await (const image of chunks) {
    const fitting = imageExtensions(image);
    if (fitting.length > 0 && extensionOf(out) !== "" && !fitting.includes(extensionOf(out))) {
      notices.push(`${out} holds the stored bytes, which are those of a .${fitting[0]} file.`);
    }
    yield image;
  }
}

async function run(paths: string[], flags: ExportFlags, request: ExportRequest): Promise<void> {
  const { out } = flags;
  if (out === "") throw new Error("--out needs the name of a file.");
  const catalogue = await findSequences(paths);
  const { recording, notes } = await openChosen(catalogue, flags);
  guardTarget(out, [...paths, ...addOnPaths(flags).map(({ path }) => path)], recording);
  const notices = [...notes, ...noticesOf(catalogue, recording, flags)];
  const chunks = exportFile(recording, request, { ...terminalMonitor, problem: (message) => notices.push(message) });
  const video = request.kind === "image" && camerasOf(recording).find(({ id }) => id === flags.camera)?.video;
  if (video)
    notices.push(`${flags.camera} is stored as ${video.codec} video, so ${out} holds its decoded frame as a PNG.`);
  await writeWhole(out, request.kind === "image" && !video ? noticingEncoding(chunks, out, notices) : chunks).catch(
    (error) => {
      throw withProblems(error, recording, flags);
    },
  );
  // Only now, because a failure is one line and no more.
  printNotes(notices);
}

function addOutput(parent: Command, name: string, description: string, outHelp: string): Command {
  return parent
    .command(name)
    .description(description)
    .argument("<path...>", "folders, files or URLs")
    .requiredOption("--out <file>", outHelp);
}

function addKind(parent: Command, name: string, description: string, outHelp: string): Command {
  return addOutput(parent, name, description, outHelp).option(
    "--frame <number>",
    "which frame, counted from 0",
    parseCount,
    0,
  );
}

function finish(command: Command, requestOf: (flags: ExportFlags) => ExportRequest): void {
  addInputOptions(command).action((paths: string[], flags: ExportFlags) => run(paths, flags, requestOf(flags)));
}

const SENSOR_HELP = "which sensor (default: the first lidar, else the first source of points)";

function addPoints(parent: Command): void {
  const frames = new Option("--frames <first:last[:step]>", "fuse these frames, both ends included");
  const command = addKind(parent, "points", "one frame of points, or several fused", "a .csv, .ply or .pcd file")
    .addOption(frames.argParser(parseFrameRange).conflicts("frame"))
    .option("--sensor <id>", SENSOR_HELP)
    .option("--return <number>", "which return of each ray", parseCount, 0)
    .addOption(new Option("--space <space>", "the coordinates").choices(["world", "sensor"]).default("world"))
    .option("--no-motion-compensation", "place all of a frame's points with the pose at its end")
    .option("--camera-colours", "add the colour that the cameras see at each point")
    .option("--voxel <metres>", "keep one point in each cube of this size", parseLength)
    .option("--max-range <metres>", "leave out points further from the sensor", parseLength);
  finish(command, (flags) => ({
    kind: "points",
    format: formatOf(flags.out, CLOUD_FORMATS),
    sensorId: flags.sensor,
    frames: flags.frames ?? flags.frame,
    returnIndex: flags.return,
    space: flags.space,
    motionCompensation: flags.motionCompensation,
    cameraColours: flags.cameraColours,
    voxelM: flags.voxel,
    maxRangeM: flags.maxRange,
  }));
}

function addProjection(parent: Command): void {
  const mode = new Option("--mode <mode>", "which of the camera's poses during its exposure");
  const command = addKind(parent, "projection", "the nearest sweep in a camera's frame", "a .csv or .png file")
    .requiredOption("--camera <id>", "which camera")
    .option("--sensor <id>", SENSOR_HELP)
    .addOption(mode.choices(PROJECTION_MODES).default("rolling-shutter"))
    .option("--overlays <list>", `what a PNG shows, among ${OVERLAYS.join(",")} (default: lidar)`, parseOverlays);
  finish(command, ({ out, camera, frame, sensor, mode, overlays }) => {
    const shot = { cameraId: camera, frame, sensorId: sensor, mode };
    if (formatOf(out, ["csv", "png"]) === "png") return { kind: "picture", ...shot, overlays: overlays ?? ["lidar"] };
    if (overlays) throw new Error("--overlays needs an --out that ends in .png.");
    return { kind: "projection", ...shot };
  });
}

function addCuboids(parent: Command): void {
  const command = addKind(parent, "cuboids", "the cuboids of every source in a sensor's frame", "a .json file");
  const range = new Option("--frames <first:last[:step]>", "these frames, both ends included");
  command.addOption(range.argParser(parseFrameRange).conflicts("frame"));
  finish(command.option("--sensor <id>", SENSOR_HELP), ({ out, sensor, frame, frames }) => {
    formatOf(out, ["json"]);
    return { kind: "cuboids", sensorId: sensor, frame, frames };
  });
}

function addLabels(parent: Command): void {
  const command = addKind(parent, "labels", "one frame of a label layer, decoded", "a .npy file");
  finish(command.requiredOption("--labels <id>", "which layer"), ({ out, labels, frame }) => {
    formatOf(out, ["npy"]);
    return { kind: "labels", layerId: labels, frame };
  });
}

function addImage(parent: Command): void {
  const command = addKind(parent, "image", "a camera's image as it is stored", "any file");
  command.requiredOption("--camera <id>", "which camera");
  finish(command, ({ camera, frame }) => ({ kind: "image", cameraId: camera, frame }));
}

function addCalibration(parent: Command): void {
  const format = new Option("--format <format>", "whose form").choices(CALIBRATION_FORMATS).default("rigscope");
  const command = addKind(parent, "calibration", "lenses, mounts and clock offsets", "any file");
  command.option("--camera <id>", "only this camera").addOption(format);
  finish(command, ({ format, camera, frame }) => ({ kind: "calibration", format, cameraId: camera, frame }));
}

function addPoses(parent: Command): void {
  const command = addOutput(parent, "poses", "the path of the rig or of a sensor", "a .tum or .csv file");
  command.option("--sensor <id>", "that sensor's pose at each of its frames (default: the rig's poses)");
  finish(command, ({ out, sensor }) => ({ kind: "poses", format: formatOf(out, POSE_FORMATS), sensorId: sensor }));
}

export function addExportCommands(program: Command): void {
  const parent = program
    .command("export")
    .description("write points, a projection, cuboids, labels, an image, a calibration or poses");
  for (const add of [addPoints, addProjection, addCuboids, addLabels, addImage, addCalibration, addPoses]) add(parent);
}
