import { identityPose } from "../../geometry/pose";
import { isAbort, messageOf, NetworkError } from "../../io/errors";
import { extensionOf, type FileRef, stemOf } from "../../io/file";
import type { Choice, PointFrame } from "../../recording/model";
import { NUMBERING_STEP_US, reportMissingFrames } from "../common/numberedFiles";
import { pickOption } from "../common/pickOption";
import { UP_AXES } from "../common/upAxes";
import type { OpenContext, OpenOptions, RecordingDraft } from "../format";
import type { CloudSpec } from "./decode";
import { inspect, type SeriesTraits } from "./inspect";
import { countGaps, timesFromNames } from "./series";
import { conversionOf, looksLikeDegrees, UNITS } from "./units";

const SENSOR = "cloud";
/** How many of a series' files are tried before it counts as unreadable. */
export const FILES_TRIED = 3;

const UP_CHOICE: Required<Choice> = {
  key: "up",
  label: "Up",
  value: "z",
  options: Object.keys(UP_AXES),
  hint: "A loose cloud does not say which way is up: z for most lidars, -y for depth cameras, y for many models. It turns the view only.",
};
const UNITS_CHOICE: Required<Choice> = {
  key: "units",
  label: "Units",
  value: "metres",
  options: UNITS,
  hint: "What the coordinates are stored in. Other units are converted to metres, also in exports.",
};

/** The first file that can be read speaks for the series. Without one, `isOnly` makes that an error and not a problem. */
async function inspectFirst(
  files: FileRef[],
  isOnly: boolean,
  options: OpenOptions,
  context: OpenContext,
): Promise<SeriesTraits> {
  const causes: string[] = [];
  let found: SeriesTraits | undefined;
  for (const file of files.slice(0, FILES_TRIED)) {
    try {
      found = await inspect(file, options, context);
      for (const warning of found.cloud?.warnings ?? []) causes.push(`${file.path}: ${warning}`);
      break;
    } catch (error) {
      if (isAbort(error) || error instanceof NetworkError || (isOnly && files.length === 1)) throw error;
      causes.push(messageOf(error));
    }
  }
  if (!found && isOnly && files.length <= FILES_TRIED) throw new Error(causes.join("; "));
  for (const cause of causes) context.problem(cause);
  return found ?? { format: extensionOf(files[0].path), reading: {}, choices: [] };
}

export async function describeSeries(
  files: FileRef[],
  isOnly: boolean,
  options: OpenOptions,
  context: OpenContext,
): Promise<RecordingDraft> {
  const up = pickOption(UP_CHOICE, options, context);
  const units = pickOption(UNITS_CHOICE, options, context);
  const answers = { ...options, units: units.value === "degrees" ? units.value : undefined };
  const { format, reading, choices, cloud, hasFaces } = await inspectFirst(files, isOnly, answers, context);
  const conversion = conversionOf(units.value, cloud);
  if (cloud?.positions.length === 0 && files.length === 1) context.problem(`${files[0].path}: it holds no points`);
  if (cloud && !options.units && looksLikeDegrees(cloud)) {
    context.problem(
      `${files[0].path}: x and y look like longitude and latitude, so it shows as a needle; set units to degrees.`,
    );
  }

  const timesUs = timesFromNames(files);
  const frames = files.map((file, index): PointFrame => {
    const timeUs = timesUs?.[index] ?? index * NUMBERING_STEP_US;
    const spec: CloudSpec = { ...reading, conversion, file, path: file.path };
    return { startUs: timeUs, endUs: timeUs, name: stemOf(file.path), stored: { spec } };
  });
  const gaps = timesUs || format === "las" ? 0 : countGaps(files);
  reportMissingFrames(context, [{ id: SENSOR, present: files.length, listed: files.length + gaps }]);
  const showsMesh = hasFaces && files.length === 1 && !conversion;
  return {
    format,
    hasClock: timesUs !== undefined,
    // Without poses, sweeps from a moving sensor would fuse into a plausible smear. Survey tiles do share their world.
    independentFrames: files.length > 1 && format !== "las",
    sensors: [{ id: SENSOR, kind: "cloud", frames: frames.sort((a, b) => a.startUs - b.startUs) }],
    poseEdges: [{ kind: "static", source: SENSOR, target: "world", targetFromSource: identityPose() }],
    worldUp: UP_AXES[up.value],
    meshes: showsMesh ? [{ id: stemOf(files[0].path), worldFromMesh: identityPose(), stored: files[0] }] : [],
    choices: [...choices, up, units],
    facts: [
      ["Poses", "None: points are shown in their file's own coordinates"],
      ["Times", timesUs ? "From the files' names" : "None: frames are in the order of their names"],
    ],
  };
}
