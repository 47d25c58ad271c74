import { identityPose } from "../../geometry/pose";
import { messageOf } from "../../io/errors";
import { extensionOf, type FileRef, stemOf } from "../../io/file";
import { rethrowUnlessDamage } from "../../io/passing";
import type { PointFrame } from "../../recording/model";
import type { Offer } from "../choices";
import { NUMBERING_STEP_US, reportMissingFrames } from "../common/numberedFiles";
import { UP_AXES } from "../common/upAxes";
import { payloadOf } from "../decoder";
import type { OpenContext, RecordingDraft } from "../format";
import { CLOUD } from "./decode";
import { inspect, type SeriesTraits } from "./inspect";
import { countGaps, timesFromNames } from "./series";
import { conversionOf, looksLikeDegrees, UNITS } from "./units";

const SENSOR = "cloud";
/** How many of a series' files are tried before it counts as unreadable. */
export const FILES_TRIED = 3;

const UP_CHOICE: Offer = {
  key: "up",
  label: "Up",
  value: "z",
  options: Object.keys(UP_AXES),
  hint: "A loose cloud does not say which way is up: z for most lidars, -y for depth cameras, y for many models. It turns the view only.",
};
const UNITS_CHOICE: Offer = {
  key: "units",
  label: "Units",
  value: "metres",
  options: UNITS,
  hint: "What the coordinates are stored in. Other units are converted to metres, also in exports.",
};

/** The first file that can be read speaks for the series. Without one, `isOnly` makes that an error and not a problem. */
async function inspectFirst(files: FileRef[], isOnly: boolean, context: OpenContext): Promise<SeriesTraits> {
  const causes: string[] = [];
  let found: SeriesTraits | undefined;
  for (const file of files.slice(0, FILES_TRIED)) {
    try {
      found = await inspect(file, context);
      for (const warning of found.cloud?.warnings ?? []) causes.push(`${file.path}: ${warning}`);
      break;
    } catch (error) {
      rethrowUnlessDamage(error, context.signal);
      if (isOnly && files.length === 1) throw error;
      causes.push(messageOf(error));
    }
  }
  if (!found && isOnly && files.length <= FILES_TRIED) throw new Error(causes.join("; "));
  for (const cause of causes) context.problem(cause);
  return found ?? { format: extensionOf(files[0].path), reading: {} };
}

export async function describeSeries(files: FileRef[], isOnly: boolean, context: OpenContext): Promise<RecordingDraft> {
  const { format, reading, cloud, hasFaces } = await inspectFirst(files, isOnly, context);
  const up = context.choose(UP_CHOICE);
  const conversion = conversionOf(context.choose(UNITS_CHOICE), cloud);
  if (cloud?.positions.length === 0 && files.length === 1) context.problem(`${files[0].path}: it holds no points`);
  if (cloud && !context.answer("units") && looksLikeDegrees(cloud)) {
    context.problem(
      `${files[0].path}: x and y look like longitude and latitude, so it shows as a needle; set units to degrees.`,
    );
  }

  const timesUs = timesFromNames(files);
  const frames = files.map((file, index): PointFrame => {
    const timeUs = timesUs?.[index] ?? index * NUMBERING_STEP_US;
    const stored = payloadOf(CLOUD, file.path, { ...reading, conversion, file });
    return { startUs: timeUs, endUs: timeUs, name: stemOf(file.path), stored };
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
    worldUp: UP_AXES[up],
    meshes: showsMesh ? [{ id: stemOf(files[0].path), worldFromMesh: identityPose(), stored: files[0] }] : [],
    facts: [
      ["Poses", "None: points are shown in their file's own coordinates"],
      ["Times", timesUs ? "From the files' names" : "None: frames are in the order of their names"],
    ],
  };
}
